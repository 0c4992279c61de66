import json
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import httpx
import pandas as pd
import psutil
import pytest

import prefect_factorwatch as fw
from tests.commands import COMMAND, environment, running, wait_for
from tests.postgres import PASSWORD
from tests.support import planted

pytestmark = pytest.mark.slow

PREFECT = [sys.executable, "-m", "prefect", "--no-prompt"]
CONFIGURATION = """
[panels.fred-md]
methods = ["recommended_r", "recommended_q"]
sources = [{ path = "panel.csv" }]
"""


def configure(folder, extra=""):
    values = planted(3).rename(columns={"s00": "INDPRO"})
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
    assert (result["series"], result["r"], result["q"]) == ("INDPRO", 3, 3)
    assert PASSWORD not in log.read_text() + json.dumps(ask(api, "deployments"))


def test_serve_keeps_a_schedule_after_a_restart_and_leaves_nothing_behind(ask, tmp_path):
    configure(tmp_path, 'schedule = "* * * * *"\n')
    for stop in (signal.SIGINT, signal.SIGTERM):
        serve_two_runs(ask, tmp_path, stop)
        assert fw.latest("fred-md", database=tmp_path / "factorwatch.db").r == 3


def serve_two_runs(ask, folder, stop):
    """Serve until the first run and a scheduled one have completed, and then send `stop`."""
    log, began = folder / "serve.log", pd.Timestamp.now("UTC")
    with running([*COMMAND, "serve"], folder, log, PREFECT_HOME=folder / "prefect") as serving:
        address = wait_for(lambda: re.search(r"http://127\.0\.0\.1:\d+", log.read_text()), log)[0]
        assert httpx.get(address, follow_redirects=True).status_code == 200

        def completed():
            # Prefect's database still holds the runs of an earlier start.
            return {
                run["auto_scheduled"]
                for run in ask(f"{address}/api", "flow_runs")
                if run["state_type"] == "COMPLETED" and pd.Timestamp(run["created"]) > began
            }

        wait_for(lambda: completed() == {False, True}, log)
        started = serving.children(recursive=True)
        serving.send_signal(stop)
        serving.wait(120)
    assert [each.cmdline() for each in started if is_alive(each)] == []
    assert "Traceback" not in log.read_text()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_backfill_leaves_no_server_or_worker(tmp_path, stop):
    planted(n_periods=400).to_csv(tmp_path / "panel.csv")
    log = tmp_path / "backfill.log"
    command = [*COMMAND, "backfill", "panel.csv", "--since", "2015", "--workers", 2]
    with running(command, tmp_path, log) as backfill:
        wait_for(lambda: re.search(r"estimates \d+/\d{3}", log.read_text()), log)
        started = backfill.children(recursive=True)
        assert not [each for each in started if "uvicorn" in each.cmdline()], "a second server"
        backfill.send_signal(stop)
        assert backfill.wait(120) in (128 + stop, -signal.SIGKILL)
        servers = [
            each for each in started if is_alive(each) and "local_server" in str(each.cmdline())
        ]
        assert servers == [] or stop == signal.SIGKILL
        wait_for(lambda: not any(map(is_alive, started)))
    assert "Traceback" not in log.read_text()


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
