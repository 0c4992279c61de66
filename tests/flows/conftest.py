import pytest

from prefect_factorwatch.tasks import steps


@pytest.fixture(autouse=True)
def _in_an_empty_folder(prefect_server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for task in (steps.ingest, steps.estimate):
        monkeypatch.setattr(task, "retry_delay_seconds", [0.1] * task.retries)
