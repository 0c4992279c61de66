from pathlib import Path

import pytest

from tests.commands import factorwatch
from tests.support import gaining_a_factor, make_job, store_and_estimate


def test_status_gives_the_established_count_and_history_each_points_own(cli, tmp_path):
    store_and_estimate(make_job(tmp_path), *gaining_a_factor()[:4])
    (status,) = cli("status", "--json").json
    assert (status["panel"], status["vintage"]) == ("test", "2016-12")
    assert (status["r"], status["estimated_r"]) == (2, 3)
    assert "r = 3 pending, 2 of 3" in cli("status").out
    assert [point["r"] for point in cli("history", "test", "--json").json] == [2, 2, 3, 3]
    assert "2016-11" in cli("history", "test").out


def test_a_path_stands_for_the_panel_named_after_it(cli, tmp_path):
    store_and_estimate(make_job(tmp_path), gaining_a_factor()[0])
    Path("test.csv").touch()
    assert len(cli("history", "test.csv", "--json").json) == 1
    unknown = cli("history", "tset")
    assert (unknown.status, "did you mean 'test'" in unknown.err) == (1, True)


def test_alerts_are_listed_explained_and_acknowledged(cli, tmp_path):
    store_and_estimate(make_job(tmp_path), *gaining_a_factor()[:5])
    (alert,) = [each for each in cli("alerts", "--json").json if each["kind"] == "count-changed"]
    assert (alert["vintage"], alert["sample_end"], alert["state"]) == ("2017-01", "2016-12", "open")
    assert alert["message"] in cli("alerts").out
    assert "revised values" in cli("explain", "test").out.lower()

    assert cli("alerts", "--acknowledge", alert["id"], "nonsense").status == 1
    assert alert in cli("alerts", "--open", "--json").json
    assert cli("alerts", "--acknowledge", alert["id"]).status == 0
    assert alert["id"] not in cli("alerts", "--open").out


def test_a_test_message_reaches_the_webhook_or_says_why_not(cli, webhook):
    Path("factorwatch.toml").write_text(f'[[notify]]\nwebhook = "{webhook.url}"\n')
    assert cli("alerts", "--test").status == 0
    assert [message["kind"] for message in webhook.received] == ["test"]
    webhook.status = 404
    failed = cli("alerts", "--test")
    assert (failed.status, "status 404" in failed.err, webhook.url in failed.err) == (
        1,
        True,
        False,
    )


@pytest.mark.parametrize(
    ("command", "also_without"),
    [
        ("--help", ["pandas", "sqlalchemy"]),
        ("status", ["pandas", "alembic"]),
        ("history test", ["pandas"]),
        ("alerts", ["pandas"]),
        ("explain test", []),
        ("export test", []),
        ("estimate 2016-09.csv --methods ic2", ["sqlalchemy", "matplotlib"]),
    ],
)
def test_commands_import_only_what_they_need(tmp_path, command, also_without):
    raw = gaining_a_factor()[0]
    store_and_estimate(make_job(tmp_path), raw)
    raw.values.to_csv(tmp_path / "2016-09.csv")
    log = factorwatch(*command.split(), folder=tmp_path, PYTHONPROFILEIMPORTTIME=1).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "prefect_factorwatch.cli" in imported
    assert imported.isdisjoint(["prefect", *also_without])
