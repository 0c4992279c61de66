"""Every reading command opens a database of release 1, and leaves it to that release's workers."""

from prefect_factorwatch.store.database import open_database
from tests.store import release_1

READERS = [
    "status",
    "history growing",
    "explain growing",
    "alerts",
    "export mixed",
    "report replayed",
]


def test_no_reading_command_migrates(cli, postgres):
    url = release_1.load(postgres.new_database())
    for line in READERS:
        printed = cli(*line.split(), "--database", url)
        assert printed.status == 0, printed.err
        assert open_database(url).stored_format() == "0001", line
