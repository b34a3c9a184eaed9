"""Dropping old messages by the database's clock, which is the only one that senders and workers share.

Celery stamps `expires` by the sender's clock and judges it by the worker's, so a sender that is a few seconds behind
has all its ticks dropped. Here each such stamp is replaced as the message leaves.
"""

import logging
import time
from datetime import datetime
from typing import Any

from celery.contrib.django.task import DjangoTask
from celery.exceptions import Ignore
from django.db import Error, connection

from riskregister.embedded import ServiceError

logger = logging.getLogger("riskregister.clock")
HEADER = "database_deadline"
COMPARE_EVERY_S = 30
NOTABLE_S = 5


class DatabaseClock:
    """This machine's clock, corrected by its last comparison with the database's."""

    def __init__(self) -> None:
        self.behind_s: float | None = None
        self.compared_at = self.compared_at_monotonic = float("-inf")
        self.has_warned = False

    def now(self) -> float | None:
        """Seconds since 1970, or None if the database has not answered yet."""
        elapsed_s = time.monotonic() - self.compared_at_monotonic
        if elapsed_s > COMPARE_EVERY_S or abs(time.time() - self.compared_at - elapsed_s) > 1:  # The clock was set.
            self.compare()
        return None if self.behind_s is None else time.time() + self.behind_s

    def compare(self) -> None:
        try:
            self.behind_s = _behind_s()
        except (Error, ServiceError):
            self.behind_s = None  # Messages then keep, which is harmless. Whatever needs the database reports it.
        self.compared_at, self.compared_at_monotonic = time.time(), time.monotonic()
        if self.behind_s is not None and abs(self.behind_s) > NOTABLE_S and not self.has_warned:
            self.has_warned = True
            logger.warning(
                "This machine's clock is %.0f s %s the database's. Work goes on, but sign-in and report schedules "
                "need the right time: synchronise the clocks.",
                abs(self.behind_s),
                "behind" if self.behind_s > 0 else "ahead of",
            )


def _behind_s() -> float:
    was_open = connection.connection is not None
    try:
        connection.ensure_connection()
        asked_at = time.time()
        with connection.wrap_database_errors:  # On the bare session, since this is no query of the caller's.
            (answer,) = connection.connection.execute("SELECT clock_timestamp()").fetchone()
        return float(answer.timestamp() - (asked_at + time.time()) / 2)
    finally:
        if not was_open:  # The scheduler and a worker's parent process keep none.
            connection.close()


clock = DatabaseClock()


def restamp(headers: dict[str, Any], **_: object) -> None:
    """Receives `before_task_publish`."""
    if expires := headers.get("expires"):
        headers["expires"] = None
        lifetime_s = datetime.fromisoformat(expires).timestamp() - time.time()
        if (now := clock.now()) is not None:
            headers[HEADER] = now + lifetime_s


class Task(DjangoTask):
    def before_start(self, *_: object) -> None:
        deadline = self.request.get(HEADER)
        if deadline is not None and (now := clock.now()) is not None and now > deadline:
            raise Ignore
