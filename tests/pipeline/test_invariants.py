"""Whatever happens to a panel, and in whatever order, its history and its messages are right."""

import shutil
from collections import Counter

import pytest

from prefect_factorwatch.store.database import open_database
from tests.pipeline.random_life import Life


@pytest.fixture
def new_sqlite(tmp_path_factory):
    empty = open_database(tmp_path_factory.mktemp("empty") / "factorwatch.db")
    with empty.migrating():
        pass
    return lambda: f"sqlite:///{shutil.copy(empty.file, tmp_path_factory.mktemp('life'))}"


@pytest.mark.parametrize("seed", range(2))
def test_a_random_life(seed, new_sqlite, monkeypatch):
    life = Life(seed, new_sqlite, monkeypatch)
    for _ in range(14):
        life.step()
    assert life.tally["sent data-quality"] + life.tally["sent count-changed"]


@pytest.mark.slow
def test_many_long_lives(new_sqlite):
    tally = Counter()
    for seed in range(100, 112):
        with pytest.MonkeyPatch.context() as monkeypatch:
            methods = ["recommended_r", "recommended_q"][: 1 + (seed % 4 == 0)]
            life = Life(seed, new_sqlite, monkeypatch, methods)
            for _ in range(25):
                life.step()
        tally += life.tally
    print(dict(tally))
    assert all(tally[f"moved by {cause}"] for cause in ("settings", "upgrade", "pin", "history"))
