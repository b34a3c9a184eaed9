"""Requests that answer with a job's outcome, and so have to wait for it."""

import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from django.db import connection

from core._background import running, services, threads, workers
from core._background.kinds import A, Kind
from core.db import leased, outages
from core.limits.rates import TooManyRequests
from core.models import BackgroundJob, User

# In each web process. Every waiting request holds a database connection.
MAX_WAITING = 16
MAX_WAITING_PER_ORGANISATION = 8
PATIENCE_S = 60  # With workers that take no job at all, as when they cannot reach the broker.
FIRST_POLL_S, LAST_POLL_S = 0.05, 0.5

_waiting: Counter[int | None] = Counter()  # By organisation.
_lock = threading.Lock()


def start(
    kind: type[Kind[A]],
    arguments: A,
    *,
    title: str,
    user: User,
    wait: bool,
    token_id: int | None = None,
    file: IO[bytes] | None = None,
) -> BackgroundJob:
    """Ask for a job, and wake a worker. With ``wait``, the job has ended when this returns."""

    def ask(*, capped: bool) -> BackgroundJob:
        return services.ask(kind, arguments, title=title, user=user, token_id=token_id, file=file, capped=capped)

    if not wait:
        job = ask(capped=True)
        if not job.is_finished:
            workers.call()
        return job
    with _place(user):  # Taken first, so that a refused request leaves no job behind.
        # Jobs that wait for a worker that is not there must not stop a request that needs none.
        return _wait(ask(capped=workers.served_queue() is not None))


def wait_for(job: BackgroundJob, user: User) -> BackgroundJob:
    with _place(user):
        return _wait(job)


@contextmanager
def _place(user: User) -> Iterator[None]:
    organisation = user.organisation_id
    with _lock:
        if _waiting.total() >= MAX_WAITING or _waiting[organisation] >= MAX_WAITING_PER_ORGANISATION:
            cause = "Too many requests are waiting for reports and loads. Try again when one has been answered."
            raise TooManyRequests(cause, services.RETRY_AFTER_S)
        _waiting[organisation] += 1
    try:
        yield
    finally:
        with _lock:
            _waiting[organisation] -= 1


def _wait(job: BackgroundJob) -> BackgroundJob:
    """Where no worker does the job, this process does."""
    if job.is_finished:
        return job
    threads.step_aside()
    # No worker can see a job whose transaction is still open.
    alone = connection.in_atomic_block or not workers.call()
    pause_s, idle_since = FIRST_POLL_S, time.monotonic()
    while not job.is_finished:
        if not (alone and _run_here(job)):
            time.sleep(pause_s)
            pause_s = min(1.5 * pause_s, LAST_POLL_S)
            if leased(workers.LEASE):
                idle_since = time.monotonic()
            is_forsaken = time.monotonic() - idle_since > PATIENCE_S
            alone = alone or is_forsaken or workers.served_queue() is None or not workers.call_if_due()
        job.refresh_from_db()
    return job


def _run_here(job: BackgroundJob) -> bool:
    try:
        return running.run(job)
    except Exception as error:
        if not outages.is_outage(error):
            raise
        connection.close()  # The time limit ends a job's session. In a real outage, the next query fails too.
        job.refresh_from_db()
        if not job.is_finished:
            raise
        return True
