"""No flow of ours leaves its runs in Prefect's database for ever."""

from datetime import UTC, datetime

from prefect import get_client
from prefect.states import Scheduled

from prefect_factorwatch.flows import backfill, decide, monitor, scheduling


def test_old_runs_of_each_flow_are_cleared():
    long_ago = Scheduled(scheduled_time=datetime.now(UTC) - 2 * scheduling.KEEP_RUNS)
    with get_client(sync_client=True) as client:
        old = {
            client.create_flow_run(each, state=long_ago).id for each in (monitor, backfill, decide)
        }
        scheduling.clear_old_runs()
        assert not old & {run.id for run in client.read_flow_runs()}
