"""Which alerts and events go out, when vintages come late, are revised, or settings change."""

import pytest

import prefect_factorwatch as fw
from prefect_factorwatch.core.errors import DeliveryError, SourceError
from prefect_factorwatch.pipeline import incidents
from prefect_factorwatch.pipeline.admission import admit
from prefect_factorwatch.pipeline.delivery import deliver
from prefect_factorwatch.simulation.monitoring import monitoring_panel
from tests.support import (
    alerts_of,
    gaining_a_factor,
    history_of,
    make_job,
    planted,
    raw_panel,
    store_and_estimate,
)

VINTAGES = gaining_a_factor(7)


def run(job, *vintages):
    """Run each vintage in turn. Returns the messages that went out."""
    sent = []
    for raw in vintages:
        store_and_estimate(job, raw)
        deliver(job, lambda _, message: sent.append(message))
    return sent


def payloads(sent, event):
    return [message.payload for message in sent if message.event.endswith(event)]


@pytest.mark.parametrize("order", ["0123456", "0134256", "0134526", "0135642"])
def test_a_change_is_sent_once_however_late_a_vintage_comes(tmp_path, order):
    sent = run(make_job(tmp_path), *(VINTAGES[int(position)] for position in order))
    assert len(payloads(sent, "count-changed")) == 1


def test_a_waiting_alert_survives_a_backfill_that_moves_its_start(url):
    job = make_job(url)
    for position in (0, 1, 3, 4, 5):
        store_and_estimate(job, VINTAGES[position])
    store_and_estimate(job, VINTAGES[2], backfilled=True)
    (sent,) = payloads(run(job, VINTAGES[6]), "count-changed")
    assert sent["id"] == alerts_of(job.database, kind="count-changed")[0]["id"]


def test_trying_another_persistence_does_not_swallow_the_alert(tmp_path):
    job = make_job(tmp_path)
    sent = run(job, *VINTAGES[:3]) + run(make_job(tmp_path, persistence=1), VINTAGES[2])
    assert payloads(sent, "count-changed") == []
    assert len(payloads(run(job, *VINTAGES[3:]), "count-changed")) == 1


def test_a_vintage_left_without_a_point_still_has_its_data_alert_sent(tmp_path):
    job, values = make_job(tmp_path), planted(n_periods=82)
    run(job, raw_panel(values[:-2]))
    admit(job, raw_panel(values.iloc[:-1, 1:]))
    assert len(payloads(run(job, raw_panel(values.iloc[:, 1:])), "data-quality")) == 1


def test_drift_is_not_sent_again_after_a_revision_or_a_change_of_settings(tmp_path):
    values = monitoring_panel("new-factor", seed=0)
    first, revised = (raw_panel(values[:end], "2021-03") for end in ("2021-01", "2021-02"))
    sent = run(make_job(tmp_path), first, revised) + run(make_job(tmp_path, max_factors=7), revised)
    assert len(payloads(sent, "structure-drift")) == 1


def test_an_event_always_carries_the_counts_that_latest_gives(tmp_path):
    job = make_job(tmp_path)
    run(job, *VINTAGES[1:])
    (old,) = payloads(run(job, VINTAGES[0]), "completed")
    assert (old["vintage"], old["estimated_r"], old["r"]) == (VINTAGES[0].vintage, 2, 3)


def test_going_back_to_a_revision_or_to_settings_is_announced(url):
    good, bad, job = raw_panel(planted(3)), raw_panel(planted(2)), make_job(url)
    sent = (
        run(job, good, bad, good, good) + run(make_job(url, max_factors=1), good) + run(job, good)
    )
    assert [event["r"] for event in payloads(sent, "completed")] == [3, 2, 3, 1, 3]
    assert len({message.id for message in sent}) == len(sent)


def test_a_message_that_keeps_failing_lets_later_ones_pass(tmp_path):
    job, sent = make_job(tmp_path), []
    incidents.record_failure(job, "ingest", SourceError("down"), None)
    store_and_estimate(job, raw_panel())

    def refuse_alerts(_, message):
        if "alert" in message.event:
            raise DeliveryError("status 400")
        sent.append(message.event)

    for _ in range(4):
        deliver(job, refuse_alerts)
    assert sent == ["factorwatch.estimate.completed"]


def test_a_history_does_not_depend_on_the_settings_tried_before(tmp_path):
    values = planted(n_periods=180)
    values.iloc[:90, 5:] = None
    store_and_estimate(make_job(tmp_path, start="2018-01"), raw_panel(values))
    job = make_job(tmp_path)
    assert "another history" in admit(job, raw_panel(values)).warnings[0]
    store_and_estimate(job, raw_panel(values))
    assert history_of(job.database)[0]["n_series"] == 30


def test_the_order_of_a_list_of_series_is_no_setting(tmp_path):
    jobs = [make_job(tmp_path, exclude=names) for names in (["s00", "s01"], ["s01", "s00"])]
    assert admit(jobs[0], raw_panel()).key == admit(jobs[1], raw_panel()).key


def test_a_panel_keeps_its_frequency(tmp_path):
    job, values = make_job(tmp_path), planted()
    admit(job, raw_panel(values))
    with pytest.raises(fw.PanelError, match="quarterly, but test is stored as monthly"):
        admit(job, raw_panel(values.groupby(values.index.asfreq("Q")).mean(), "2016-09"))
