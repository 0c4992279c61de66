"""What `serve` does with the runs that Prefect holds."""

from datetime import UTC, datetime, timedelta
from pathlib import Path
from types import SimpleNamespace

from prefect import flow, get_client
from prefect.client.schemas.actions import ArtifactCreate
from prefect.states import Crashed, Failed, Scheduled

from prefect_factorwatch.cli import serving
from prefect_factorwatch.flows import monitor, scheduling
from prefect_factorwatch.pipeline.job import plan_jobs
from tests.webhook import TOKEN


def test_old_runs_of_our_flows_are_cleared_and_no_others():
    @flow
    def theirs():
        pass

    now = datetime.now(UTC)
    old = now - scheduling.KEEP_RUNS - timedelta(hours=1)
    with get_client(sync_client=True) as client:
        ours, *kept = [
            client.create_flow_run(each, state=Scheduled(scheduled_time=due)).id
            for each, due in [(monitor, old), (monitor, now), (theirs, old)]
        ]
        client.create_artifact(ArtifactCreate(key="old", data="r = 2", flow_run_id=ours))
        scheduling.clear_old_runs()
        assert {run.id for run in client.read_flow_runs()} & {ours, *kept} == set(kept)
        assert ours not in [each.flow_run_id for each in client.read_artifacts()]


def test_a_run_that_could_not_speak_is_told_through_the_last_good_channels(
    webhook, monkeypatch, capsys
):
    monkeypatch.setattr(serving, "_STOPPING_SECONDS", 0)
    config = Path("factorwatch.toml")
    panels = "".join(f'[[panels.{name}.sources]]\npath = "panel.csv"\n' for name in ("us", "ea"))
    config.write_text(panels)
    watch = serving.Watch(dict(zip(["us", "ea"], plan_jobs(None), strict=True)), clears_runs=False)

    config.write_text(f'{panels}[[notify]]\nwebhook = "{webhook.url}"\n')
    watch.tell("us", SimpleNamespace(state=Crashed(message="killed for lack of memory")))
    config.write_text(config.read_text().replace("panels.ea", "panels.euro"))
    watch.tell("ea", SimpleNamespace(state=Failed()))

    crashed, renamed = webhook.received
    assert (crashed["kind"], renamed["kind"]) == ("run-failed", "run-failed")
    assert "lack of memory" in crashed["message"]
    assert (renamed["panel"], renamed["details"]["step"]) == ("ea", "configuration")
    printed = capsys.readouterr().out
    assert [printed.count(words) for words in ("the run failed:", ": alert ")] == [2, 2]
    assert TOKEN.encode() not in Path("factorwatch.db").read_bytes()
