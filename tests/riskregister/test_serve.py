"""`serve` and `stop` with real processes."""

import http.client
import os
import re
import signal
import socket
import subprocess
from contextlib import closing, contextmanager

import psutil
import pytest

from riskregister.celery import app
from riskregister.embedded import Postgres
from riskregister.embedded.presence import wait_until
from tests.support.processes import COMMAND, run_command


@contextmanager
def serving(**variables):
    """The `serve` process and its port. On the way out, checks that none of its children outlives it."""
    with subprocess.Popen(
        [*COMMAND, "serve", "--port", "0"],
        env={**os.environ, **variables},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as server:
        try:
            address = re.search(r"http://127\.0\.0\.1:(\d+)/", server.stdout.readline())
            assert address, server.stderr.read()
            children = children_of(server)
            yield server, int(address[1])
        finally:
            server.terminate()
    assert wait_until(lambda: not any(map(is_alive, children)), 30)


def children_of(server, word="-m"):
    descendants = psutil.Process(server.pid).children(recursive=True)
    return [child for child in descendants if is_alive(child, word)]


def is_alive(process, word="-m"):
    try:
        return word in process.cmdline()
    except psutil.NoSuchProcess:  # a zombie too
        return False


def get(port, path):
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as client:
        client.request("GET", path)
        response = client.getresponse()
        return response.status, response.getheader("Location"), response.read().decode()


def served_queues():
    replies = app.control.inspect(timeout=0.5).active_queues() or {}
    return sorted([queue["name"] for queue in queues] for queues in replies.values())


def test_serves_pages_and_every_queue_until_ctrl_c(cli):
    with serving() as (server, port):
        status, sign_in, _ = get(port, "/")
        assert status == 302
        static_file = re.search(r'"(/static/[^"]+)"', get(port, sign_in)[2])[1]
        assert get(port, static_file)[0] == 200
        listening = {
            connection.laddr
            for child in children_of(server)
            for connection in child.net_connections("inet")
            if connection.status == psutil.CONN_LISTEN
        }
        assert listening == {("127.0.0.1", port)}
        assert wait_until(lambda: served_queues() == [["background"], ["default"], ["simulation"]], 90)
        assert "served already" in cli("serve", "--port", "0").stderr

        server.send_signal(signal.SIGINT)
        said = server.communicate(timeout=60)[1]
        assert said.startswith("The register has no account yet.")
        assert said.endswith("riskregister adduser admin --role administrator\nStopping.\n")
        assert server.returncode == 0


@pytest.mark.thorough
def test_a_crashed_database_is_started_again_and_stop_ends_everything(new_home):
    variables = {"RISKREGISTER_HOME": str(new_home.path)}
    database = Postgres(new_home)
    with serving(**variables) as (server, _):
        crashed = database.presence.path.read_text()
        os.kill(int(crashed), signal.SIGKILL)
        assert wait_until(lambda: database.presence.path.read_text() != crashed and database.answers(), 60)

        assert run_command("stop", env=variables).stderr == "Stopped the server, Valkey, PostgreSQL.\n"
        assert server.wait(60) == 0
    assert not database.presence.is_held()


@pytest.mark.thorough
def test_a_dying_child_is_reported_and_ends_the_rest(transactional_db):
    with serving() as (server, _):
        children_of(server, "beat")[0].kill()
        assert "The scheduler ended with signal 9" in server.communicate(timeout=60)[1]
        assert server.returncode == 1


@pytest.mark.thorough
@pytest.mark.skipif(not psutil.LINUX, reason="needs Linux's parent-death signal")
def test_children_end_when_serve_is_killed(transactional_db):
    with serving() as (server, _):
        assert len(children_of(server)) >= 4
        server.kill()


@pytest.mark.thorough
def test_a_busy_port_is_reported(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = cli("serve", "--port", port)
    assert result.returncode == 1
    assert result.stderr == f"Error: Port {port} is in use. Choose another: riskregister serve --port N\n"
