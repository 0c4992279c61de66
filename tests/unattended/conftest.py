import sys

import httpx
import pytest

from prefect_factorwatch.cli.local_server import answers
from prefect_factorwatch.cli.password import password_file
from tests.commands import running, wait_for
from tests.support import free_port


@pytest.fixture(scope="session")
def api(tmp_path_factory):
    """The URL of a whole Prefect server, with its scheduler and its automations."""
    home, port = tmp_path_factory.mktemp("prefect"), free_port()
    command = [sys.executable, "-m", "prefect_factorwatch.cli.local_server", port, "--no-ui"]
    with running(command, home, home / "server.log", PREFECT_HOME=home):
        wait_for(lambda: answers(port), home / "server.log")
        yield f"http://127.0.0.1:{port}/api"


@pytest.fixture
def ask():
    """Lists what a Prefect server holds of one kind. One of ours wants the password in its home."""

    def ask(api, kind, home=None):
        auth = home and tuple(password_file(home).read_text().strip().split(":"))
        reply = httpx.post(f"{api}/{kind}/filter", json={}, auth=auth, timeout=60)
        return reply.raise_for_status().json()

    return ask
