import random
import sys
import time

import pytest

from prefect_factorwatch.cli.local_server import answers
from prefect_factorwatch.store.database import open_database
from tests.commands import COMMAND, factorwatch, running, wait_for
from tests.support import alerts_of, free_port, gaining_a_factor, history_of, n_rows, write_vintages

pytestmark = pytest.mark.slow

BACKFILL = ["backfill", "test", "--methods", "recommended_r,recommended_q,ic2"]
N_VINTAGES = 60


def results(url):
    database = open_database(url)
    with database.snapshot() as connection:
        factors = connection.exec_driver_sql(
            "SELECT vintage, factor, period, value FROM factorwatch_factors ORDER BY 1, 2, 3"
        ).all()
    tables = ["vintages", "observations", "runs", "counts", "findings", "alerts", "outbox"]
    sizes = [n_rows(database, f"_factorwatch_{table}") for table in tables]
    return history_of(database), alerts_of(database), [row.value for row in factors], sizes


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("backfills")
    write_vintages(folder / "test", gaining_a_factor(N_VINTAGES, first_changed=30))
    return folder


@pytest.fixture(scope="module")
def undisturbed(folder, api):
    factorwatch(*BACKFILL, folder=folder, PREFECT_API_URL=api)
    history, alerts, *_ = found = results(folder / "factorwatch.db")
    assert len(history) == N_VINTAGES
    assert "count-changed" in [alert["kind"] for alert in alerts]
    return found


def test_a_backfill_killed_twenty_times_ends_as_an_undisturbed_one(folder, api, url, undisturbed):
    moments, log, database = random.Random(0), folder / "killed.log", open_database(url)
    variables = {"PREFECT_API_URL": api, "FACTORWATCH_DATABASE": url}

    def stored():
        return [n_rows(database, f"_factorwatch_{table}") for table in ("vintages", "runs")]

    # The kills follow the work done, so that they cover all of it on a machine of any speed.
    at_kills = []
    for n_done in sorted(moments.sample(range(1, 2 * N_VINTAGES), 20)):
        with running([*COMMAND, *BACKFILL], folder, log, **variables) as process:
            wait_for(lambda: "looking for vintages" in log.read_text(), log)
            wait_for(lambda n_done=n_done: sum(stored()) >= n_done, log)
            time.sleep(moments.uniform(0, 0.1))
            process.kill()
        at_kills.append(stored())
    for counts in zip(*at_kills, strict=True):
        assert set(counts) - {0, N_VINTAGES}, "no kill fell in the middle of this step"
    factorwatch(*BACKFILL, folder=folder, **variables)
    assert results(url) == undisturbed


def test_two_processes_give_the_serial_result(folder, api, url, undisturbed):
    factorwatch(*BACKFILL, "--workers", 2, "--database", url, folder=folder, PREFECT_API_URL=api)
    assert results(url) == undisturbed


def test_a_dask_cluster_gives_the_serial_result(folder, api, postgres, undisturbed, tmp_path):
    port, url, dask = free_port(), postgres.new_database(), [sys.executable, "-m", "dask"]
    address, local = f"tcp://127.0.0.1:{port}", ["--host", "127.0.0.1", "--no-dashboard"]
    local += ["--dashboard-address", "127.0.0.1:0"]
    logs = tmp_path / "scheduler.log", tmp_path / "workers.log"
    workers = [*dask, "worker", address, "--nworkers", 2, "--nthreads", 1, *local]
    with (
        running([*dask, "scheduler", "--port", port, *local], tmp_path, logs[0]),
        running(workers, tmp_path, logs[1]),
    ):
        wait_for(lambda: answers(port) and logs[1].read_text().count("Registered to") == 2, logs[1])
        factorwatch(
            *BACKFILL, "--dask", address, "--database", url, folder=folder, PREFECT_API_URL=api
        )
    assert results(url) == undisturbed


def test_many_panels_spread_over_processes(folder, api, tmp_path):
    files = sorted((folder / "test").iterdir())[28:32]
    factorwatch("run", *files, "--workers", 2, *BACKFILL[2:], folder=tmp_path, PREFECT_API_URL=api)
    database = open_database(tmp_path / "factorwatch.db")
    assert [history_of(database, file.stem)[0]["estimated_r"] for file in files] == [2, 2, 3, 3]
    assert n_rows(database, "_factorwatch_outbox WHERE delivered_at IS NOT NULL") == 4
