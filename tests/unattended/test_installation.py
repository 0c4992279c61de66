import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support import planted

pytestmark = pytest.mark.slow


def run(*command, folder):
    done = subprocess.run(
        list(map(str, command)), cwd=folder, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_last_commit_installs_and_runs_outside_the_checkout(tmp_path, source):
    uv = shutil.which("uv") or pytest.skip("uv is not installed")
    root = Path(__file__).parents[2]
    package = f"git+{root.as_uri()}"
    if source == "wheel":
        run("git", "clone", root, "clone", folder=tmp_path)
        run(uv, "build", "clone", "--out-dir", "dist", folder=tmp_path)
        (package,) = (tmp_path / "dist").glob("*.whl")
        folders = {name.partition("/")[0] for name in zipfile.ZipFile(package).namelist()}
        assert {name for name in folders if "dist-info" not in name} == {"prefect_factorwatch"}
    run(uv, "venv", "--python", sys.executable, "env", folder=tmp_path)
    run(uv, "pip", "install", "--python", "env", package, folder=tmp_path)

    command = tmp_path / "env" / "bin" / "factorwatch"
    planted().to_csv(tmp_path / "panel.csv")
    (result,) = json.loads(run(command, "run", "panel.csv", "--json", folder=tmp_path))
    assert (result["r"], result["q"]) == (2, 2)
    for arguments in (["report"], ["export", "panel"], ["init"]):
        run(command, *arguments, folder=tmp_path)
