"""Long work as many short parts, which any worker takes in turn. Finished parts survive every interruption."""

import json
import logging
import time
from collections.abc import Iterator
from typing import Any

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet

from core.calculations._sharing import jobs_in_turn
from core.calculations.base import SplitCalculation, calculation, calculations, to_json
from core.calculations.status import MAX_ATTEMPTS, PART_LEASE, cause, worker_died
from core.db import lease, leased, outages
from core.models import Job, Part
from core.work.queue import send

logger = logging.getLogger(__name__)
CANDIDATES = 20
MESSAGE_LIFETIME_S = 20  # Each part sends new messages, so old ones need not pile up.


def plan(job: Job, declared: SplitCalculation[Any], fingerprint: str, inputs: dict[str, Any]) -> bool:
    """Make sure that the job has the parts for these inputs and no others. Returns whether all are done."""
    mine = Part.objects.filter(job=job, fingerprint=fingerprint)
    if not mine.exists():
        specs = declared.parts(inputs)
        with transaction.atomic():
            Part.objects.filter(job=job).delete()
            Part.objects.bulk_create(
                Part(
                    job=job,
                    fingerprint=fingerprint,
                    method_version=declared.version,
                    spec_json=to_json(spec),
                    weight=spec.get("weight", 1),
                )
                for spec in specs
            )
    return not mine.filter(seconds=None).exists()


def outputs(job: Job) -> Iterator[bytes]:
    """In the order of the plan, whoever computed them and when, and one at a time."""
    for pk in list(Part.objects.filter(job=job).order_by("pk").values_list("pk", flat=True)):
        yield bytes(Part.objects.values_list("output", flat=True).get(pk=pk) or b"")


def open_parts() -> QuerySet[Part]:
    """During an upgrade, a worker leaves alone what was planned for another version of its method."""
    known = Q(pk__in=[])
    for each in calculations():
        known |= Q(job__calculation=each.name, method_version=each.version)
    parts = Part.objects.filter(known, seconds=None, job__cancelled=False, job__error="")
    return parts.filter(fingerprint=F("job__fingerprint"))


def call_for_work() -> None:
    send("core.tasks.run_part", queue=SplitCalculation.queue, lifetime_s=MESSAGE_LIFETIME_S)


def work(*, job: Job | None = None, wait: bool = False, recruit: bool = False) -> bool:
    """Compute one open part, and say whether there was one.

    With ``wait``, a part that another worker holds is waited for. With ``recruit``, idle workers are called first.
    """
    candidates, held = open_parts().filter(job=job) if job else open_parts(), leased(PART_LEASE)
    for job_id in jobs_in_turn(candidates, held)[:CANDIDATES]:
        free = candidates.filter(job=job_id).exclude(pk__in=held).order_by("pk").values_list("pk", flat=True)
        if any(_try(pk, wait=False, recruit=recruit) for pk in free[:CANDIDATES]):
            return True
    if wait and (taken := candidates.order_by("pk").values_list("pk", flat=True).first()):
        _try(taken, wait=True, recruit=False)
        return True
    return False


def _try(pk: int, *, wait: bool, recruit: bool) -> bool:
    with lease(PART_LEASE, pk, wait=wait) as won:
        outages.return_attempts()
        part = open_parts().select_related("job").filter(pk=pk).first() if won else None
        if part is None:
            return False
        if recruit:
            call_for_work()
        _compute(part)
    # The job stays pending while it has parts, so the next dispatch sends it at once and it combines them.
    unfinished = Part.objects.filter(job=OuterRef("pk"), seconds=None)
    Job.objects.filter(~Exists(unfinished), pk=part.job_id).update(enqueued_at=None)
    return True


def _compute(part: Part) -> None:
    this, job = Part.objects.filter(pk=part.pk), Job.objects.filter(pk=part.job_id, fingerprint=part.fingerprint)
    if part.attempts >= MAX_ATTEMPTS:
        this.update(attempts=0)
        job.update(error=worker_died(part.attempts), enqueued_at=None)
        return
    declared = calculation(part.job.calculation)
    assert isinstance(declared, SplitCalculation)
    this.update(attempts=part.attempts + 1)
    started = time.monotonic()
    try:
        output = declared.compute_part(json.loads(part.spec_json))
        this.update(output=output, seconds=time.monotonic() - started)
        outcome = "done"
    except Exception as error:
        if outages.is_outage(error):
            outages.excuse(this)
            raise
        this.update(attempts=0)
        job.update(error=cause(error), enqueued_at=None)  # The next dispatch sends the job, which then ends.
        outcome = "failed"
    about = {"task": "part", "calculation": declared.name, "subject": part.job.subject_id, "part": part.pk}
    duration_ms = round(1000 * (time.monotonic() - started))
    logger.info("Part %s", outcome, extra=about | {"outcome": outcome, "duration_ms": duration_ms})
