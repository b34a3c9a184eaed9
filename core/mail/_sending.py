"""Talking to a mail server, which may take ten minutes to answer.

In a worker that happens on threads beside the tasks, so the queue's other work never waits for it.
"""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from smtplib import SMTPRecipientsRefused, SMTPResponseException

from celery import current_task
from celery.signals import worker_process_shutdown
from django.db import connection

logger = logging.getLogger(__name__)
stopping = threading.Event()


def is_final(error: Exception) -> bool:
    """Whether the server answered 5xx, after which a client should not ask again (RFC 5321, section 4.2.1)."""
    if isinstance(error, SMTPRecipientsRefused):
        return all(500 <= code < 600 for code, _ in error.recipients.values())
    return isinstance(error, SMTPResponseException) and 500 <= error.smtp_code < 600


def is_in_worker() -> bool:
    return bool(current_task) and not (current_task.request.called_directly or current_task.request.is_eager)


class Sender:
    """One thread in each worker process, started on first use. Outside a worker, the caller does the work itself."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "mail")
        self._latest: Future[None] | None = None
        worker_process_shutdown.connect(self._finish, weak=False)

    def run(self, work: Callable[[], None]) -> None:
        if is_in_worker():
            self._latest = self._thread.submit(_run_and_disconnect, work)
        else:
            work()

    def has_waiting_work(self) -> bool:
        return self._latest is not None and not (self._latest.running() or self._latest.done())

    def _finish(self, **_: object) -> None:
        """A message that the server is taking would be sent again if the process ended now."""
        stopping.set()
        self._thread.shutdown()


def _run_and_disconnect(work: Callable[[], None]) -> None:
    try:
        work()
    except Exception:
        logger.exception("Sending mail was interrupted.")
    finally:
        connection.close()


outbox = Sender()
unstored = Sender()  # For mail that a user is waiting for, and that must not stand behind the outbox.
