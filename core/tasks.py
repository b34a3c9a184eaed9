"""Celery tasks. Each only wakes code whose state is in PostgreSQL, so a lost or repeated message does no harm."""

from celery import shared_task
from celery.signals import worker_ready

from core import mail
from core.calculations import dispatch as dispatching
from core.calculations import parts, running
from core.files import uploads
from core.work.queue import send


@shared_task
def dispatch() -> None:
    dispatching.dispatch()


@shared_task
def sweep() -> None:
    dispatching.sweep()
    uploads.drop_expired()


@shared_task
def run_job(calculation: str, subject_id: int) -> None:
    running._run_if_pending(calculation, subject_id)


@shared_task
def run_part() -> None:
    if parts.work(recruit=True):
        running._combine_finished()
        dispatching.dispatch()  # Calls for the next part, and sends the jobs that waited for this one.


@shared_task
def deliver_mail() -> None:
    mail.deliver()


@worker_ready.connect
def sweep_at_start(**_: object) -> None:
    """An upgrade may have brought new method versions."""
    send("core.tasks.sweep")
