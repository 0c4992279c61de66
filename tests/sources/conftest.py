import pytest

from tests.sources.server import Server


@pytest.fixture
def server(monkeypatch):
    """The stand-in for the services, with every base URL pointed at it."""
    with Server() as server:
        for name, value in server.environment.items():
            monkeypatch.setenv(name, value)
        yield server
