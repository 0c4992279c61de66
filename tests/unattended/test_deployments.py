import json
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import httpx
import pandas as pd
import pytest

from tests.commands import COMMAND, environment, is_alive, running, wait_for
from tests.postgres import PASSWORD
from tests.support import planted

pytestmark = pytest.mark.slow

PREFECT = [sys.executable, "-m", "prefect", "--no-prompt"]
CONFIGURATION = """
[panels.us-gdp]
methods = ["recommended_r", "recommended_q"]
sources = [{ path = "panel.csv" }]
"""


def configure(folder, extra=""):
    values = planted(3).rename(columns={"s00": "GDPC1"})
    values.index = pd.period_range(end=pd.Timestamp.now(), periods=len(values), freq="M")
    values.to_csv(folder / "panel.csv")
    (folder / "factorwatch.toml").write_text(CONFIGURATION + extra)


def test_a_worker_runs_the_deployment_whose_event_triggers_the_nowcast(
    api, ask, tmp_path, postgres
):
    folder = shutil.copytree(Path(__file__).parents[2] / "deployments", tmp_path / "deployments")
    configure(folder)
    log, url = tmp_path / "worker.log", postgres.new_database()
    worker = [*PREFECT, "worker", "start", "--pool", "factorwatch", "--type", "process"]
    with running(worker, tmp_path, log, PREFECT_API_URL=api, FACTORWATCH_DATABASE=url):
        wait_for(lambda: ask(api, "work_pools"), log)
        for arguments in (["deploy", "--all"], ["deployment", "run", "factorwatch-monitor/daily"]):
            variables = environment(PREFECT_API_URL=api, PWD=folder)
            subprocess.run([*PREFECT, *arguments], cwd=folder, env=variables, check=True)
        (artifact,) = wait_for(
            lambda: [a for a in ask(api, "artifacts") if a["key"] == "nowcast"], log
        )
    (result,) = json.loads(artifact["data"])
    assert (result["series"], result["r"], result["q"]) == ("GDPC1", 3, 3)
    assert PASSWORD not in log.read_text() + json.dumps(ask(api, "deployments"))


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_backfill_leaves_no_server_or_worker(tmp_path, stop):
    planted(n_periods=400).to_csv(tmp_path / "panel.csv")
    log = tmp_path / "backfill.log"
    command = [*COMMAND, "backfill", "panel.csv", "--since", "2015", "--workers", 2]
    with running(command, tmp_path, log) as backfill:
        wait_for(lambda: re.search(r"estimates \d+/\d{3}", log.read_text()), log)
        started = backfill.children(recursive=True)
        assert not [each for each in started if "uvicorn" in each.cmdline()], "a second server"
        (port,) = [each.cmdline()[3] for each in started if "local_server" in str(each.cmdline())]
        assert httpx.post(f"http://127.0.0.1:{port}/api/block_documents/filter").status_code == 401
        backfill.send_signal(stop)
        assert backfill.wait(120) in (128 + stop, -signal.SIGKILL)
        servers = [
            each for each in started if is_alive(each) and "local_server" in str(each.cmdline())
        ]
        assert servers == [] or stop == signal.SIGKILL
        wait_for(lambda: not any(map(is_alive, started)))
    assert "Traceback" not in log.read_text()
