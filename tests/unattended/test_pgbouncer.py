"""A real PgBouncer in transaction mode, which hands one server connection from client to client."""

import os
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psycopg
import pytest

from prefect_factorwatch.cli.local_server import answers
from prefect_factorwatch.store.database import open_database
from prefect_factorwatch.store.upkeep import copy_database
from tests.commands import running, wait_for
from tests.postgres import PASSWORD
from tests.store.contents import views_of
from tests.support import free_port, gaining_a_factor, history_of, make_job, store_and_estimate

pytestmark = pytest.mark.slow

SETTINGS = """
[databases]
* = host=127.0.0.1 port={server_port}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = scram-sha-256
auth_file = users.txt
pool_mode = transaction
default_pool_size = 1
"""


@pytest.fixture
def pooled(postgres):
    """Gives the URL of another empty database, through the pooler, at each call."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if program is None:
        pytest.skip("pgbouncer is not installed; Debian has a package of that name")
    port = free_port()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        (folder / "users.txt").write_text(f'"postgres" "{PASSWORD}"\n')
        (folder / "pgbouncer.ini").write_text(SETTINGS.format(server_port=postgres.port, port=port))
        as_user = ["--user", "nobody"] if os.geteuid() == 0 else []  # it refuses to run as root
        with running([program, *as_user, "pgbouncer.ini"], folder, folder / "log"):
            wait_for(lambda: answers(port), folder / "log")
            yield lambda: postgres.new_database().replace(f":{postgres.port}/", f":{port}/")


def test_panels_run_side_by_side_and_are_copied_through_the_pooler(pooled, tmp_path):
    def build(place, name):
        store_and_estimate(make_job(place, name), *gaining_a_factor(5))
        return history_of(make_job(place).database, name)

    url = pooled()
    with psycopg.connect(url, autocommit=True) as one, psycopg.connect(url, autocommit=True) as two:
        backends = {each.execute("SELECT pg_backend_pid()").fetchone() for each in (one, two)}
        assert len(backends) == 1, "the clients must share a server connection"
    with ThreadPoolExecutor() as threads:
        histories = list(threads.map(build, [url] * 2, "ab"))
    assert histories == [build(tmp_path, name) for name in "ab"]

    target = open_database(pooled())
    copy_database(open_database(url), target)
    assert views_of(target) == views_of(open_database(url))
