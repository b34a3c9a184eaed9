"""Messages expire by the database's clock, whatever the clocks of their sender and their worker."""

import json
import os
import time
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest
import redis
from celery.exceptions import Ignore
from django.db import OperationalError

from core import tasks
from core.work.queue import send
from riskregister import _expiry, startup
from riskregister.celery import app
from riskregister.embedded import Valkey
from riskregister.embedded.presence import wait_until
from riskregister.models import Pulse
from riskregister.processes import BEAT

# The scheduler, with the two clocks that it reads set back by an hour.
LATE_SCHEDULER = """
import datetime, runpy, time
import celery

true_time = time.time
time.time = lambda: true_time() - 3600
true_now = celery.Celery.now
celery.Celery.now = lambda app: true_now(app) - datetime.timedelta(hours=1)
runpy.run_module("celery", run_name="__main__")
"""


@pytest.fixture
def machine(db, monkeypatch):
    """`machine(6)` goes on as a new process whose clock is 6 s ahead."""

    def become(ahead_s, *, new_process=True):
        moved = SimpleNamespace(time=lambda: time.time() + ahead_s, monotonic=time.monotonic)
        monkeypatch.setattr(_expiry, "time", moved)
        monkeypatch.setattr(app, "now", lambda: datetime.fromtimestamp(moved.time(), UTC))
        if new_process:
            monkeypatch.setattr(_expiry, "clock", _expiry.DatabaseClock())

    return become


def sent_headers(lifetime_s):
    assert send("core.tasks.dispatch", queue="clocks", lifetime_s=lifetime_s)
    with redis.Redis(unix_socket_path=str(Valkey(startup.current_home()).socket)) as broker:
        return json.loads(broker.lpop("clocks"))["headers"]


def is_run(headers):
    assert headers["expires"] is None
    tasks.dispatch.push_request(**headers)
    try:
        tasks.dispatch.before_start("id", (), {})
    except Ignore:
        return False
    finally:
        tasks.dispatch.pop_request()
    return True


@pytest.mark.parametrize(("sender_s", "worker_s"), [(0, 0), (-3600, 0), (3600, 0), (0, 3600), (3600, -3600)])
def test_a_message_lives_for_its_lifetime_whatever_the_clocks(machine, sender_s, worker_s):
    machine(sender_s)
    young, old = sent_headers(120), sent_headers(120)
    old[_expiry.HEADER] -= 130  # As if it had waited that long.
    machine(worker_s)
    assert is_run(young) and not is_run(old)


def test_a_clock_that_is_set_is_compared_again_and_warned_of_once(machine, caplog):
    machine(0)
    sent_headers(120)
    assert "clock" not in caplog.text
    for ahead_s in (-3600, -7200):
        machine(ahead_s, new_process=False)
        assert sent_headers(120)[_expiry.HEADER] == pytest.approx(time.time() + 120, abs=30)
    assert caplog.text.count("s behind the database's") == 1


def test_without_the_database_a_message_is_sent_and_keeps(machine, monkeypatch):
    def refuse():
        raise OperationalError("connection refused")

    monkeypatch.setattr(_expiry, "_behind_s", refuse)
    machine(-3600)
    headers = sent_headers(4)
    assert _expiry.HEADER not in headers and is_run(headers)


@pytest.mark.thorough
def test_a_late_scheduler_s_ticks_run_and_old_messages_do_not(capfd, worker, monkeypatch, tmp_path):
    def finished():
        return dict(Pulse.objects.values_list("task", "finished_at"))

    def has_caught_up():
        Pulse.objects.filter(task="schedules").delete()
        send("reports.tasks.tick_schedules")
        return wait_until(lambda: "schedules" in finished(), 90)

    worker.processes["beat"].kill()
    assert has_caught_up()
    Pulse.objects.all().delete()
    for _ in range(200):
        app.send_task("core.tasks.deliver_mail", headers={_expiry.HEADER: time.time() - 60})
    assert has_caught_up() and "mail" not in finished()

    Pulse.objects.all().delete()
    (tmp_path / "late_scheduler.py").write_text(LATE_SCHEDULER)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    worker.start("late beat", ["late_scheduler", *BEAT[1:]])
    ticks = set()

    def keeps_ticking():
        ticks.update(Pulse.objects.filter(task="dispatch").values_list("finished_at", flat=True))
        return len(ticks) >= 3

    assert wait_until(keeps_ticking, 120)
    assert "s behind the database's" in capfd.readouterr().err
