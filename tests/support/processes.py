"""`cli` and `worker`: real processes on the test database."""

import os
import subprocess
import sys

import pytest
import redis

from riskregister import startup
from riskregister.celery import app
from riskregister.embedded import Valkey
from riskregister.embedded.presence import wait_until
from riskregister.processes import BEAT, Children, worker_arguments

COMMAND = [sys.executable, "-m", "riskregister"]


def run_command(*arguments, env=None, **options):
    """Run `riskregister ARGUMENTS` to its end. `env` adds to the environment; the rest is for subprocess.run."""
    options = {"capture_output": True, "text": True, "timeout": 180, **options}
    return subprocess.run([*COMMAND, *map(str, arguments)], env={**os.environ, **(env or {})}, **options)


@pytest.fixture
def cli(transactional_db):
    """`cli("export", "scenarios")` gives a CompletedProcess with text `stdout` and `stderr`, whatever its status."""
    return run_command


@pytest.fixture
def worker(transactional_db, monkeypatch):
    """A Celery worker on both queues, and beat. They end before the tables are flushed, and start on empty queues."""
    monkeypatch.setenv("CELERY_SKIP_CHECKS", "1")  # They import every page. The tests of `serve` run them.
    with redis.Redis(unix_socket_path=str(Valkey(startup.current_home()).socket)) as broker:
        broker.flushall()
        with Children(grace_s=0) as children:
            children.start("worker", worker_arguments("default,simulation", concurrency=2))
            children.start("beat", BEAT)
            ready = wait_until(lambda: children.ended() or app.control.ping(timeout=0.2, limit=1), 90)
            assert ready and not children.ended(), "The worker did not start: see the captured stderr."
            yield children
        broker.flushall()
