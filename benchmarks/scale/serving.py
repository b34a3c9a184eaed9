"""The web server, the worker and the scheduler as `serve` runs them, and a signed-in visitor."""

import gzip
import http.client
import socket
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from django.conf import settings
from django.test import Client

from api.services import create_token, revoke_token
from benchmarks import harness
from benchmarks.scale.generated import ACTOR
from core import calculations
from core.calculations.confirming import confirm
from core.calculations.reading import confirmations_in_use
from core.db import fetch
from core.models import User
from riskregister.processes import BEAT, Children, web_arguments, worker_arguments
from riskregister.server import DEFAULT_WORKERS, HOST

SETTLE_S = 900


@dataclass(frozen=True)
class Answer:
    status: int
    seconds: float
    cpu_s: float  # Of the web process alone.
    queries: int
    sent_bytes: int
    text: str


class Visitor:
    """One user with a browser's session and an API token, on a connection that stays open."""

    def __init__(self, user: User, port: int) -> None:
        self.user, client = user, Client()
        client.force_login(user)
        self.token, secret = create_token(user=user, actor=ACTOR, name=f"Benchmark {time.time_ns()}", scopes=["read"])
        cookie = client.cookies[settings.SESSION_COOKIE_NAME]
        self._browser = {"Cookie": f"{cookie.key}={cookie.value}", "Accept-Encoding": "gzip"}
        self._program = {"Authorization": f"Bearer {secret}", "Accept-Encoding": "gzip"}
        self._port = port

    @contextmanager
    def open(self, url: str, headers: Mapping[str, str] | None = None) -> Iterator[http.client.HTTPResponse]:
        connection = http.client.HTTPConnection(HOST, self._port, timeout=600)
        try:
            own = self._program if url.startswith("/api/v1/") else self._browser
            connection.request("GET", url, headers={**own, **(headers or {})})
            yield connection.getresponse()
        finally:
            connection.close()

    def get(self, url: str, headers: Mapping[str, str] | None = None) -> Answer:
        start = time.perf_counter()
        with self.open(url, headers) as response:
            body = response.read()
        seconds, header = time.perf_counter() - start, response.headers
        text = (gzip.decompress(body) if header["Content-Encoding"] == "gzip" else body).decode()
        cpu_s, queries = float(header["Benchmark-Cpu"]), int(header["Benchmark-Queries"])
        return Answer(response.status, seconds, cpu_s, queries, len(body), text)


@dataclass(frozen=True)
class Site:
    visitors: dict[str, Visitor]  # By role.
    web_pid: int

    def web_memory_mb(self) -> float:
        """The resident size of the largest web process, now."""
        pids = Path(f"/proc/{self.web_pid}/task/{self.web_pid}/children").read_text().split()
        return max(int(Path(f"/proc/{pid}/statm").read_text().split()[1]) for pid in pids) * 4096 / 1e6


@contextmanager
def site() -> Iterator[Site]:
    confirm(wait=True)  # The workers would do it too, a second at a time.
    with Children() as children:
        with socket.create_server((HOST, 0)) as listener:
            port, arguments = listener.getsockname()[1], web_arguments(listener.fileno())
            arguments[arguments.index("riskregister.wsgi")] = "benchmarks.scale.wsgi"
            children.start("web server", arguments, pass_fds=[listener.fileno()])
        children.start("worker", worker_arguments("default", DEFAULT_WORKERS))
        children.start("simulation worker", worker_arguments("simulation", 1))
        children.start("scheduler", BEAT)
        names = {"editor": "editor1", "reviewer": "reviewer", "administrator": "administrator"}
        visitors = {role: Visitor(User.objects.get(username=name), port) for role, name in names.items()}
        try:
            settle()
            yield Site(visitors, children.processes["web server"].pid)
        finally:
            for visitor in visitors.values():
                revoke_token(number=visitor.token.pk, actor=ACTOR)


def settle() -> None:
    """Wait until the workers have confirmed every result, and have nothing left to do."""
    deadline, quiet = time.monotonic() + SETTLE_S, 0
    while quiet < 5:
        with calculations.viewing():
            confirmations = confirmations_in_use()
            confirmed = confirmations is not None and confirmations.unverified() == set()
        busy = fetch(
            "SELECT count(*) FROM pg_stat_activity WHERE xact_start IS NOT NULL AND pid <> pg_backend_pid()"
            " AND backend_type = 'client backend'"
        )[0][0]
        quiet = quiet + 1 if confirmed and not busy else 0
        harness.expect(time.monotonic() < deadline, "the workers did not confirm every result")
        time.sleep(0.1)
