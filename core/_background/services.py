"""Asking for a job, cancelling one, and dropping old ones."""

import json
from datetime import timedelta
from typing import IO, Any

from django.db import transaction
from django.db.models import Q
from django.db.models.functions import Now

from core._background import files, reuse, workers
from core._background.kinds import A, Kind
from core._background.selectors import KEPT, KEPT_PER_USER, own
from core.db import lease, lock_for_transaction
from core.errors import ConflictError
from core.limits.rates import TooManyRequests
from core.models import BackgroundJob, User
from core.models._background import UNFINISHED

State = BackgroundJob.State
MAX_UNFINISHED_PER_USER = 10
MAX_UNFINISHED_PER_ORGANISATION = 30
MAX_WAIT_H = 6
RETRY_AFTER_S = 15


def ask(
    kind: type[Kind[A]],
    arguments: A,
    *,
    title: str,
    user: User,
    token_id: int | None = None,
    file: IO[bytes] | None = None,
    capped: bool = True,
) -> BackgroundJob:
    """A new job, or one of the user's that gives the same. The caller has checked the user's rights."""
    job = BackgroundJob(user_id=user.pk, role=user.role, organisation_id=user.organisation_id, token_id=token_id)
    job.kind, job.title, job.arguments_json = kind.name, storable(title), json.dumps(arguments, sort_keys=True)
    drop_expired()
    key = reuse.key_now(job) if kind.reusable else ""
    if done := reuse.done_with(key):
        return done
    with transaction.atomic():
        lock_for_transaction("background jobs of", user.organisation_id or 0)
        if file is None and (same := _under_way(job, kind, key)):
            return same
        if capped:
            _check_caps(user)
        if file is not None:
            job.input_name = files.keep(file)
        job.save()
    return job


def _under_way(job: BackgroundJob, kind: type[Kind[Any]], key: str) -> BackgroundJob | None:
    """One that waits has read nothing yet. One that runs may have read an older state of the register."""
    same = BackgroundJob.objects.filter(
        user_id=job.user_id,
        role=job.role,
        organisation=job.organisation_id,
        token_id=job.token_id,
        kind=job.kind,
        arguments_json=job.arguments_json,
        state__in=UNFINISHED,
    )
    if kind.writes:  # A second press of the button.
        return same.first()
    return same.filter(Q(state=State.WAITING) | (Q(reuse_key=key) & ~Q(reuse_key=""))).first()


def _check_caps(user: User) -> None:
    unfinished = BackgroundJob.objects.filter(state__in=UNFINISHED, organisation=user.organisation_id)
    if unfinished.filter(user_id=user.pk).count() >= MAX_UNFINISHED_PER_USER:
        cause = f"You have {MAX_UNFINISHED_PER_USER} jobs that wait or run, which is the limit."
        raise TooManyRequests(f"{cause} Wait for one to end, or cancel one under Jobs.", RETRY_AFTER_S)
    if unfinished.count() >= MAX_UNFINISHED_PER_ORGANISATION:
        cause = f"Your organisation has {MAX_UNFINISHED_PER_ORGANISATION} jobs that wait or run, which is the limit."
        raise TooManyRequests(f"{cause} Wait for one to end.", RETRY_AFTER_S)


def storable(text: str) -> str:
    """A message may quote a file or an address, and PostgreSQL stores no NUL and no lone surrogate."""
    return text.encode(errors="replace").decode().replace("\0", "\ufffd")


def end(job: BackgroundJob, state: str, message: str, **more: object) -> bool:
    """False if the job has ended already. Inside a transaction, it keeps everyone else from ending it."""
    unfinished = BackgroundJob.objects.filter(pk=job.pk, state__in=UNFINISHED)
    cleared = {"input_name": "", "step": "", "progress": None}
    return bool(unfinished.update(state=state, message=storable(message), finished_at=Now(), **cleared, **more))


def cancel(job: BackgroundJob) -> None:
    with lease(workers.LEASE, job.pk) as won:
        if not won:
            raise ConflictError("The job has started, so it can no longer be cancelled.")
        ended = end(job, State.CANCELLED, "The job was cancelled. Nothing was done.", code="conflict")
    job.refresh_from_db()
    if not ended and job.state != State.CANCELLED:
        raise ConflictError("The job has ended already.")


def drop_expired() -> None:
    """Also gives up the jobs that waited too long: nobody expects a load or a submission to be made the next day."""
    with lease("dropping background jobs", 0) as won:
        if not won:
            return
        for job in workers.unattended().filter(created_at__lt=Now() - timedelta(hours=MAX_WAIT_H)):
            cause = f"No worker did the job within {MAX_WAIT_H} hours, so it was given up. Nothing was done."
            end(job, State.FAILED, cause, code="conflict")
        BackgroundJob.objects.filter(finished_at__lt=Now() - KEPT).delete()
        files.drop_unused()


def drop_oldest(user: User) -> None:
    surplus = own(user).exclude(state__in=UNFINISHED).order_by("-finished_at")[KEPT_PER_USER:]
    BackgroundJob.objects.filter(pk__in=surplus.values("pk")).delete()
