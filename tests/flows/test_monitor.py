import json
import logging
from dataclasses import replace
from pathlib import Path

import pytest
from prefect import flow, get_client
from prefect.blocks.notifications import CustomWebhookNotificationBlock
from prefect.client.orchestration import PrefectClient
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

import prefect_factorwatch as fw
from prefect_factorwatch.blocks import FredCredentials
from prefect_factorwatch.flows import monitor
from prefect_factorwatch.pipeline import analysis, estimating
from prefect_factorwatch.store.database import open_database
from prefect_factorwatch.tasks import delivery, estimate_factors, ingest_panel, validate_panel
from tests.commands import wait_for
from tests.postgres import PASSWORD
from tests.sources.server import FRED_KEY, cut
from tests.support import (
    QUICK,
    alerts_of,
    gaining_a_factor,
    history_of,
    planted,
    raw_panel,
    write_vintages,
)
from tests.webhook import TOKEN


def write(values, name="panel-2016-09.csv"):
    values.to_csv(name, index_label="period")
    return name


def ask_prefect(path, **body):
    with get_client(sync_client=True) as client:
        return client._client.post(path, json=body).json()


def all_that_prefect_holds():
    APILogWorker.drain_all()
    EventsWorker.drain_all()
    kinds = ("flow_runs", "task_runs", "logs", "artifacts", "events")
    newest = {"flow_runs": "START_TIME_DESC", "task_runs": "EXPECTED_START_TIME_DESC"}
    newest |= {"logs": "TIMESTAMP_DESC", "artifacts": "CREATED_DESC"}
    return json.dumps(
        [
            ask_prefect(f"/{kind}/filter", **({"sort": newest[kind]} if kind in newest else {}))
            for kind in kinds
        ]
    )


def events_of(panel):
    EventsWorker.drain_all()
    only = {"resource": {"id": [f"factorwatch.panel.{panel}"]}}
    return ask_prefect("/events/filter", filter=only)["events"]


def test_a_run_stores_announces_and_summarises_once():
    path = write(planted())
    (first,) = monitor(path, name="Euro area", settings={"methods": ["recommended_q"]})
    (second,) = monitor(path, name="Euro area", settings={"methods": ["recommended_q"]})
    assert (first.arrival, first.n_estimated) == ("new", 1)
    assert (second.arrival, second.n_estimated) == ("unchanged", 0)

    (event,) = wait_for(lambda: events_of("Euro area"))
    assert event["event"] == "factorwatch.estimate.completed"
    assert "flow-run" in [each["prefect.resource.role"] for each in event["related"]]
    counts = dict.fromkeys(["r", "q", "estimated_r", "estimated_q"], 2)
    assert event["payload"] == counts | {
        "panel": "Euro area",
        "vintage": "2016-09",
        "sample_end": "2016-08",
        "r_range": [2, 2],
        "q_range": [2, 2],
        **dict.fromkeys(["r_at_bound", "q_at_bound"], False),
        "nowcasts": [],
    }
    (artifact,) = ask_prefect("/artifacts/filter", sort="CREATED_DESC", limit=1)
    assert artifact["key"].startswith("factorwatch-euro-area-")
    assert "r = 2, q = 2" in artifact["data"]


def test_one_failing_panel_does_not_stop_the_others():
    Path("bad.csv").write_text("This is a letter,\nand no panel.\n")
    with pytest.raises(fw.RunFailedError, match=r"bad\.csv") as caught:
        monitor(["bad.csv", write(planted(), "good.csv")], settings=QUICK)
    assert [outcome.error is None for outcome in caught.value.outcomes] == [False, True]
    assert fw.latest("good").r == 2
    assert [(each["panel"], each["kind"]) for each in alerts_of(open_database(None))] == [
        ("bad", "run-failed")
    ]


def test_an_unexpected_error_fails_its_panel_with_the_step(monkeypatch):
    monkeypatch.setattr(analysis, "drift", lambda _: 1 / 0)
    with pytest.raises(fw.RunFailedError, match="unexpected ZeroDivisionError"):
        monitor(write(planted()), settings=QUICK)
    assert alerts_of(open_database(None))[0]["details"]["step"] == "estimate"


def fred_md_file(values):
    rows = [
        f"{period.month}/1/{period.year}," + ",".join(map(str, row))
        for period, *row in values.itertuples()
    ]
    return "\n".join(
        [",".join(["sasdate", *values]), "Transform:" + ",1" * values.shape[1], *rows, ""]
    ).encode()


@pytest.mark.parametrize("fault", ["down", "cut short"])
def test_a_failing_source_loses_nothing_and_is_retried(fault, server):
    Path("factorwatch.toml").write_text("[services]\nretries = 0\n")
    values = planted(n_periods=81)
    newer = fred_md_file(values)
    server.add_fred_md("2016-09", fred_md_file(values[:-1]), current=True)
    monitor("fred-md", settings=QUICK)
    server.add_fred_md("2016-10", newer, current=True)
    server.down = fault == "down"
    server.answer(*[cut(newer)] * (0 if server.down else 3))
    with pytest.raises(fw.RunFailedError):
        monitor("fred-md", settings=QUICK)
    assert fw.read_panel("fred-md").equals(values[:-1])
    server.down = False
    monitor("fred-md", settings=QUICK)
    assert [point["vintage"] for point in history_of(open_database(None), "fred-md")] == [
        "2016-09",
        "2016-10",
    ]
    (alert,) = alerts_of(open_database(None), kind="run-failed")
    assert alert["state"] == "resolved"


def test_a_database_that_restarts_in_mid_run_loses_nothing(postgres, monkeypatch):
    url, vintages = postgres.new_database(), gaining_a_factor(2)
    monitor(write_vintages(Path("a"), vintages[:1]), name="test", settings=QUICK, database=url)
    write_estimate, restarts = estimating.write_estimate, []

    def crash_before_the_commit(*arguments, **options):
        run_id = write_estimate(*arguments, **options)
        if not restarts:
            restarts.append(postgres.stop())
            postgres.start()
        return run_id

    monkeypatch.setattr(estimating, "write_estimate", crash_before_the_commit)
    monitor(write_vintages(Path("b"), vintages), name="test", settings=QUICK, database=url)
    assert restarts
    assert [point["estimated_r"] for point in history_of(open_database(url))] == [2, 2]
    assert PASSWORD not in all_that_prefect_holds()


def test_the_password_stays_hidden_under_other_options(postgres):
    monitor.with_options(retries=0)(
        write(planted()), settings=QUICK, database=postgres.new_database()
    )
    assert PASSWORD not in all_that_prefect_holds()


def test_the_fred_key_comes_from_a_block_and_shows_nowhere(server):
    FredCredentials(api_key=FRED_KEY).save("fred", overwrite=True)
    Path("factorwatch.toml").write_text(
        '[services]\nfred_block = "fred"\nretries = 0\n'
        '[[panels.us.sources]]\ntype = "fred"\nseries = ["ABSENT"]\n'
    )
    with pytest.raises(fw.RunFailedError, match="ABSENT"):
        monitor()
    assert server.requests[0].query["api_key"] == [FRED_KEY]
    assert FRED_KEY not in all_that_prefect_holds()
    assert FRED_KEY.encode() not in Path("factorwatch.db").read_bytes()


@pytest.mark.parametrize("channel", ["webhook", "block"])
def test_an_alert_outlives_a_channel_that_is_down(webhook, channel, caplog):
    caplog.set_level(logging.DEBUG)
    content = {"text": "{{subject}}\n{{body}}"}
    block = CustomWebhookNotificationBlock(
        name="hook", url="{{url}}", json_data=content, secrets={"url": webhook.url}
    )
    block.save("hook", overwrite=True)
    target = webhook.url if channel == "webhook" else "custom-webhook/hook"
    Path("factorwatch.toml").write_text(f'[[notify]]\n{channel} = "{target}"\n')
    name = "<!channel> {{url}}"
    values = planted(n_periods=81).rename(columns={"s00": name})
    monitor(write(values[:-1]), name=channel, settings=QUICK)

    webhook.status = 503
    later = write(values.drop(columns=name), "panel-2016-10.csv")
    (outcome,) = monitor(later, name=channel, settings=QUICK)
    assert "status 503" in outcome.warnings[0]
    webhook.status = 200
    for _ in range(2):
        monitor(later, name=channel, settings=QUICK)

    (message,) = webhook.received
    assert outcome.alerts[0] in message["text"]
    assert "＜!channel＞ ｛｛url｝｝" in message["text"]
    if channel == "webhook":
        assert (message["id"], message["kind"]) == (outcome.alerts[0], "data-quality")
        assert name in message["message"]
    assert TOKEN not in all_that_prefect_holds() + caplog.text
    assert TOKEN.encode() not in Path("factorwatch.db").read_bytes()
    wait_for(lambda: "factorwatch.alert.data-quality" in json.dumps(events_of(channel)))


def test_an_event_that_prefect_does_not_take_is_sent_again(monkeypatch, webhook):
    webhook.status = 403
    with monkeypatch.context() as patch:
        patch.setattr(delivery, "get_client", lambda: PrefectClient(webhook.url))
        (outcome,) = monitor(write(planted()), name="again", settings=QUICK)
    assert "prefect-events (status 403)" in outcome.warnings[0]
    monitor(write(planted()), name="again", settings=QUICK)
    assert len(wait_for(lambda: events_of("again"))) == 1


def test_the_tasks_work_in_a_users_own_flow():
    @flow
    def own():
        vintage = ingest_panel(write(planted().cumsum()), name="mine")
        prepared = validate_panel(fw.read_panel("mine", vintage), transform=2)
        return estimate_factors(prepared, methods=["ic2"])

    result = own()
    assert (result.counts, result.start) == ({"ic2": 2}, "2010-03")


def test_a_users_own_flow_gets_no_broken_vintage():
    ingest = flow(lambda path: ingest_panel(path, name="mine"), name="own")
    ingest(write(planted()))
    with pytest.raises(fw.PanelError, match="20 of the 30 series"):
        ingest(write(planted().iloc[:, :10], "panel-2016-10.csv"))
    assert fw.read_panel("mine").equals(planted())


def test_every_file_that_came_since_the_last_run_is_loaded_past_a_bad_one():
    vintages = gaining_a_factor(6, first_changed=0)
    folder = write_vintages(Path("test"), [*vintages[:2], raw_panel(vintage="2099-01")])
    assert "future" in monitor(folder, settings=QUICK)[0].held
    write_vintages(folder, [replace(vintages[1], values=vintages[1].values + 1)])
    assert monitor(folder, settings=QUICK)[0].n_estimated == 1
    (folder / "2099-01.csv").unlink()
    write_vintages(folder, vintages[2:4])
    assert monitor(folder, settings=QUICK)[0].n_estimated == 2
    write_vintages(folder, vintages[4:5])
    (folder / "2017-02.csv").write_text("nothing\n")
    with pytest.raises(fw.RunFailedError):
        monitor(folder, settings=QUICK)
    stored = [point["vintage"] for point in history_of(open_database(None))]
    assert stored == [raw.vintage for raw in vintages[1:5]]


def test_a_first_run_holds_a_broken_newest_vintage_and_serves_the_one_before():
    *good, last = gaining_a_factor(4, first_changed=0)
    folder = write_vintages(Path("test"), [*good, replace(last, values=last.values.iloc[:, :15])])
    assert "gone or empty" in monitor(folder, settings=QUICK)[0].held
    assert [point["vintage"] for point in history_of(open_database(None))] == [good[-1].vintage]


def test_a_vintage_that_is_asked_for_is_held_if_it_is_broken():
    first, good, broken, last = gaining_a_factor(4, first_changed=0)
    broken = replace(broken, values=broken.values.iloc[:, :15])
    folder = write_vintages(Path("test"), [first, good, broken, last])
    assert "gone or empty" in monitor(folder, vintage=broken.vintage, settings=QUICK)[0].held
    assert [point["vintage"] for point in history_of(open_database(None))] == [good.vintage]
