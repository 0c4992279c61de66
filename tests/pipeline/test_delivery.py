"""Which channel a waiting message goes to when the configuration changes, and what it says."""

import socket

import pytest
from hypothesis import given
from hypothesis import strategies as st

from prefect_factorwatch.config import Notify
from prefect_factorwatch.core.errors import DeliveryError, SourceError
from prefect_factorwatch.pipeline import incidents, messages, webhooks
from prefect_factorwatch.pipeline.delivery import deliver
from prefect_factorwatch.pipeline.job import plan_jobs
from prefect_factorwatch.store import alerts, overview
from tests.store import release_1
from tests.support import make_job, raw_panel, store_and_estimate
from tests.webhook import TOKEN


def hook(path, **filters):
    """These addresses are never called: the tests hand `deliver` a sender of their own."""
    return {"webhook": f"https://hooks.invalid/{path}", **filters}


def sent_by(job, down=()):
    """The last part of each address that took a message, with that message."""
    sent = []

    def send(channel, message):
        if channel != messages.EVENTS:
            notify = messages.channels(job.config)[channel]
            address = notify.webhook_env or notify.webhook.get_secret_value().rpartition("/")[2]
            if address in down:
                raise DeliveryError("status 404")
            sent.append((address, message))

    deliver(job, send)
    return sent


def failed_job(place, tables, cause="down"):
    job = make_job(place, config={"notify": tables})
    incidents.record_failure(job, "ingest", SourceError(cause), None)
    return job


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        ([hook("typo"), hook("b", kinds=["stale"])], [hook("b", kinds=["stale"])], []),
        ([hook("typo"), hook("b")], [hook("b")], []),
        ([hook("typo"), hook("b")], [hook("b"), hook("typo")], ["typo"]),
        ([hook("typo"), hook("b")], [hook("b"), hook("a")], ["a"]),
        ([hook("b"), hook("typo")], [hook("a")], ["a"]),
        ([hook("b"), hook("typo")], [hook("b2"), hook("a"), hook("c")], ["a"]),
        ([hook("typo")], [{"webhook_env": "HOOK"}], ["HOOK"]),
        ([hook("typo")], [hook("typo", kinds=["stale"])], []),
        ([hook("typo")], [hook("a", panels=["fred-md"])], []),
        ([hook("typo"), hook("typo", kinds=["run-failed"])], [hook("typo")], ["typo"]),
    ],
)
def test_a_waiting_message_follows_its_channel(tmp_path, before, after, expected):
    sent_by(failed_job(tmp_path, before), down=["typo"])
    job = make_job(tmp_path, config={"notify": after})
    assert [address for address, _ in sent_by(job)] == expected
    assert sent_by(job) == []
    assert b"hooks.invalid" not in job.database.file.read_bytes()


def test_a_message_for_a_removed_channel_waits_until_its_alert_is_acknowledged(url):
    job = failed_job(url, [hook("a")])
    sent_by(job, down=["a"])
    sent_by(make_job(url))
    with job.database.writing() as connection:
        (message,) = overview.waiting_rows(connection)
        assert "no channel of the configuration" in message["last_error"]
        alerts.acknowledge(connection, [message["alert_id"]])
        assert overview.waiting_rows(connection) == []
    assert [address for address, _ in sent_by(job)] == ["a"]  # the channel is back


def test_the_waiting_messages_of_release_1_go_out_once_each(url, tmp_path):
    config = release_1.copy_files(tmp_path, "https://hooks.invalid")
    (job,) = plan_jobs(["growing"], config, release_1.load(url))
    sent = sent_by(job, down=["first"]) + sent_by(job) + sent_by(job)
    assert [address for address, _ in sent] == ["ALERT_WEBHOOK", "second", "first"]
    assert {message.payload["kind"] for _, message in sent} == {"count-changed"}


def test_a_message_that_was_held_up_says_that_its_alert_has_resolved(tmp_path):
    job = failed_job(tmp_path, [hook("prompt"), hook("late")])
    ((_, prompt),) = sent_by(job, down=["late"])
    store_and_estimate(job, raw_panel())
    ((_, late),) = sent_by(job)
    assert "resolved" not in prompt.subject + prompt.body
    assert late.subject.endswith("(resolved)")
    assert "resolved in vintage 2016-09" in late.body
    assert (prompt.payload["resolved_in"], late.payload["resolved_in"]) == (None, "2016-09")


@given(words=st.integers(0, 900), word=st.text("ab@é ", min_size=1, max_size=9), late=st.booleans())
def test_a_message_fits_and_keeps_its_cause_its_remedy_and_its_id(words, word, late):
    text = f"Cause {word * words} remedy."
    row = messages.trial_message().payload | {"message": text, "resolved_in": late and "2016-09"}
    message = messages.alert_message(row)
    assert len(f"{message.subject}\n{message.body}") <= messages.MAX_CHARACTERS
    assert all(part in message.body for part in ("Cause ", " remedy.", row["id"]))
    assert message.payload["message"] == text


def test_markup_is_made_inert_and_ordinary_names_are_left_alone():
    inert = messages.inert("<!channel> @here [a](b) {{ token }} *x* `y` \x1b[2J \u202e")
    assert not set(inert) & set("<>@[]{}*`\x1b\u202e")
    ordinary = "S&P 500, une_rt_m.DE, data/panel.csv: 0.25"
    assert messages.inert(ordinary) == ordinary
    assert messages.markdown_text("a|<b>\n![c]") == "a&#124;&#60;b&#62; &#33;&#91;c&#93;"


@pytest.mark.parametrize("defused", [messages.inert, messages.markdown_text])
def test_a_bare_address_is_no_link(defused):
    text = "https://a.example/x WWW.a.example example.com"
    assert defused(text) == "https：//a．example/x WWW．a.example example．com"


def test_a_teams_workflow_gets_an_adaptive_card_and_other_webhooks_none(webhook):
    message = messages.trial_message()
    workflow = "/powerautomate/automations/direct/workflows/4f/triggers/manual/paths/invoke?sig=x"
    for path in (workflow, ""):
        webhooks.post(Notify(webhook=webhook.url + path), message)
    teams, plain = webhook.received
    (attachment,) = teams["attachments"]
    assert teams["type"] == "message"
    assert attachment["contentType"] == "application/vnd.microsoft.card.adaptive"
    assert attachment["content"]["type"] == "AdaptiveCard"
    shown = [block["text"] for block in attachment["content"]["body"]]
    assert shown == [message.subject, *message.body.split("\n\n")]
    assert plain == {key: teams[key] for key in [*message.payload, "text"]}


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("http://127.0.0.1:{port}/" + TOKEN, "ConnectError.*refused"),
        ("127.0.0.1:{port}/" + TOKEN, "protocol"),
        (" ", "not set"),
    ],
)
def test_a_webhook_that_fails_gives_the_cause_and_not_the_address(monkeypatch, address, cause):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("HOOK", address.format(port=deaf.getsockname()[1]))
        with pytest.raises(DeliveryError, match=cause) as caught:
            webhooks.post(Notify(webhook_env="HOOK"), messages.trial_message())
    assert TOKEN not in str(caught.value)
