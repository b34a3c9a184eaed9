"""Which workers there are for jobs, and waking one."""

import secrets
import threading
import time
from collections.abc import Collection
from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.db import Error, connection
from django.db.models import Q, QuerySet
from django.db.models.functions import Now

from core.db import fetch, lease, leased
from core.models import BackgroundJob
from core.models._background import UNFINISHED
from core.work.queue import _send_limited

QUEUE = "background"
# In order of preference. On the simulation queue a job waits for no study, only for the parts under way: the
# messages that call for parts expire within seconds.
QUEUES = (QUEUE, "simulation")
LEASE = "background job"
CALL_AGAIN_AFTER = timedelta(seconds=5)
RECONNECT_S = 3
KILL_AFTER_S = 30  # Past its time limit, a job that has not noticed loses its process.


def announce(queues: Collection[str]) -> None:
    """Hold a lease for as long as this worker lives, so that every process knows of it, and of its death."""
    if served := [queue for queue in QUEUES if queue in queues]:
        threading.Thread(target=_stay_present, args=[served[0]], daemon=True).start()


def _stay_present(queue: str) -> None:
    while True:
        with suppress(Error), lease(f"{queue} worker", secrets.randbelow(2**31)) as won:
            while won:
                time.sleep(RECONNECT_S)
                fetch("SELECT 1")  # Raises once the session, and with it the lease, is lost.
        with suppress(Error):
            connection.close()
        time.sleep(RECONNECT_S)


def present(queue: str) -> int:
    return len(leased(f"{queue} worker"))


def served_queue() -> str | None:
    """None if no worker would take a job."""
    return next((queue for queue in QUEUES if present(queue)), None)


def unattended() -> QuerySet[BackgroundJob]:
    """Those that wait, and those whose worker died."""
    return BackgroundJob.objects.filter(state__in=UNFINISHED).exclude(pk__in=leased(LEASE))


def call() -> bool:
    """Wake one worker, and say whether there is one that can be reached."""
    queue, limit_s = served_queue(), settings.JOB_TIME_LIMIT_S + KILL_AFTER_S
    return queue is not None and _send_limited("core.tasks._run_background_job", (), queue, time_limit_s=limit_s)


def call_if_due() -> bool:
    """Makes up for lost messages and dead workers. False if a call was due and reached nobody."""
    due = unattended().filter(Q(called_at=None) | Q(called_at__lt=Now() - CALL_AGAIN_AFTER))
    free = BackgroundJob.objects.filter(pk__in=list(due.values_list("pk", flat=True)), state__in=UNFINISHED)
    return call() if free.update(called_at=Now()) else True
