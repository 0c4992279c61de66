"""`check`: each trouble fails it, and its end lets it pass again."""

import json
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from prefect_factorwatch.config import load_config
from prefect_factorwatch.core.errors import DeliveryError, PanelError, SourceError
from prefect_factorwatch.pipeline import incidents
from prefect_factorwatch.pipeline.admission import admit
from prefect_factorwatch.pipeline.decisions import decide
from prefect_factorwatch.pipeline.delivery import deliver
from prefect_factorwatch.pipeline.messages import EVENTS
from prefect_factorwatch.store import tables
from tests.store import release_1
from tests.support import alerts_of, make_job, planted, raw_panel, store_and_estimate, update

PANEL = '[panels.test]\nsources = [{ path = "panel.csv" }]\n'


@pytest.fixture
def troubles(cli):
    def found(*arguments):
        printed = cli("check", "--json", *arguments)
        answer = json.loads(printed.out)
        assert answer["ok"] == (printed.status == 0) == (not answer["troubles"])
        assert printed.status in (0, 1)
        return [each["kind"] for each in answer["troubles"]]

    return found


@pytest.fixture
def at(monkeypatch):
    """Sets the clock, in hours after noon UTC on a Monday."""

    def set_clock(hours):
        moment = datetime(2030, 1, 7, 12) + timedelta(hours=hours)
        monkeypatch.setattr(tables, "now", lambda: moment)

    set_clock(0)
    return set_clock


def run(job, raw=None):
    store_and_estimate(job, raw or raw_panel())
    deliver(job, lambda *_: None)
    return job


def test_it_passes_without_prefect_or_pandas_and_changes_nothing(tmp_path):
    file = run(make_job(tmp_path)).database.file
    before = file.read_bytes()
    code = (
        "import sys; from prefect_factorwatch.cli import main; "
        "print(main(['check']), {'prefect', 'pandas'} & set(sys.modules))"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert printed.splitlines() == ["All is well with 1 panel.", "0 set()"]
    assert (list(tmp_path.iterdir()), file.read_bytes()) == ([file], before)


def test_a_missing_or_damaged_database_and_a_broken_configuration_fail(troubles, tmp_path):
    assert troubles() == ["database"]
    assert list(tmp_path.iterdir()) == []
    file = run(make_job(tmp_path)).database.file
    assert (troubles("test"), troubles("other")) == ([], ["database"])
    whole = file.read_bytes()
    for damaged in (b"", b"no database" * 99, whole[:-4096] + bytes(4096), whole[:-8192]):
        file.write_bytes(damaged)
        assert troubles() == ["database"]
    Path("factorwatch.toml").write_text("databse = 'x'")
    assert troubles() == ["configuration"]


@pytest.mark.parametrize(
    ("setting", "on_time", "late"),
    [
        ("", 19.9, 20.1),
        ("timezone = 'America/Chicago'", 1.9, 2.1),
        ("schedule = '0 7 * * fri'", 91.9, 92.1),
        ("schedule = '*/6 * * * *'", 0.19, 0.21),
    ],
)
def test_a_panel_is_late_an_hour_or_a_second_run_after_it_was_due(
    troubles, at, tmp_path, setting, on_time, late
):
    Path("factorwatch.toml").write_text(PANEL + setting)
    job = run(make_job(tmp_path))
    run(make_job(tmp_path, "by hand"))
    at(on_time)
    assert troubles() == []
    at(late)
    assert troubles() == ["late"]
    run(job)
    assert troubles() == []


def test_with_no_configuration_the_schedule_is_that_of_the_last_run(troubles, at, tmp_path):
    run(make_job(tmp_path, schedule="@monthly"))
    at(24 * 20)
    assert troubles() == []
    at(24 * 25)
    assert troubles() == ["late"]


def test_a_configured_panel_that_never_ran_is_late(troubles, tmp_path):
    run(make_job(tmp_path, "other"))
    Path("factorwatch.toml").write_text(PANEL)
    assert (troubles(), troubles("test"), troubles("other")) == (["late"], ["late"], [])


@pytest.mark.parametrize("error", [SourceError("down"), PanelError("cut short")])
def test_a_failed_run_counts_until_one_succeeds(cli, troubles, at, tmp_path, error):
    job = run(make_job(tmp_path))
    incidents.record_failure(job, "ingest", error, None)
    cli("alerts", "--ack", "all")
    (line,) = cli("check").out.splitlines()
    assert line.startswith("test: run-failed: ") and str(error) in line
    run(job)
    assert troubles() == []


def test_a_run_that_died_after_storing_counts_as_failed(troubles, at, tmp_path):
    admit(make_job(tmp_path), raw_panel())
    assert troubles() == []
    at(1.1)
    assert troubles() == ["run-failed"]


def test_stale_and_held_data_fail_until_good_data_are_served(troubles, at, tmp_path):
    values = planted(n_periods=82)
    job = run(make_job(tmp_path, stale_after_days=2), raw_panel(values[:80]))
    at(72)
    run(job, raw_panel(values[:80]))
    assert troubles() == ["stale"]
    run(job, raw_panel(values[:81]))
    run(job, raw_panel(values.iloc[:, :12]))
    assert troubles() == ["held"]
    decide(job, "2016-11", "withdrawn")
    update(job, checked=False)
    assert troubles() == []


def test_a_message_fails_it_while_it_waits(cli, troubles, at, tmp_path):
    def webhook_is_down(channel, _message):
        if channel != EVENTS:
            raise DeliveryError("status 503")

    Path("factorwatch.toml").write_text('[[notify]]\nwebhook_env = "HOOK"\n')
    job = make_job(tmp_path, config={"notify": load_config().notify})
    store_and_estimate(job, raw_panel())
    assert troubles() == []
    at(0.1)
    assert troubles() == ["undelivered"]
    store_and_estimate(job, raw_panel(planted().iloc[:, 1:], "2016-10"))
    deliver(job, webhook_is_down)
    assert "webhook $HOOK (status 503): 1 message since 2030-01-07 12:06" in cli("check").out

    Path("factorwatch.toml").unlink()
    assert "acknowledge the alert" in cli("check").out
    cli("alerts", "--ack", "all")
    assert troubles() == []


def test_it_reads_the_database_of_release_1(troubles, tmp_path, url):
    release_1.copy_files(tmp_path, "https://hooks.invalid")
    found = troubles("--database", release_1.load(url))
    assert [kind for kind in found if kind != "late"] == ["undelivered"] * 3


def test_prometheus_gets_a_gauge_for_each_kind_of_trouble(cli, at, tmp_path):
    def samples():
        lines = cli("check", "--prometheus").out.splitlines()
        return dict(line.rsplit(" ", 1) for line in lines if not line.startswith("#"))

    assert samples()['factorwatch_trouble{panel="",kind="database"}'] == "1"
    run(make_job(tmp_path, 'say "us"'))
    label = r'panel="say \"us\""'
    assert {name: value for name, value in samples().items() if value != "0"} == {
        "factorwatch_ok": "1",
        f"factorwatch_checked_timestamp_seconds{{{label}}}": "1894017600",
    }
    at(24)
    late = samples()
    assert (late["factorwatch_ok"], late[f'factorwatch_trouble{{{label},kind="late"}}']) == (
        "0",
        "1",
    )


def test_a_count_that_a_pin_has_moved_is_no_trouble(troubles, tmp_path):
    run(make_job(tmp_path))
    job = run(make_job(tmp_path, pin={"r": 1}))
    assert [each["details"]["cause"] for each in alerts_of(job.database)] == ["pin"]
    assert troubles() == []
