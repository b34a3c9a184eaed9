"""The Celery app, and the `worker` fixture that other tests stand on."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from celery import current_app

from riskregister import startup
from riskregister.celery import app
from riskregister.embedded import Valkey
from riskregister.embedded.presence import wait_until


def test_every_thread_publishes_to_the_homes_broker():
    with ThreadPoolExecutor(1) as pool:
        address = pool.submit(lambda: current_app.conf.broker_url).result()
    assert address == Valkey(startup.current_home()).url


@pytest.mark.thorough
def test_beat_keeps_the_worker_dispatching(worker):
    def dispatches():
        (statistics,) = app.control.inspect(timeout=10, limit=1).stats().values()
        return statistics["total"].get("core.tasks.dispatch", 0)

    assert wait_until(lambda: dispatches() >= 2, 60)
