"""Computing results. Workers and commands share this code, and a lease keeps them from doing the same job twice."""

import json
from collections.abc import Callable, Iterable
from typing import Any, overload

from django.db import OperationalError
from django.db.models import Exists, F, OuterRef
from django.db.models.functions import Greatest

from core import audit
from core.access import System
from core.calculations import parts
from core.calculations._graph import graph
from core.calculations.base import CalculationName, SplitCalculation, prepare_subjects, to_json
from core.calculations.dispatch import _enqueue, _request_dependants
from core.calculations.status import (
    JOB_LEASE,
    MAX_ATTEMPTS,
    State,
    Status,
    cause,
    results,
    status,
    statuses,
    worker_died,
)
from core.db import lease, outages, snapshot
from core.errors import InputError
from core.models import Audited, Job, Part, Result
from core.models._contents import Inputs, Output
from core.work import progress

MAX_ROUNDS = 20
WORKER = System("riskregister", channel="worker")


def run(name: str, subject_id: int, *, wait: bool = False, retry: bool = False) -> None:
    """Bring one result up to date. Safe to call at any time and any number of times.

    Inputs are read and the result is stored under one lease, so work on old inputs never follows a newer result.
    """
    job, _ = Job.objects.get_or_create(calculation=name, subject_id=subject_id)
    outages.return_attempts()
    jobs = Job.objects.filter(pk=job.pk)
    while True:
        with lease(JOB_LEASE, job.pk, wait=wait) as won:
            if not won:
                return
            if retry:
                jobs.update(error="", attempts=0, cancelled=False)
                retry = False
            job.refresh_from_db()
            try:
                with snapshot():
                    position = audit.head().position
                    current = status(name, subject_id)
            except OperationalError as error:
                if outages._is_timeout(error):  # It stays stale until the next change or sweep asks for it.
                    jobs.update(handled=Greatest("handled", job.requested))
                raise
            if current is None or current.fingerprint != job.fingerprint:
                Part.objects.filter(job=job).delete()
            if current and current.state in (State.STALE, State.RUNNING):
                if current.waiting_for:
                    return  # Still pending: it is sent again when the upstream job ends.
                if not _attempt(job, current, position):
                    return  # Still pending, until its parts are done.
            # Also when nothing was stored: a failure, a cancel, or the end of either can be a dependant's input.
            _request_dependants(name, subject_id)
            jobs.update(handled=Greatest("handled", job.requested))
        # A message for a newer request may have come and gone while the lease was held.
        if not jobs.filter(requested__gt=F("handled")).exists():
            return


def _run_if_pending(name: str, subject_id: int) -> None:
    """What a worker does with a message. Several may come for one job, and the first has then done the work."""
    if Job.objects.filter(calculation=name, subject_id=subject_id, requested__gt=F("handled")).exists():
        run(name, subject_id)
        _enqueue()


def _combine_finished() -> None:
    """Called by the worker that has computed a part, because combining a large study would hold up the quick queue."""
    own = Part.objects.filter(job=OuterRef("pk"))
    finished = Job.objects.filter(Exists(own), ~Exists(own.filter(seconds=None)), requested__gt=F("handled"))
    for name, subject_id in finished.filter(calculation__in=graph()).values_list("calculation", "subject_id"):
        run(name, subject_id)


def _attempt(job: Job, current: Status, position: int) -> bool:
    """Returns False while the job waits for its parts."""
    jobs = Job.objects.filter(pk=job.pk)
    attempts = job.attempts if job.fingerprint == current.fingerprint else 0
    if attempts >= MAX_ATTEMPTS:
        jobs.update(error=worker_died(attempts))
        return True
    jobs.update(fingerprint=current.fingerprint, attempts=attempts + 1, error="")
    declared = current.calculation
    try:
        # Parsed again, so that compute sees exactly what the result keeps.
        inputs = json.loads(current.inputs_json)
        output = _split(job, current, inputs) if isinstance(declared, SplitCalculation) else declared.compute(inputs)
        if output is None:
            jobs.update(attempts=0)
            parts.call_for_work()
            return False
        output_json = to_json(output)
        with audit.recording(WORKER):
            result = Result.objects.create(
                calculation=declared.name,
                subject_id=job.subject_id,
                fingerprint=current.fingerprint,
                method_version=declared.version,
                seed=inputs.get("seed"),
                audit_position=position,
                inputs_json=current.inputs_json,
                output_json=output_json,
            )
            declared.store(current.subject, result)
            jobs.update(attempts=0)
            Part.objects.filter(job=job).delete()
    except Exception as error:
        if outages.is_outage(error):
            outages.excuse(jobs.filter(fingerprint=current.fingerprint))
            raise  # The job stays pending.
        jobs.update(error=cause(error), attempts=0)
    return True


def _split(job: Job, current: Status, inputs: dict[str, Any]) -> Any:
    """The output, or None while parts are open. Undoing an edit takes the earlier output, and no new work."""
    declared: Any = current.calculation
    if earlier := results(declared.name, current.subject).filter(fingerprint=current.fingerprint).first():
        return earlier.output
    return (
        declared.combine(inputs, parts.outputs(job)) if parts.plan(job, declared, current.fingerprint, inputs) else None
    )


def _settle(current: Status, *, long: bool, retry: bool, report: Callable[[Status], None] | None) -> None:
    """Compute what a status waits for, then the result itself."""
    if current.waiting_for:
        _settle(current.waiting_for, long=long, retry=retry, report=report)
    if long or current.calculation.queue == "default":
        if report:
            report(current)
        name, pk = current.calculation.name, current.subject.pk
        run(name, pk, wait=True, retry=retry)
        if isinstance(current.calculation, SplitCalculation):
            with progress.task(f"Computing {name} of {current.subject}", 1) as bar:
                while parts.work(job=Job.objects.get(calculation=name, subject_id=pk), wait=True):
                    if (report or progress.is_shown()) and (progressed := status(name, pk)):
                        bar.done = progressed.progress or 0
                        if report:
                            report(progressed)
            run(name, pk, wait=True)


@overload
def refresh(
    name: CalculationName[Inputs, Output], subjects: Iterable[Audited | int] | None = None
) -> dict[int, Status[Inputs, Output]]: ...
@overload
def refresh(name: str, subjects: Iterable[Audited | int] | None = None) -> dict[int, Status]: ...
def refresh(name: str, subjects: Iterable[Audited | int] | None = None) -> dict[int, Status]:
    """Compute here and now what is stale and quick. Long work is left to the workers, so check what comes back."""
    prepare_subjects()
    found = statuses(name, subjects)
    for _ in range(MAX_ROUNDS):
        behind = {pk: old for pk, old in found.items() if old.state in (State.STALE, State.RUNNING)}
        for current in progress.counted(behind.values(), f"Computing {name}", unit="results"):
            _settle(current, long=False, retry=False, report=None)
        latest = statuses(name, behind) if behind else {}
        found = {pk: latest.get(pk, old) for pk, old in found.items() if pk in latest or pk not in behind}
        if all(_blocker(new) == _blocker(behind[pk]) for pk, new in latest.items() if not new.fresh):
            break
    return found


def _blocker(current: Status) -> tuple[str, int, str]:
    while current.waiting_for:
        current = current.waiting_for
    return current.calculation.name, current.subject.pk, current.fingerprint


def recompute(*, report: Callable[[Status], None] | None = None) -> list[Status]:
    """Return when nothing is stale, with or without workers.

    Cancelled work is resumed and failures are tried once more. What then fails or is cancelled is returned.
    """
    prepare_subjects()
    for round_number in range(MAX_ROUNDS):
        failed, settled = [], True
        pending = list(Job.objects.filter(requested__gt=F("handled")).values_list("pk", "requested"))
        declarations = [node.calculation for node in graph().values()]
        for declared in progress.counted(declarations, "Looking for stale results", unit="calculations"):
            found = statuses(declared.name).values()
            for current in progress.counted(found, f"Computing {declared.name}", unit="results"):
                if current.state in (State.FAILED, State.CANCELLED) and round_number:
                    failed.append(current)
                elif not current.fresh:
                    settled = False
                    _settle(current, long=True, retry=not round_number, report=report)
        if settled:
            _mark_handled(pending)
            return failed
    raise InputError("The inputs keep changing, so some results are still stale. Try again when the edits have ended.")


def _mark_handled(pending: list[tuple[int, int]]) -> None:
    """For jobs that were requested before a look at every result, their dependants' too, found nothing to do."""
    for pk, requested in pending:
        Job.objects.filter(pk=pk).update(handled=Greatest("handled", requested))
