"""`serve`, left alone with its own server."""

import re
import signal
import sqlite3
from contextlib import closing, contextmanager

import httpx
import pytest

import prefect_factorwatch as fw
from prefect_factorwatch.cli.password import password_file
from tests.commands import COMMAND, factorwatch, is_alive, running, wait_for
from tests.support import free_port, planted
from tests.webhook import TOKEN

pytestmark = pytest.mark.slow


def configure(folder, webhook, line=""):
    (folder / "factorwatch.toml").write_text(
        f'[[notify]]\nwebhook = "{webhook.url}"\n'
        f'[panels.us]\nmethods = ["recommended_r"]\nsources = [{{ path = "panel.csv" }}]\n{line}\n'
    )


class Served:
    def __init__(self, process, folder, port):
        self.process, self.log, self.home = process, folder / "serve.log", folder / "prefect"
        self.api = f"http://127.0.0.1:{port}/api"

    def prints(self, pattern):
        return wait_for(lambda: re.search(pattern, self.log.read_text()), self.log)

    def post(self, path, **body):
        auth = tuple(password_file(self.home).read_text().strip().split(":"))
        return (
            httpx.post(self.api + path, json=body, auth=auth, timeout=60).raise_for_status().json()
        )

    def run_now(self):
        (deployment,) = self.post("/deployments/filter")
        self.post(f"/deployments/{deployment['id']}/create_flow_run")

    def stop(self, how):
        started = self.process.children(recursive=True)
        self.process.send_signal(how)
        self.process.wait(120)
        assert [each.cmdline() for each in started if is_alive(each)] == []
        assert "Traceback" not in self.log.read_text()


@contextmanager
def serving(folder, *options):
    port = free_port()
    variables = {"PREFECT_HOME": folder / "prefect", "PREFECT_RUNNER_POLL_FREQUENCY": 2}
    command = [*COMMAND, "serve", "--port", port, *options]
    with running(command, folder, folder / "serve.log", **variables) as process:
        served = Served(process, folder, port)
        served.prints("Sign in with the line in .*factorwatch-password")
        yield served


def test_it_is_locked_and_tells_of_runs_alerts_and_refusals(tmp_path, webhook):
    planted(3).to_csv(tmp_path / "panel.csv")
    configure(tmp_path, webhook)
    with serving(tmp_path) as served:
        assert httpx.get(served.api.removesuffix("api"), follow_redirects=True).status_code == 200
        assert httpx.post(f"{served.api}/block_documents/filter").status_code == 401
        served.prints(r"us: the run completed; estimated vintage \S+: r = 3\.")
        other = factorwatch(
            "run", folder=tmp_path, PREFECT_API_URL=served.api, PREFECT_HOME=served.home
        )
        assert "nothing new" in other.stdout

        webhook.status = 503
        configure(tmp_path, webhook, "max_factor = 3")
        served.run_now()
        served.prints(r"us: alert \w+ \(run-failed\).*did you mean 'max_factors'")
        served.prints(r"us: Could not send to webhook \w+ of \[\[notify\]\] table 1 \(status 503\)")
        webhook.status = 200
        served.run_now()
        (message,) = wait_for(lambda: webhook.received, served.log)
        assert (message["kind"], message["details"]["step"]) == ("run-failed", "configuration")
        served.stop(signal.SIGINT)
    password = password_file(served.home).read_text().strip()
    for file in (served.log, tmp_path / "factorwatch.db", *served.home.glob("prefect.db*")):
        assert not [each for each in (TOKEN, password) if each.encode() in file.read_bytes()], file


def test_after_a_kill_in_mid_run_the_missed_runs_are_one_and_the_schedule_goes_on(
    tmp_path, webhook
):
    planted(3).to_csv(tmp_path / "panel.csv")
    configure(tmp_path, webhook)

    def states(served):
        return [run["state_type"] for run in served.post("/flow_runs/filter")]

    with serving(tmp_path, "--schedule", "* * * * *") as served:
        wait_for(lambda: states(served).count("SCHEDULED") > 4 and "PENDING" in states(served))
    with closing(sqlite3.connect(served.home / "prefect.db")) as connection, connection:
        # The kill can fall into the first run or a later one.
        done = connection.execute("SELECT id FROM flow_run WHERE state_type = 'COMPLETED'")
        n_done = len(done.fetchall())
        times = ("expected_start_time", "next_scheduled_start_time")
        earlier = ", ".join(f"{each} = datetime({each}, '-2 hours')" for each in times)
        connection.execute(f"UPDATE flow_run SET {earlier}, idempotency_key = NULL")
    with serving(tmp_path, "--schedule", "* * * * *") as served:
        served.prints(r"(?s)the run completed.*completed; still serving")
        assert [states(served).count(each) for each in ("CRASHED", "COMPLETED")] == [1, n_done + 2]
        assert served.log.read_text().count("skipped") <= 1, "but one that fell due in the first"
        served.stop(signal.SIGTERM)
    assert fw.latest("us", database=tmp_path / "factorwatch.db").r == 3
    assert webhook.received == []


def test_a_damaged_prefect_database_is_named(tmp_path):
    planted().to_csv(tmp_path / "panel.csv")
    (tmp_path / "prefect.db").write_bytes(bytes(8192))
    with pytest.raises(
        AssertionError, match=r"Error: .* own database is damaged.*Move prefect\.db"
    ):
        factorwatch("run", "panel.csv", folder=tmp_path, PREFECT_HOME=tmp_path)
