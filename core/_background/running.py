"""Doing jobs. Workers and web processes share this code, and a lease keeps two from doing the same job."""

import io
import json
import logging
import threading
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial

from django.conf import settings
from django.db import Error, connection, transaction
from django.db.models import Max
from django.db.models.functions import Now

from core import audit
from core._background import files, kinds, reuse, services, workers
from core._background.kinds import CodedError, Output, Work, forbidden, kind_named
from core.db import fetch, lease, leased, outages
from core.errors import ConflictError, InputError
from core.models import BackgroundJob, User
from core.models._background import UNFINISHED
from core.tables import Refused
from core.work import progress

logger = logging.getLogger(__name__)
State = BackgroundJob.State
MAX_ATTEMPTS = 3
REPORT_EVERY_S = 0.5


class _EndedElsewhere(Exception):
    """The job was given up while it ran, so what it was about to store must be rolled back."""


def run_next() -> None:
    """Do the job whose turn it is, if there is one, and call a worker for the rest."""
    services.drop_expired()
    if any(run(job, recruit=True) for job in _in_turn()) and workers.unattended().exists():
        workers.call()


def _in_turn() -> list[BackgroundJob]:
    """Organisations take turns. Within one, loads and submissions go first, and then the oldest."""
    jobs = BackgroundJob.objects.all()
    running = Counter(job.organisation_id for job in jobs.filter(pk__in=leased(workers.LEASE)))
    started = jobs.exclude(started_at=None).values_list("organisation").annotate(Max("started_at"))
    last_turn = {organisation: moment.timestamp() for organisation, moment in started}

    def rank(job: BackgroundJob) -> tuple[int, float, bool, int]:
        writes = False
        with suppress(InputError):  # An unknown kind fails when it is run.
            writes = kind_named(job.kind).writes
        return running[job.organisation_id], last_turn.get(job.organisation_id, 0), not writes, job.pk

    return sorted(workers.unattended(), key=rank)


def run(job: BackgroundJob, *, recruit: bool = False) -> bool:
    """False if the job has ended, is in other hands, or must wait for others of its organisation."""
    with _turn(job.organisation_id) as has_turn:
        if not has_turn:
            return False
        with lease(workers.LEASE, job.pk) as won:
            outages.return_attempts()
            current = BackgroundJob.objects.filter(pk=job.pk, state__in=UNFINISHED).first() if won else None
            if current is None:
                return False
            if recruit and workers.unattended().exists():
                workers.call()
            _attempt(current)
    return True


@contextmanager
def _turn(organisation_id: int | None) -> Iterator[bool]:
    """An organisation has a few leases, and each of its running jobs holds one. Site administrators count as one."""
    for number in range(settings.JOBS_PER_ORGANISATION):
        with lease(f"background turn of {organisation_id}", number) as won:
            if won:
                yield True
                return
    yield False


def _attempt(job: BackgroundJob) -> None:
    """The attempt is counted before the work, so that a job that kills its worker is not tried for ever."""
    if job.attempts >= MAX_ATTEMPTS:
        cause = f"The worker died {job.attempts} times on this job; it may have run out of memory. Nothing was stored."
        services.end(job, State.FAILED, cause, code="server_error")
        return
    this, started = BackgroundJob.objects.filter(pk=job.pk, state__in=UNFINISHED), time.monotonic()
    this.update(state=State.RUNNING, attempts=job.attempts + 1, started_at=Now(), step="", progress=None, reuse_key="")
    outcome = "done"
    try:
        with _watched(job):
            _work(job)
    except Exception as error:
        if outages.is_outage(error):
            outages.excuse(this)
            raise  # The job is not at fault, and runs again.
        _fail(job, error)
        outcome = "failed"
    about = {"task": "background job", "kind": job.kind, "job": job.pk, "outcome": outcome}
    logger.info("Job %s", outcome, extra=about | {"duration_ms": round(1000 * (time.monotonic() - started))})


def _asker(job: BackgroundJob) -> User:
    user: User = User.objects.select_related("organisation").get(pk=job.user_id)
    if not user.may_sign_in or (user.role, user.organisation_id) != (job.role, job.organisation_id):
        raise forbidden("Your account has changed since you asked for this. Nothing was done.")
    for guard in kinds.guards:
        guard(job)
    if job.token_id is not None:
        user.channel = "api"
    return user


def _work(job: BackgroundJob) -> None:
    kind, user, arguments = kind_named(job.kind), _asker(job), job.arguments
    kind.check(user, arguments)
    services.drop_oldest(user)
    with audit.attributed_to(user):
        key = ""
        if kind.reusable:
            kind.prepare(user, arguments)
            key = reuse.key_now(job)
            BackgroundJob.objects.filter(pk=job.pk).update(reuse_key=key)
        if same := reuse.done_with(key):
            shared = {name: getattr(same, name) for name in ("output_name", "filename", "content_type", "notices")}
            services.end(job, State.DONE, same.message, **shared)
        else:
            kind.run(Work(job, user, partial(_finish, job, key)), arguments)


def _finish(job: BackgroundJob, key: str, output: Output) -> None:
    if key and key != reuse.key_now(job):  # It may show either state, so it stands for neither.
        key = ""
    with transaction.atomic():
        ended = services.end(
            job,
            State.DONE,
            output.message,
            link=output.link,
            notices=[services.storable(notice) for notice in output.notices],
            output_name=files.keep(output.content) if output.content else "",
            filename=output.filename,
            content_type=output.content_type,
            reuse_key=key,
        )
        if not ended:
            raise _EndedElsewhere


def as_json(value: object) -> io.BytesIO:
    """For dataclasses, whose numbers may be NumPy's."""
    text = json.dumps(value, default=lambda each: each.item() if hasattr(each, "item") else vars(each))
    return io.BytesIO(text.encode())


def _fail(job: BackgroundJob, error: Exception) -> None:
    match error:
        case _EndedElsewhere():
            pass
        case Refused():
            with transaction.atomic():
                problems = files.keep(as_json(error.problems))
                services.end(job, State.FAILED, str(error), code="invalid_rows", output_name=problems)
        case CodedError():
            services.end(job, State.FAILED, str(error), code=error.code)
        case InputError():
            code = "conflict" if isinstance(error, ConflictError) else "refused"
            services.end(job, State.FAILED, str(error), code=code)
        case _:
            logger.error("Background job %s failed unexpectedly.", job.pk, exc_info=error)
            cause = f"Internal error ({type(error).__name__}); the server's log has the details. Nothing was stored."
            services.end(job, State.FAILED, cause, code="server_error")


@contextmanager
def _watched(job: BackgroundJob) -> Iterator[None]:
    """A thread reports progress and keeps the time limit. It has its own connection, outside the work's transaction."""
    if connection.in_atomic_block:  # No other connection can see this job yet.
        yield
        return
    ended = threading.Event()
    with progress._collected() as tasks:
        watcher = threading.Thread(target=_watch, args=[job, tasks, fetch("SELECT pg_backend_pid()")[0][0], ended])
        watcher.start()
        try:
            yield
        finally:
            ended.set()
            watcher.join()


def _watch(job: BackgroundJob, tasks: Sequence[progress.Task], backend_pid: int, ended: threading.Event) -> None:
    deadline = time.monotonic() + settings.JOB_TIME_LIMIT_S
    told: tuple[str, float | None] = ("", None)
    while not ended.wait(REPORT_EVERY_S):
        try:
            if time.monotonic() > deadline:
                _give_up(job, backend_pid)
                break
            if (now := _step(list(tasks))) != told:
                BackgroundJob.objects.filter(pk=job.pk, state=State.RUNNING).update(step=now[0], progress=now[1])
                told = now
        except Error:  # The work meets the same outage, and deals with it.
            connection.close()
    connection.close()


def _step(tasks: list[progress.Task]) -> tuple[str, float | None]:
    """The innermost task's name, and the share of the innermost one that can be counted."""
    if not tasks:
        return "", None
    shares = [round(min(task.done / task.total, 1), 2) for task in tasks if task.total]
    return services.storable(tasks[-1].title), shares[-1] if shares else None


def _give_up(job: BackgroundJob, backend_pid: int) -> None:
    """Ending the work's session rolls back what it has written, and frees its locks and its organisation's turn."""
    limit = f"{settings.JOB_TIME_LIMIT_S / 60:g} min"
    cause = f"The job was stopped at its time limit of {limit}. Nothing was stored. Ask for less at a time."
    if services.end(job, State.FAILED, cause, code="refused"):
        logger.warning("Background job %s was stopped at its time limit.", job.pk)
        fetch("SELECT pg_terminate_backend(%s)", [backend_pid])
