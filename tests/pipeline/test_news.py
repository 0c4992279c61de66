"""Which alerts and events go out, when vintages come late, are revised, or settings change."""

from dataclasses import replace

import pytest

import prefect_factorwatch as fw
from prefect_factorwatch.core import revision
from prefect_factorwatch.core.errors import DeliveryError, SourceError
from prefect_factorwatch.pipeline import incidents
from prefect_factorwatch.pipeline.admission import admit
from prefect_factorwatch.pipeline.decisions import decide
from prefect_factorwatch.pipeline.delivery import deliver
from prefect_factorwatch.queries.derived import explain_panel
from prefect_factorwatch.simulation.monitoring import monitoring_panel
from prefect_factorwatch.store import alerts
from tests.support import (
    alerts_of,
    estimate_all,
    gaining_a_factor,
    make_job,
    payloads,
    planted,
    raw_panel,
    run,
    store_and_estimate,
    update,
)

VINTAGES = gaining_a_factor(7)


def moves(sent):
    told = (each["details"] for each in payloads(sent, "count-changed"))
    return [(each["from"], each["to"], each["cause"]) for each in told]


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        ("0123456", "revisions"),
        ("0134256", "history"),
        ("0134526", "revisions"),
        ("0135642", "revisions"),
    ],
)
def test_a_change_is_sent_once_however_late_a_vintage_comes(tmp_path, order, cause):
    job = make_job(tmp_path)
    sent = run(job, *(VINTAGES[int(position)] for position in order))
    assert moves(sent) == [(2, 3, cause)]
    assert [each["state"] for each in alerts_of(job.database, kind="count-changed")] == ["open"]


def test_a_waiting_alert_survives_a_backfill_that_moves_its_start(url):
    job = make_job(url)
    for position in (0, 1, 3, 4, 5):
        store_and_estimate(job, VINTAGES[position])
    store_and_estimate(job, VINTAGES[2], backfilled=True)
    (sent,) = payloads(run(job, VINTAGES[6]), "count-changed")
    assert sent["id"] == alerts_of(job.database, kind="count-changed")[0]["id"]


def test_a_backfill_sends_what_is_open_and_not_what_is_past(url):
    job = make_job(url)
    run(job, VINTAGES[0])
    store_and_estimate(job, *VINTAGES[1:5], backfilled=True)
    sent = run(job)
    assert [each["state"] for each in alerts_of(job.database, kind="data-quality")] == ["resolved"]
    assert (moves(sent), payloads(sent, "data-quality")) == ([(2, 3, "revisions")], [])
    assert [event["r"] for event in payloads(sent, "completed")] == [3]
    assert run(job, VINTAGES[4]) == []


def test_the_run_after_a_backfill_announces_the_vintage_that_it_brought(tmp_path):
    job = make_job(tmp_path)
    store_and_estimate(job, *VINTAGES[:2], backfilled=True)
    assert run(job) == []
    assert [event.payload["vintage"] for event in run(job, VINTAGES[1], VINTAGES[1])] == ["2016-10"]


def test_a_crash_before_the_review_loses_no_alert(url):
    job = make_job(url)
    run(job, *VINTAGES[:4])
    admit(job, VINTAGES[4])
    estimate_all(job)
    assert moves(run(job, VINTAGES[5])) == [(2, 3, "revisions")]


def test_a_setting_that_moves_the_count_is_told_each_way_by_any_command(url):
    job, bounded = make_job(url), make_job(url, max_factors=1)
    run(job, *VINTAGES[:2])
    update(bounded, backfilled=True)
    sent = run(bounded)
    assert "because the settings changed (max_factors)" in sent[0].payload["message"]
    assert sent[0].payload["details"]["at_bound"]
    sent += run(job, VINTAGES[1])
    assert moves(sent) == [(2, 1, "settings"), (1, 2, "settings")]
    assert [event["r"] for event in payloads(sent, "completed")] == [1, 2]
    assert sorted(each["state"] for each in alerts_of(job.database)) == ["open", "resolved"]


def test_another_persistence_is_a_setting_and_swallows_no_later_alert(tmp_path):
    job = make_job(tmp_path)
    sent = run(job, *VINTAGES[:3]) + run(make_job(tmp_path, persistence=1), VINTAGES[2])
    assert moves(sent + run(job, *VINTAGES[3:])) == [
        (2, 3, "settings"),
        (3, 2, "settings"),
        (2, 3, "revisions"),
    ]


def test_a_pin_is_served_and_told_and_the_data_are_still_watched(tmp_path):
    job, pinned = make_job(tmp_path), make_job(tmp_path, pin={"r": 4})
    run(job, VINTAGES[0])
    sent = run(pinned, *VINTAGES[:5])
    assert moves(sent) == [(2, 4, "pin"), (2, 3, "revisions")]
    assert "pinned at 4, and the data disagree" in payloads(sent, "count-changed")[1]["message"]
    assert {event["r"] for event in payloads(sent, "completed")} == {4}
    latest = fw.latest("test", database=job.database.file)
    assert (latest.r, latest.estimated_r, latest.named_factors.shape[1]) == (4, 3, 4)
    assert "pinned at 4, but the data disagree" in " ".join(explain_panel(job.database, "test"))
    assert moves(run(job, VINTAGES[4])) == [(4, 3, "pin")]


def test_a_pinned_q_does_not_exceed_r(tmp_path):
    sent = run(make_job(tmp_path, pin={"q": 5}), VINTAGES[0])
    assert [(event["r"], event["q"]) for event in payloads(sent, "completed")] == [(2, 2)]


def test_an_upgrade_swallows_no_alert_on_a_new_revision(tmp_path, monkeypatch):
    job, values = make_job(tmp_path), planted(n_periods=81)
    run(job, raw_panel(values[:-1]), raw_panel(values))
    monkeypatch.setattr(revision, "NUMBER", revision.NUMBER + 1)
    assert len(payloads(run(job, raw_panel(values.iloc[:, 2:])), "data-quality")) == 1


def test_a_withdrawal_that_undoes_a_change_is_told(tmp_path):
    job = make_job(tmp_path)
    run(job, *VINTAGES[:5])
    decide(job, VINTAGES[3].vintage, "withdrawn")
    update(job, checked=False)
    sent = run(job)
    assert moves(sent) == [(3, 2, "history")]
    assert "vintage 2016-12 left the history" in sent[0].payload["message"]
    assert moves(run(job, VINTAGES[5])) == [(2, 3, "revisions")]


@pytest.mark.parametrize(("following", "expected"), [(1, []), (5, [(2, 3, "history")])])
def test_a_move_is_told_though_nothing_was_served_in_between(url, following, expected):
    job = make_job(url)
    run(job, VINTAGES[0])
    decide(job, VINTAGES[0].vintage, "withdrawn")
    for _ in range(2):
        update(job, checked=False)
    assert moves(run(job, VINTAGES[following], VINTAGES[following])) == expected


def test_a_count_that_rises_to_its_bound_is_told(tmp_path):
    (told,) = payloads(run(make_job(tmp_path, max_factors=3), *VINTAGES), "count-changed")
    assert (told["details"]["to"], told["details"]["at_bound"]) == (3, True)


def test_drift_is_sent_once_also_if_the_settings_change_as_it_begins_or_later(tmp_path):
    values = monitoring_panel("new-factor", seed=0)
    calm = raw_panel(values[:"2019-12"])
    first, revised = (raw_panel(values[:end], "2021-03") for end in ("2021-01", "2021-02"))
    assert payloads(run(make_job(tmp_path), calm), "structure-drift") == []
    sent = run(make_job(tmp_path, exclude=[values.columns[0]]), first)
    assert len(payloads(sent, "structure-drift")) == 1
    sent = run(make_job(tmp_path, max_factors=7), revised)
    assert payloads(sent, "structure-drift") == []


@pytest.mark.parametrize("n_lost", [2, 27])
def test_a_worse_revision_is_a_new_alert_and_a_correction_erases_none(url, n_lost):
    job, values = make_job(url), planted(n_periods=81)
    run(job, raw_panel(values[:-1]), raw_panel(values.iloc[:, 1:]))
    with job.database.writing() as connection:
        alerts.acknowledge(connection, [alerts_of(job.database)[0]["id"]])
    assert payloads(run(job, raw_panel(values.iloc[:, 1:] + 1e-9)), "data-quality") == []
    (worse,) = payloads(run(job, raw_panel(values.iloc[:, n_lost:])), "data-quality")
    assert [each["id"] for each in fw.latest("test", database=url).open_alerts] == [worse["id"]]
    assert payloads(run(job, raw_panel(values)), "data-quality") == []
    assert [each["state"] for each in alerts_of(job.database)] == ["resolved", "resolved"]


def test_an_event_always_carries_the_counts_that_latest_gives(tmp_path):
    job = make_job(tmp_path)
    run(job, *VINTAGES[1:])
    (old,) = payloads(run(job, VINTAGES[0]), "completed")
    assert (old["vintage"], old["estimated_r"], old["r"]) == (VINTAGES[0].vintage, 2, 3)


def test_going_back_to_a_revision_is_announced(url):
    good, job = raw_panel(planted(3)), make_job(url)
    sent = run(job, good, replace(good, values=planted(2)), good, good)
    assert [event["r"] for event in payloads(sent, "completed")] == [3, 2, 3]
    assert moves(sent) == [(3, 2, "revisions"), (2, 3, "revisions")]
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
    assert alerts_of(job.database)[0]["undelivered"] == ["prefect-events"]
