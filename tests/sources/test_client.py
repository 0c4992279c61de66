import gzip
import itertools
import logging
import subprocess
import sys
import time
import traceback
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from prefect_factorwatch.core.errors import (
    ConfigError,
    PanelError,
    SourceError,
    SourceUnavailableError,
)
from prefect_factorwatch.sources import client, fetch, pacing
from prefect_factorwatch.sources.replies import Reply
from tests.sources.made import frame, panel, wide_csv
from tests.sources.server import PAGE, Answer, cut

VALUES = frame("AB")
BODY = wide_csv(VALUES)


@pytest.fixture
def get(server):
    server.files["/data"] = BODY

    def get(url=f"{server.url}/data", **settings):
        return fetch(panel({"type": "sdmx", "url": url}), server.services(**settings))

    return get


@pytest.fixture
def waits(monkeypatch):
    waits = []
    monkeypatch.setattr(client, "time", SimpleNamespace(sleep=waits.append, monotonic=time.time))
    return waits


@pytest.mark.parametrize(
    "failure",
    [
        *(Answer(status, PAGE) for status in (408, 429, 500, 502, 503)),
        Answer(200, b""),
        Answer(hang_up=True),
        cut(BODY),
    ],
)
def test_a_passing_fault_is_retried_and_then_reported(server, get, failure):
    server.answer(failure, failure)
    assert get(retries=2).values.equals(VALUES)
    server.answer(failure, failure)
    with pytest.raises(SourceUnavailableError, match=r"/data .*\(2 attempts\)"):
        get(retries=1)


def test_a_cut_is_noticed_without_a_stated_length(server, get):
    whole = Answer(200, BODY, states_length=False)
    server.answer(Answer(200, BODY, states_length=False, sent=len(BODY) - 4), whole, whole, whole)
    assert get().values.equals(VALUES)


@pytest.mark.parametrize("status", [400, 401, 403, 404, 406, 423, 501])
def test_a_lasting_fault_is_not_retried(server, get, status):
    server.answer(Answer(status, "Their own words."))
    with pytest.raises(SourceError, match=f"{status}: Their own words") as caught:
        get()
    assert not isinstance(caught.value, SourceUnavailableError)
    assert len(server.requests) == 1


def test_a_slow_service_times_out(server, get):
    server.answer(Answer(200, BODY, delay=1))
    with pytest.raises(SourceUnavailableError, match="timeout_seconds"):
        get(timeout_seconds=0.05, retries=0)


def test_waits_grow_and_follow_retry_after(server, get, waits):
    server.answer(Answer(503), Answer(503), Answer(429), Answer(429, headers={"Retry-After": "7"}))
    get(retries=4, retry_wait_seconds=2)
    assert waits == [2, 4, 40, 7]


def test_retry_after_may_be_a_date_or_nonsense(server, get, waits):
    for value in (formatdate(0, usegmt=True), "soon"):
        server.answer(Answer(503, headers={"Retry-After": value}))
    get(retry_wait_seconds=1)
    assert waits == [0, 2]


def test_a_wait_beyond_the_limit_ends_the_attempt(server, get, waits):
    server.answer(Answer(503, headers={"Retry-After": "3600"}))
    with pytest.raises(SourceUnavailableError, match="Try again in 3600 s"):
        get()
    assert waits == []


@pytest.mark.parametrize("body", [PAGE, "\ufeff\n <?xml version='1.0'?><GenericData/>", "hello"])
def test_status_200_is_not_yet_data(server, get, body):
    server.answer(Answer(200, body))
    with pytest.raises(PanelError) as caught:
        get()
    assert caught.value.received == body.encode()


@pytest.mark.parametrize(
    "answer",
    [
        Answer(200, b"0" * 20_000),
        Answer(200, b"0" * 20_000, states_length=False),
        Answer(200, gzip.compress(b"0" * 20_000), {"Content-Encoding": "gzip"}),
    ],
)
def test_the_download_limit(server, get, answer):
    server.answer(answer)
    with pytest.raises(SourceError, match=r"more than 0\.01 MB"):
        get(max_download_mb=0.01)
    assert len(server.requests) == 1


def test_redirects_and_gzip_without_a_header(server, get):
    server.answer(Answer(302, headers={"Location": "/moved"}))
    server.files["/moved"] = gzip.compress(BODY)
    assert get().values.equals(VALUES)
    assert "sdmx.data+csv" in server.requests[0].headers["Accept"]


def test_the_proxy_comes_from_the_environment(server, get, monkeypatch):
    monkeypatch.setenv("no_proxy", "")
    monkeypatch.delenv("NO_PROXY", raising=False)
    monkeypatch.setenv("http_proxy", server.url.replace("//", "//proxy:open-sesame@"))
    assert get().values.equals(VALUES)
    assert "Proxy-Authorization" in server.requests[0].headers
    monkeypatch.setenv("http_proxy", server.url.replace("http://", "ftp://proxy:open-sesame@"))
    with pytest.raises(ConfigError, match="HTTP_PROXY") as caught:
        get()
    assert caught.value.__context__ is None


@pytest.mark.parametrize("status", [None, 200, 400, 503])
def test_credentials_in_an_address_show_nowhere(server, get, caplog, status):
    password, token = "open-sesame", "token-0123456789"
    url = server.url.replace("//", f"//me:{password}@") + f"/data?format=csv&auth={token}"
    caplog.set_level(logging.DEBUG)
    server.answer(*[Answer(status, f"no {password} or {token}")] * (2 if status else 0))
    try:
        shown = repr(get(url, retries=1).origins)
        assert "format=csv" in shown
    except (SourceError, PanelError) as error:
        shown = "".join(traceback.format_exception(error)) + repr(vars(error))
    assert server.requests[0].query["auth"] == [token]
    assert "Authorization" in server.requests[0].headers
    assert password not in shown + caplog.text and token not in shown + caplog.text


@pytest.fixture
def clock(monkeypatch, tmp_path):
    """A clock that only sleeping moves."""
    clock = SimpleNamespace(now=0.0, time=lambda: clock.now)
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + seconds)
    monkeypatch.setattr(pacing, "time", clock)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    return clock


def test_threads_share_the_rate_limit(clock):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(pacing.wait_turn, itertools.repeat("fred"), [0.5] * 9))
    pacing.wait_turn("another", 0.5)
    assert clock.now == 4


def test_processes_share_the_rate_limit(clock, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    script = f"import runpy; runpy.run_path({pacing.__file__!r})['wait_turn']('fred', 0.5)"
    subprocess.run([sys.executable, "-c", script], check=True)
    pacing.wait_turn("fred", 0.5)
    assert clock.now == 0.5


def test_the_rate_limit_holds_without_a_writable_folder(clock, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "gone"))
    pacing.wait_turn("fred", 0.5)
    assert clock.now == 0.5


@given(
    st.sampled_from([b"", b"{", b'{"error":', b'{"warning":[', b"<", b"<error "]),
    st.one_of(st.binary(), st.sampled_from([b"1}", b"[]}", b"[null]}", b"{}}", b'code="x">'])),
)
def test_any_error_body_gives_one_printable_line(start, rest):
    assert str(Reply("here", 400, start + rest)).isprintable()
