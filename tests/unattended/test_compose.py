"""What can be known of the Compose file without a Docker engine."""

from pathlib import Path

import yaml

from prefect_factorwatch.config import load_config

FOLDER = Path(__file__).parents[2] / "deployments"
SERVICES = yaml.safe_load((FOLDER / "compose.yaml").read_text("utf-8"))["services"]
SERVER, WORKER = SERVICES["server"]["environment"], SERVICES["worker"]["environment"]


def test_the_server_cannot_start_without_a_password_and_the_worker_has_it():
    assert "${PREFECT_PASSWORD:?" in SERVER["PREFECT_SERVER_API_AUTH_STRING"]
    assert WORKER["PREFECT_API_AUTH_STRING"] == SERVER["PREFECT_SERVER_API_AUTH_STRING"]


def test_prefect_has_a_database_of_its_own():
    urls = SERVER["PREFECT_SERVER_DATABASE_CONNECTION_URL"], WORKER["FACTORWATCH_DATABASE"]
    prefects, ours = (url.rpartition("/")[2] for url in urls)
    assert prefects != ours
    assert f"createdb {prefects}" in SERVICES["prefect-database"]["command"]


def test_the_worker_gets_the_variables_that_the_configurations_name():
    channels = [each for file in FOLDER.glob("*.toml") for each in load_config(file).notify]
    named = {each.webhook_env for each in channels if each.webhook_env}
    assert named and named <= set(WORKER)
