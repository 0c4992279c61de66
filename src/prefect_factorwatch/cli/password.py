"""The password of the Prefect servers that we start. Without one, any user of the machine could
read the secrets in their blocks and change their deployments."""

import secrets
from pathlib import Path

import httpx
from filelock import FileLock, Timeout

from prefect_factorwatch.core.errors import FactorwatchError


def password_file(home: Path) -> Path:
    return home / "factorwatch-password"


def stored_password(home: Path) -> str:
    """`user:password`, made at random on first use, in a file that only its owner can read."""
    file = password_file(home)
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(file.with_suffix(".lock")):
            file.touch(mode=0o600)
            file.chmod(0o600)
            if not (password := file.read_text("utf-8-sig", errors="replace").strip()):
                password = f"factorwatch:{secrets.token_urlsafe(24)}"
                file.write_text(f"{password}\n", encoding="utf-8")
    except OSError as error:
        raise FactorwatchError(
            f"the Prefect server's password cannot be kept in {file} ({error.strerror}); set "
            "PREFECT_HOME to a folder of your own"
        ) from None
    return password


def serving_mark(home: Path, port: int) -> FileLock:
    """A lock that `serve` holds for as long as its server has this port."""
    return FileLock(home / f"factorwatch-port-{port}.lock")


def is_served_by_us(home: Path, api_url: str) -> bool:
    """Whether the password may be sent there: another user's server could have the same port."""
    try:
        url = httpx.URL(api_url)
    except httpx.InvalidURL:
        return False
    mark = serving_mark(home, url.port or 0)
    if url.host in ("127.0.0.1", "localhost") and Path(mark.lock_file).exists():
        try:
            mark.acquire(blocking=False)
        except Timeout:
            return True
        mark.release()
    return False
