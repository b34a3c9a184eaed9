"""A small register's data, and ways to watch its processes."""

import json
import re
import socket
import threading
import time
from contextlib import suppress
from urllib.parse import urlsplit

from tests.simulation.study_support import SCENARIOS

PATIENCE_S = 400
INSTALLATIONS = "name,operator,kind,latitude,longitude,water_depth_m\nAlpha,Alpha Energy,FPSO,58.1,-3.05,49\n"


def python(register, code, **env):
    """Run code in the site's shell, and return what it prints. One process for many steps saves their starts."""
    return register.run("shell", "--no-imports", "-c", code, **env).stdout


def load_site(register, then=""):
    python(
        register,
        "from tests.factories import *\n"
        f"load_text('installations', {INSTALLATIONS!r})\nload_text('scenarios', {SCENARIOS!r})\n{then}",
    )


def lines(process, **wanted):
    """The log lines that have these fields. Every whole line must be JSON."""
    parsed = [json.loads(line) for line in process.log.read_text().split("\n")[:-1]]
    return [line for line in parsed if wanted.items() <= line.items()]


def wait_for(condition, *processes):
    """Fails at once if one of the processes ends. It asks seldom, to leave them the processor."""
    deadline = time.monotonic() + PATIENCE_S
    while all(each.poll() is None for each in processes) and not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)
    assert [each.poll() for each in processes] == [None] * len(processes)


def wait_for_line(process, pattern):
    wait_for(lambda: re.search(pattern, process.log.read_text()), process)
    return re.search(pattern, process.log.read_text())


def address_of(web):
    return "http://" + wait_for_line(web, r"Listening on ([\d.:]+)")[1]


def end(*processes):
    """SIGTERM must be enough, and count as success."""
    for process in processes:
        process.terminate()
    assert [process.wait(PATIENCE_S) for process in processes] == [0] * len(processes)


class Relay:
    """A TCP relay to a test server, so that a test can lose its own connections and leave the server alone."""

    def __init__(self, url):
        self.target = urlsplit(url)
        self.listener = socket.create_server(("127.0.0.1", 0))
        login = self.target.netloc.rpartition("@")[0]
        here = f"127.0.0.1:{self.listener.getsockname()[1]}"
        self.url = self.target._replace(netloc=f"{login}@{here}" if login else here).geturl()
        self.mode, self.sockets = "open", []
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.sockets.append(self.listener)
        self.switch("closed")

    def switch(self, mode):
        """`open` relays, `silent` takes bytes and never answers, `closed` hangs up."""
        self.mode = mode
        while mode != "silent" and self.sockets:
            with self.sockets.pop() as each, suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self.listener.accept()
                if self.mode == "closed":
                    client.close()
                    continue
                server = socket.create_connection((self.target.hostname, self.target.port))
                self.sockets += [client, server]
                for ends in ((client, server), (server, client)):
                    threading.Thread(target=self._pump, args=ends, daemon=True).start()

    def _pump(self, source, sink):
        with suppress(OSError):
            while data := source.recv(65536):
                if self.mode == "open":
                    sink.sendall(data)
        with suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)
