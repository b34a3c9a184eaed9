"""Whether a result is current. It is fresh exactly when its fingerprint is that of today's inputs."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, Generic, overload

from django.db import Error
from django.db.models import Count, OuterRef, Q, QuerySet, Subquery, Sum

from core.calculations._earlier import is_accepted
from core.calculations.base import Calculation, CalculationName, SplitCalculation, calculation, calculations, to_json
from core.calculations.reading import confirmations_in_use, one_reading, shared
from core.calculations.tracking import asking_for, finding_results, reading_inputs
from core.db import leased, outages
from core.errors import InputError
from core.models import Audited, Job, Part, Result
from core.models._contents import Inputs, Output

logger = logging.getLogger(__name__)
JOB_LEASE = "job"
PART_LEASE = "part"
MAX_ATTEMPTS = 5
_batch: ContextVar[tuple[type[Audited], set[int]] | None] = ContextVar("batch", default=None)


class State(StrEnum):
    FRESH = "fresh"
    STALE = "stale"
    RUNNING = "running"
    FAILED = "failed"
    CANCELLED = "cancelled"


@dataclass(frozen=True)
class Status(Generic[Inputs, Output]):
    calculation: Calculation[Any, Inputs, Output]
    subject: Any
    state: State
    latest: Result[Inputs, Output] | None  # The newest result, whether or not it is current.
    fingerprint: str = ""  # Of today's inputs; empty when they cannot be read.
    error: str = ""
    progress: float | None = None  # From 0 to 1, where running work can tell.
    waiting_for: Status | None = None
    inputs_json: str = field(default="", repr=False)
    seconds_left: float | None = None  # At the pace so far, with the workers that are on it now.

    @property
    def fresh(self) -> bool:
        return self.state is State.FRESH

    @property
    def result(self) -> Result[Inputs, Output] | None:
        """The result that may be shown as current."""
        return self.latest if self.fresh else None

    @property
    def token(self) -> str:
        """Changes whenever a page that shows this status should be drawn again."""
        return f"{self.state}-{self.latest.pk if self.latest else 0}-{self.fingerprint[:12]}-{self.progress or 0:.2f}"


class UpstreamPending(Exception):
    def __init__(self, upstream: Status) -> None:
        self.upstream = upstream


@overload
def require(name: CalculationName[Inputs, Output], subject: Audited) -> Result[Inputs, Output]: ...
@overload
def require(name: str, subject: Audited) -> Result: ...
def require(name: str, subject: Audited) -> Result:
    """Another calculation's fresh result, for use in ``inputs``. Until there is one, the caller is not fresh either."""
    upstream = status(name, subject)
    if upstream is None:
        raise InputError(f"{subject} has no {calculation(name).title.lower()}: it is retired or incomplete.")
    if upstream.result is None:
        raise UpstreamPending(upstream)
    return upstream.result


@overload
def results(name: CalculationName[Inputs, Output], subject: Audited) -> QuerySet[Result[Inputs, Output]]: ...
@overload
def results(name: str, subject: Audited) -> QuerySet[Result]: ...
def results(name: str, subject: Audited) -> QuerySet[Result]:
    """Every result that the subject has had, newest first."""
    found: QuerySet[Result] = Result.objects.filter(calculation=name, subject_id=subject.pk)
    return found.order_by("-id")


@overload
def status(name: CalculationName[Inputs, Output], subject: Audited | int) -> Status[Inputs, Output] | None: ...
@overload
def status(name: str, subject: Audited | int) -> Status | None: ...
def status(name: str, subject: Audited | int) -> Status | None:
    """None for something that the calculation does not cover, such as a retired record."""
    pk: Any = getattr(subject, "pk", subject)
    batch = _batch.get()
    # Whoever asks about one subject of a batch will ask about the others next.
    together = batch[1] if batch and batch[0] is calculation(name).model and pk in batch[1] else [pk]
    return statuses(name, together if readings.get() is None else [pk]).get(pk)


@overload
def statuses(
    name: CalculationName[Inputs, Output], subjects: Iterable[Audited | int] | None = None
) -> dict[int, Status[Inputs, Output]]: ...
@overload
def statuses(name: str, subjects: Iterable[Audited | int] | None = None) -> dict[int, Status]: ...
def statuses(name: str, subjects: Iterable[Audited | int] | None = None) -> dict[int, Status]:
    """By primary key, for the given subjects or for all."""
    pks: list[Any] | None = None if subjects is None else [getattr(subject, "pk", subject) for subject in subjects]
    asking_for(calculation(name))
    with one_reading():
        if pks is None or readings.get() is not None:
            return _read(name, pks)
        known: dict[int, Status | None] = shared(("statuses", name), dict)
        if lacking := [pk for pk in pks if pk not in known]:
            found = _read(name, lacking)
            known |= found | {pk: None for pk in lacking if pk not in found}
        wanted = set(pks)
        return {pk: each for pk, each in known.items() if each and pk in wanted}


def judged_so_far() -> list[Status]:
    """Every status that this reading has judged by primary key, those upstream included."""
    known: list[dict[int, Status | None]] = [shared(("statuses", each.name), dict) for each in calculations()]
    return [status for by_pk in known for status in by_pk.values() if status]


def _read(name: str, pks: list[int] | None) -> dict[int, Status]:
    declared, confirmations = calculation(name), None if readings.get() is not None else confirmations_in_use()
    with finding_results(declared):
        if confirmations is None:
            return _compare_all(
                declared, declared.subjects() if pks is None else declared.subjects().filter(pk__in=pks)
            )
        listed = confirmations.results(name, pks)
        held = {pk: result for pk, result in listed.items() if result}
        found = _as_confirmed(declared, held) if held else {}
        if not confirmations.lists_every_subject or len(held) < len(listed):
            if pks is None:
                found |= _compare_all(declared, declared.subjects().exclude(pk__in=held))
            elif rest := set(pks) - held.keys():
                found |= _compare_all(declared, declared.subjects().filter(pk__in=rest))
        if held and len(found) > len(held):  # Being unverified must not move a subject to the end.
            found = {pk: found[pk] for pk in declared.subjects().filter(pk__in=found).values_list("pk", flat=True)}
        return found


def _as_confirmed(declared: Calculation[Any], result_ids: dict[int, int]) -> dict[int, Status]:
    subjects = declared.subjects() if declared.shows_prefetched else declared.model.objects.all()
    subjects = subjects.filter(pk__in=result_ids)
    latest = Result.objects.in_bulk(result_ids.values())
    return {
        each.pk: Status(declared, each, State.FRESH, result, result.fingerprint, inputs_json=result.inputs_json)
        for each in subjects
        for result in [latest[result_ids[each.pk]]]
    }


def _compare_all(declared: Calculation[Any], chosen: QuerySet[Any]) -> dict[int, Status]:
    name = declared.name
    newest = Result.objects.filter(calculation=name, subject_id=OuterRef("pk")).order_by("-id").values("id")[:1]
    found = list(chosen.annotate(latest_result_id=Subquery(newest)))
    if not found:
        return {}
    latest = Result.objects.in_bulk([subject.latest_result_id for subject in found if subject.latest_result_id])
    jobs = Job.objects.filter(calculation=name, subject_id__in=[subject.pk for subject in found])
    job_of = {job.subject_id: job for job in jobs}
    running = shared("running jobs", lambda: leased(JOB_LEASE))
    token = _batch.set((declared.model, {subject.pk for subject in found}))
    try:
        judged = {
            subject.pk: _judge(declared, subject, latest.get(subject.latest_result_id), job_of.get(subject.pk), running)
            for subject in found
        }
    finally:
        _batch.reset(token)
    return _with_parts(judged, job_of) if isinstance(declared, SplitCalculation) else judged


def _with_parts(judged: dict[int, Status], job_of: dict[int, Job]) -> dict[int, Status]:
    """Add what the parts tell: progress, time left, and whether a worker is on one."""
    held, done = leased(PART_LEASE), Q(seconds__isnull=False)
    parts = Part.objects.filter(job__in=job_of.values()).values("job__subject_id", "fingerprint")
    for row in parts.annotate(
        total=Sum("weight"),
        done=Sum("weight", filter=done, default=0),
        spent=Sum("seconds", default=0),
        busy=Count("pk", filter=Q(pk__in=[0, *held])),
    ):
        current = judged[row["job__subject_id"]]
        if current.fresh or row["fingerprint"] != current.fingerprint:
            continue
        left = row["spent"] * (row["total"] / row["done"] - 1) / max(len(held), 1) if row["done"] else None
        state = State.RUNNING if row["busy"] and current.state is State.STALE else current.state
        progress = row["done"] / row["total"] if row["total"] else 0.0
        judged[current.subject.pk] = replace(current, state=state, progress=progress, seconds_left=left)
    return judged


@dataclass(frozen=True)
class Reading:
    """A status that was asked for, and those that its inputs asked for in turn."""

    status: Status
    used: list[Reading]


# Set a list here to learn which results are read. See ``core.provenance``.
readings: ContextVar[list[Reading] | None] = ContextVar("readings", default=None)


def _judge(
    declared: Calculation[Any], subject: Any, latest: Result | None, job: Job | None, running: set[int]
) -> Status:
    if (outer := readings.get()) is None:
        return _compare(declared, subject, latest, job, running)
    used: list[Reading] = []
    token = readings.set(used)
    try:
        outer.append(Reading(_compare(declared, subject, latest, job, running), used))
    finally:
        readings.reset(token)
    return outer[-1].status


def _compare(
    declared: Calculation[Any], subject: Any, latest: Result | None, job: Job | None, running: set[int]
) -> Status:
    stale = Status(declared, subject, State.STALE, latest)
    try:
        with reading_inputs():
            inputs_json = to_json(declared.inputs(subject))
    except UpstreamPending as pending:
        upstream = pending.upstream
        error = upstream.error and f"{upstream.calculation.title} of {upstream.subject}: {upstream.error}"
        return replace(stale, state=upstream.state, error=error, progress=upstream.progress, waiting_for=upstream)
    except Error:
        raise
    except Exception as error:
        return replace(stale, state=State.FAILED, error=cause(error))
    stale = replace(stale, fingerprint=declared.fingerprint(inputs_json), inputs_json=inputs_json)
    if latest and latest.fingerprint == stale.fingerprint:
        return replace(stale, state=State.FRESH)
    if latest and is_accepted(declared, latest, inputs_json):
        return replace(stale, state=State.FRESH, fingerprint=latest.fingerprint, inputs_json=latest.inputs_json)
    if job and job.cancelled:
        return replace(stale, state=State.CANCELLED)
    if job and job.fingerprint == stale.fingerprint and job.error:
        return replace(stale, state=State.FAILED, error=job.error)
    return replace(stale, state=State.RUNNING) if job and job.pk in running else stale


def cause(error: Exception) -> str:
    """What to tell the user about a failure."""
    if isinstance(error, InputError | ValueError) and str(error):
        return str(error)
    logger.error("A calculation failed unexpectedly.", exc_info=error)
    if outages._is_timeout(error):
        return "The database stopped a statement that took too long. A site administrator can raise statement_timeout."
    return f"Internal error ({type(error).__name__}); the server's log has the details."


def worker_died(attempts: int) -> str:
    return f"The worker died {attempts} times on these inputs; it may have run out of memory."
