"""200 kills at random moments: 20 for each of five commands, on SQLite and on PostgreSQL.

After each, the database must be sound, and doing the work again must give what an undisturbed
process gives. `test_backfills.py` kills the whole command, with Prefect.
"""

import json
import random
import shutil

import pytest
import sqlalchemy as sa

from prefect_factorwatch.store import tables
from prefect_factorwatch.store.database import open_database
from tests.store import release_1
from tests.store.contents import views_of
from tests.support import n_rows
from tests.unattended import killing

pytestmark = pytest.mark.slow

N_KILLS = 20
# About the time of a few statements, so that kills also fall inside statements and commits.
MAX_DELAY_SECONDS = 0.003

BEFOREHAND = {
    "run": lambda url, folder: killing.backfill(url, folder, killing.VINTAGES[:-1]),
    "backfill": lambda url, folder: None,
    "withdraw": killing.backfill,
    "copy": lambda url, folder: killing.backfill(str(folder / "source.db"), folder),
    "migrate": lambda url, folder: release_1.load(url),
}


def state(url):
    """All but the times, and the ids and attempts that a transaction uses up as it dies."""

    def is_incidental(column):
        return isinstance(column.type, sa.DateTime) or column.name in ("run_id", "attempts")

    database = open_database(url)
    database.require_sound()
    stored = [name for name in tables.metadata.tables if name != tables.comparisons.name]
    return views_of(database, is_incidental), {name: n_rows(database, name) for name in stored}


def take_sent(folder):
    """The messages in order. A kill just after sending one repeats it, under the same id."""
    file = folder / "sent"
    lines = file.read_text().splitlines() if file.exists() else []
    file.unlink(missing_ok=True)
    assert len(lines) - len(set(lines)) <= 1
    return [json.loads(line)[:-1] for line in dict.fromkeys(lines)]


@pytest.mark.parametrize("command", BEFOREHAND)
def test_a_kill_loses_nothing_and_doubles_nothing(command, url, tmp_path, request):
    def afresh():
        if file := open_database(url).file:
            clone = tmp_path / f"{moments.random()}.db"
            return f"sqlite:///{shutil.copy(file, clone) if file.exists() else clone}"
        return request.getfixturevalue("postgres").new_database(like=url)

    work, moments = getattr(killing, command), random.Random(request.node.name)
    BEFOREHAND[command](url, tmp_path)
    take_sent(tmp_path)
    n_steps = killing.in_a_process(work, undisturbed := afresh(), tmp_path)
    expected, messages = state(undisturbed), take_sent(tmp_path)
    assert bool(messages) == (command not in ("copy", "migrate"))

    for _ in range(N_KILLS):
        moment = moments.randint(1, n_steps), moments.uniform(0, MAX_DELAY_SECONDS)
        killing.in_a_process(work, disturbed := afresh(), tmp_path, moment)
        killing.in_a_process(work, disturbed, tmp_path)
        assert take_sent(tmp_path) == messages, moment
        assert state(disturbed) == expected, moment
