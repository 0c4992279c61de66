import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

# Prefect and BLAS read these when they are imported.
_prefect_home = tempfile.TemporaryDirectory(prefix="prefect-home-", ignore_cleanup_errors=True)
os.environ.update(
    PREFECT_HOME=_prefect_home.name,
    DO_NOT_TRACK="1",
    PREFECT_SERVER_ANALYTICS_ENABLED="false",
    PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY="false",
    OPENBLAS_NUM_THREADS="1",
)
for name in ("PREFECT_API_URL", "PREFECT_API_KEY", "FACTORWATCH_DATABASE", "FRED_API_KEY"):
    os.environ.pop(name, None)

settings.register_profile("quick", max_examples=20, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "data_dir" in item.fixturenames:
            item.add_marker(pytest.mark.real_data)


@pytest.fixture(scope="session")
def data_dir():
    """The folder of published files, which the repository does not hold."""
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("FACTORWATCH_TEST_DATA", default)).resolve()
    if not folder.is_dir():
        pytest.skip("no published sample files; set FACTORWATCH_TEST_DATA to their folder")
    return folder


@pytest.fixture(scope="session")
def prefect_server():
    from prefect.testing.utilities import prefect_test_harness

    with prefect_test_harness(server_startup_timeout=120):
        yield


@pytest.fixture(scope="session")
def postgres():
    from tests.postgres import Postgres, folder_of_programs

    programs = folder_of_programs()
    if programs is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("no PostgreSQL server; install one, or put its `pg_ctl` on PATH")
    server = Postgres(programs)
    yield server
    server.close()


@pytest.fixture(params=["sqlite", "postgresql"])
def new_database(request, tmp_path_factory):
    """Gives the URL of another empty database at each call. The test runs on both kinds."""
    if request.param == "postgresql":
        return request.getfixturevalue("postgres").new_database
    return lambda: f"sqlite:///{tmp_path_factory.mktemp('store') / 'factorwatch.db'}"


@pytest.fixture
def url(new_database):
    return new_database()


@pytest.fixture
def webhook():
    from tests.webhook import Webhook

    with Webhook() as server:
        yield server
        server.shutdown()


@pytest.fixture
def server(monkeypatch):
    """The stand-in for the statistical services, with every base URL pointed at it."""
    from tests.sources.server import Server

    with Server() as server:
        for name, value in server.environment.items():
            monkeypatch.setenv(name, value)
        yield server
