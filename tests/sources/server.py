"""A stand-in on 127.0.0.1 for FRED-MD, FRED, fredgraph, Eurostat and the ECB.

It refuses what the services refuse, and can fail in the ways that they do::

    with Server() as server:
        server.add_fred_md("2024-08", content, current=True)
        server.answer(Answer(503), cut(content), path="current.csv")  # twice, then as usual
        fetch(panel, server.services())  # or put server.environment in the environment
"""

import io
import threading
import time
import zipfile
from dataclasses import dataclass
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, unquote, urlsplit

from prefect_factorwatch.config import Services
from tests.sources.contracts import FRED_KEY, PAGE, Answer, Ecb, Eurostat, Fred, Table

__all__ = ["FRED_KEY", "PAGE", "STALL", "Answer", "Server", "Table", "cut", "zipped"]

STALL = Answer(hang_up=True, delay=1)

_SERVICES = ("fred_md", "fred", "fredgraph", "eurostat", "ecb")


def cut(content):
    """An answer that breaks off half way."""
    return Answer(200, content, sent=len(content) // 2)


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@dataclass(frozen=True)
class Seen:
    path: str
    query: dict[str, list[str]]
    headers: Message
    time: float


class Server:
    """Attributes to set: `files` (bytes by path), `down`, and `absent`, the answer to any other
    path. `fred`, `eurostat` and `ecb` hold each service's data. `requests` lists what was asked."""

    def __init__(self):
        self.files, self.requests = {}, []
        self.fred, self.eurostat, self.ecb = Fred(), Eurostat(), Ecb()
        self.down, self.absent = False, Answer(404, PAGE)
        self._scripted = []
        self._lock = threading.Lock()
        self._http = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._http.respond = self._respond
        self.url = f"http://127.0.0.1:{self._http.server_port}"

    def __enter__(self):
        threading.Thread(target=self._http.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *exception):
        self._http.shutdown()
        self._http.server_close()

    @property
    def environment(self):
        """The variables that point every source at this server."""
        urls = {f"FACTORWATCH_{name.upper()}_URL": f"{self.url}/{name}/" for name in _SERVICES}
        return urls | {"no_proxy": "127.0.0.1"}

    def services(self, **settings):
        """Settings that point at this server, and hardly wait."""
        urls = {f"{name}_url": f"{self.url}/{name}/" for name in _SERVICES}
        quick = {
            "retry_wait_seconds": 0,
            "queue_wait_seconds": 0.001,
            "fred_requests_per_second": 1e4,
        }
        return Services(**urls | quick | settings)

    def add_fred_md(self, label, content, *, kind="md", current=False):
        folder = f"/fred_md/{'monthly' if kind == 'md' else 'quarterly'}"
        self.files[f"{folder}/{label}-{kind}.csv"] = content
        if current:
            self.files[f"{folder}/current.csv"] = content

    def answer(self, *answers, path=""):
        """Give these answers, once each, to the next requests whose address contains `path`."""
        self._scripted += [(path, answer) for answer in answers]

    def _respond(self, target, headers):
        parts = urlsplit(target)
        path, query = unquote(parts.path), parse_qs(parts.query)
        with self._lock:
            self.requests.append(Seen(path, query, headers, time.time()))
            if self.down:
                return Answer(hang_up=True)
            for position, (wanted, _) in enumerate(self._scripted):
                if wanted in target:
                    return self._scripted.pop(position)[1]
            if path in self.files:
                return Answer(200, self.files[path])
            service, _, rest = path[1:].partition("/")
            if service == "fredgraph" and "httpx" not in headers["User-Agent"]:
                return STALL
            routes = {
                "fred": self.fred.api,
                "fredgraph": self.fred.graph,
                "eurostat": self.eurostat.respond,
                "ecb": self.ecb.respond,
            }
            return routes[service](rest, query) if service in routes else self.absent


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        answer = self.server.respond(self.path, self.headers)
        time.sleep(answer.delay)
        if answer.hang_up:
            return
        body = answer.body.encode() if isinstance(answer.body, str) else answer.body
        try:
            self.send_response(answer.status)
            length = {"Content-Length": str(len(body))} if answer.states_length else {}
            for name, value in (length | answer.headers).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body[: answer.sent])
        except ConnectionError:
            pass  # The client gave up, as some tests want it to.

    def log_message(self, *arguments):
        pass
