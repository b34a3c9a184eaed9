"""Celery tasks. Each only wakes code whose state is in PostgreSQL, so a lost or repeated message does no harm."""

from typing import Any

from celery import shared_task
from celery.signals import worker_ready

from core import mail
from core._background import running as background
from core._background import services, workers
from core.calculations import dispatch as dispatching
from core.calculations import parts, running
from core.files import uploads
from core.mail import _sending
from core.work.queue import send


@shared_task
def dispatch() -> None:
    dispatching.dispatch()
    workers.call_if_due()


@shared_task
def sweep() -> None:
    dispatching.sweep()
    uploads.drop_expired()
    services.drop_expired()


@shared_task
def run_job(calculation: str, subject_id: int) -> None:
    running._run_if_pending(calculation, subject_id)


@shared_task
def run_part() -> None:
    if parts.work(recruit=True):
        running._combine_finished()
        dispatching.dispatch()  # Calls for the next part, and sends the jobs that waited for this one.


# Acknowledged at once, so that no broker gives up on a long job. An interrupted one is found in the database.
@shared_task(acks_late=False)
def _run_background_job() -> None:
    background.run_next()


@shared_task
def deliver_mail() -> None:
    if not _sending.outbox.has_waiting_work():
        _sending.outbox.run(mail.deliver)


@worker_ready.connect
def sweep_at_start(**_: object) -> None:
    """An upgrade may have brought new method versions."""
    send("core.tasks.sweep")


@worker_ready.connect
def _announce(sender: Any, **_: object) -> None:
    workers.announce([queue.alias or queue.name for queue in sender.app.amqp.queues.consume_from.values()])
