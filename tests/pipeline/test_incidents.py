from datetime import timedelta

import pandas as pd
import pytest

from prefect_factorwatch.core.errors import DeliveryError, PanelError, SourceError
from prefect_factorwatch.pipeline import incidents
from prefect_factorwatch.pipeline.delivery import deliver
from prefect_factorwatch.pipeline.messages import EVENTS
from prefect_factorwatch.store import tables
from tests.support import alerts_of, make_job, n_rows, planted, raw_panel, store_and_estimate

HOOK = {"notify": [{"webhook": "https://hooks.invalid/unused"}]}


def states(job, kind):
    return sorted(alert["state"] for alert in alerts_of(job.database, kind=kind))


def sent_by(job):
    sent = []
    deliver(job, lambda channel, message: sent.append((channel, message.event)))
    return sent


def test_failures_in_a_row_are_one_episode(url):
    job = make_job(url)
    for _ in range(2):
        incidents.record_failure(job, "ingest", SourceError("the source is down"), None)
    (alert,) = alerts_of(job.database)
    assert alert["message"] == "The run failed at its ingest step: the source is down."
    store_and_estimate(job, raw_panel())
    incidents.record_failure(job, "ingest", SourceError("down again"), None)
    assert states(job, "run-failed") == ["open", "resolved"]


def test_data_that_turns_bad_is_refused_once_and_kept(url):
    job, error = make_job(url), PanelError("line 3 is cut short")
    error.received = b"a,b\n1,"
    store_and_estimate(job, raw_panel())
    for _ in range(2):
        incidents.record_failure(job, "ingest", error, None)
    assert [alert["kind"] for alert in alerts_of(job.database)] == ["data-quality"]
    assert n_rows(job.database, "factorwatch_refusals") == 1
    store_and_estimate(job, raw_panel())
    assert states(job, "data-quality") == ["resolved"]


def test_stale_data_raises_one_alert_until_a_period_arrives(url, monkeypatch):
    job, start = make_job(url, stale_after_days=40), tables.now()

    def run_on(day, raw):
        monkeypatch.setattr(tables, "now", lambda: start + timedelta(days=day))
        store_and_estimate(job, raw)
        return states(job, "stale")

    assert run_on(0, raw_panel()) == []
    assert run_on(39, raw_panel(planted() + 1e-3, "2016-10")) == []
    assert run_on(41, raw_panel()) == ["open"]
    assert run_on(42, raw_panel()) == ["open"]
    assert run_on(43, raw_panel(pd.concat([planted(), planted(n_periods=81)[80:]]), "2016-11")) == [
        "resolved"
    ]


def test_dates_filled_in_ahead_do_not_make_a_panel_stale(tmp_path, monkeypatch):
    job, start, sheet = make_job(tmp_path), tables.now(), planted(n_periods=84)
    for month in range(4):
        monkeypatch.setattr(tables, "now", lambda month=month: start + timedelta(days=31 * month))
        so_far = sheet[: 80 + month].reindex(sheet.index)
        store_and_estimate(job, raw_panel(so_far, f"2016-{9 + month:02}"))
    assert states(job, "stale") == []


def test_a_message_waits_for_its_channel_and_goes_once(url):
    job = make_job(url, config=HOOK)
    incidents.record_failure(job, "ingest", SourceError("down"), None)

    def webhook_is_down(channel, message):
        if channel != EVENTS:
            raise DeliveryError("status 503")

    (warning,) = deliver(job, webhook_is_down)
    assert "status 503" in warning
    assert sent_by(job) == [(job.config.notify[0].name, "factorwatch.alert.run-failed")]
    assert sent_by(job) == []


def test_a_message_whose_sender_was_killed_is_sent_later(url, monkeypatch):
    job = make_job(url)
    store_and_estimate(job, raw_panel())

    def killed(channel, message):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        deliver(job, killed)
    assert sent_by(job) == []
    later = tables.now() + timedelta(minutes=3)
    monkeypatch.setattr(tables, "now", lambda: later)
    assert sent_by(job) == [(EVENTS, "factorwatch.estimate.completed")]


def test_a_channel_gets_only_the_kinds_that_it_asks_for(tmp_path):
    job = make_job(tmp_path, config={"notify": [HOOK["notify"][0] | {"kinds": ["stale"]}]})
    incidents.record_failure(job, "ingest", SourceError("down"), None)
    assert sent_by(job) == [(EVENTS, "factorwatch.alert.run-failed")]
