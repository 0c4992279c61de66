"""The local server's password, and Prefect APIs that refuse or fail."""

import os
import stat

import pytest
from prefect.settings import (
    PREFECT_API_AUTH_STRING,
    PREFECT_API_URL,
    PREFECT_HOME,
    temporary_settings,
)

import prefect_factorwatch as fw
from prefect_factorwatch.cli import password, prefect_api
from tests.support import planted


def test_the_password_is_random_lasting_and_its_owners_alone(tmp_path):
    first, second = tmp_path / "a", tmp_path / "b"
    assert password.stored_password(first) == password.stored_password(first)
    assert password.stored_password(first) != password.stored_password(second)
    password.password_file(second).chmod(0o644)
    password.password_file(second).write_text("")
    assert len(password.stored_password(second)) > 40
    for path in (first, password.password_file(first), password.password_file(second)):
        assert os.name == "nt" or not path.stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO)


def test_a_users_own_password_wins(tmp_path):
    with temporary_settings({PREFECT_HOME: tmp_path, PREFECT_API_AUTH_STRING: "me:mine"}):
        assert prefect_api._password() == ("me:mine", None)
    assert not password.password_file(tmp_path).exists()


def test_the_password_is_only_for_a_server_that_we_are_serving(tmp_path):
    """Nothing is sent here: the addresses are only compared."""
    with password.serving_mark(tmp_path, 4200):
        assert password.is_served_by_us(tmp_path, "http://localhost:4200/api")
        assert not password.is_served_by_us(tmp_path, "http://127.0.0.1:4201/api")
        assert not password.is_served_by_us(tmp_path, "http://prefect.invalid:4200/api")
    assert not password.is_served_by_us(tmp_path, "http://127.0.0.1:4200/api")


@pytest.mark.parametrize(
    ("status", "words"), [(401, "status 401.*PREFECT_API_AUTH_STRING"), (503, "status 503")]
)
@pytest.mark.parametrize("moment", ["at the start", "in mid-run"])
def test_an_api_that_refuses_is_named(webhook, monkeypatch, status, words, moment):
    monkeypatch.setattr("prefect.client.base.time.sleep", lambda _: None)
    webhook.status = status
    settings = {PREFECT_API_URL: webhook.url.replace("//", "//me:open-sesame@")}
    with (
        temporary_settings(settings),
        pytest.raises(fw.FactorwatchError, match=words) as caught,
        prefect_api.prefect_api(serving=False, port=None) as wait,
    ):
        if moment == "in mid-run":
            raise RuntimeError("whatever Prefect makes of it")
        wait()
    assert "open-sesame" not in str(caught.value)


def test_serve_refuses_a_schedule_that_never_comes(cli):
    planted().to_csv("panel.csv")
    printed = cli("serve", "panel.csv", "--schedule", "0 7 31 2 *")
    assert (printed.status, "never comes" in printed.err) == (2, True)
