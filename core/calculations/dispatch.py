"""Turning changes into jobs. The audit chain is the change feed, so raw SQL is noticed like any other edit."""

from collections import Counter
from collections.abc import Iterable
from datetime import timedelta

from django.db import transaction
from django.db.models import F, Q
from django.db.models.functions import Now
from django.dispatch import Signal

from core import audit
from core.calculations import confirming, parts
from core.calculations._graph import Node, affected, dependants_of, graph, subjects_of
from core.calculations.base import SplitCalculation, calculations, prepare_subjects
from core.calculations.status import State, Status, statuses
from core.db import fetch
from core.models import DispatchCursor, Job
from core.work.queue import send, wake

RESEND_AFTER = timedelta(seconds=10)
SWEEP_BATCH = 100
MAX_ROWS_TO_TRACE = 5000
CONFIRM_S = 1.0  # Of each dispatch, once its jobs are sent.
swept = Signal()  # With ``counts``: by calculation and state, how many subjects the sweep found.

# Per table: the changed rows, and whether one was deleted or moved, so that no lookup leads to its old subject.
_CHANGES = """
    SELECT table_name, array_agg(DISTINCT row_id), bool_or(action = 'delete' OR EXISTS (
        SELECT FROM jsonb_each(before) WHERE key LIKE '%%\\_id' AND key <> 'source_id' AND after -> key <> value))
    FROM core_auditseal JOIN core_auditevent e ON e.id = event_id
    WHERE position > %s AND position <= %s GROUP BY table_name
"""


def request(name: str, subject_ids: Iterable[int]) -> None:
    """Mark jobs as pending. A pending job whose fingerprint turns out unchanged computes nothing."""
    fetch(
        "INSERT INTO core_job (calculation, subject_id, requested, handled, fingerprint, attempts, error)"
        " SELECT %s, id, 1, 0, '', 0, '' FROM unnest(%s::bigint[]) id"
        " ON CONFLICT (calculation, subject_id) DO UPDATE SET requested = core_job.requested + 1, enqueued_at = NULL,"
        " pending_since = CASE WHEN core_job.requested > core_job.handled THEN core_job.pending_since"
        " ELSE statement_timestamp() END",
        [name, sorted(set(subject_ids))],
    )


def retry(name: str, subject_id: int) -> None:
    """Forget a failure and try again, or resume what was cancelled."""
    Job.objects.filter(calculation=name, subject_id=subject_id).update(error="", attempts=0, cancelled=False)
    request(name, [subject_id])
    transaction.on_commit(wake)


def retry_halted(current: Status | None) -> None:
    """Retry a calculation that failed or was cancelled, and what it waits for. In any other state nothing happens."""
    while current and current.state in (State.FAILED, State.CANCELLED):
        retry(current.calculation.name, current.subject.pk)
        current = current.waiting_for


def cancel(name: str, subject_id: int) -> None:
    """Start no more parts until ``retry``, whatever the inputs do meanwhile. Finished parts are kept."""
    Job.objects.update_or_create(calculation=name, subject_id=subject_id, defaults={"cancelled": True})
    request(name, [subject_id])  # The job then ends, which tells its dependants.
    transaction.on_commit(wake)


def dispatch() -> None:
    """Request the jobs that changes since the last call may touch, and send pending jobs to the workers."""
    prepare_subjects()
    with transaction.atomic():
        cursor, _ = DispatchCursor.objects.select_for_update().get_or_create(pk=1)
        head = audit.head().position
        if head != cursor.position:
            changed = {table: (rows, moved) for table, rows, moved in fetch(_CHANGES, [cursor.position, head])}
            for name, node in graph().items():
                if touched := _touched(node, changed):
                    request(name, touched)
            cursor.position = head
            cursor.save()
    _enqueue()
    if parts.open_parts().exists():
        parts.call_for_work()
    confirming.confirm(seconds=CONFIRM_S)


def _touched(node: Node, changed: dict[str, tuple[list[int], bool]]) -> set[int]:
    """The subjects whose own inputs these changes may touch. Those further down are requested as each job ends."""
    declared = node.calculation
    touched: set[int] = set()
    for model, lookup in [(declared.model, "pk"), *node.tables.items()]:
        rows, moved = changed.get(model._meta.db_table, ([], False))
        if not rows:
            continue
        if (moved and lookup != "pk") or len(rows) > MAX_ROWS_TO_TRACE:
            return subjects_of(declared)
        touched |= affected(declared, model, lookup, rows)
    return touched


def _request_dependants(name: str, subject_id: int) -> None:
    for dependant, subject_ids in dependants_of(name, subject_id):
        request(dependant, subject_ids)


def _enqueue() -> None:
    """Send the pending jobs that have no recent message, each after those that it may need."""
    nodes = graph()
    due = Job.objects.filter(
        Q(enqueued_at=None) | Q(enqueued_at__lt=Now() - RESEND_AFTER),
        requested__gt=F("handled"),
        calculation__in=nodes,
    )
    with transaction.atomic():
        jobs = list(due.select_for_update(skip_locked=True).order_by("pk"))
        Job.objects.filter(pk__in=[job.pk for job in jobs]).update(enqueued_at=Now())
    place = {name: number for number, name in enumerate(nodes)}
    for job in sorted(jobs, key=lambda job: (job.enqueued_at is not None, place[job.calculation])):
        declared = nodes[job.calculation].calculation
        # Planning and combining parts is quick, and must not wait behind the parts.
        queue = "default" if isinstance(declared, SplitCalculation) else declared.queue
        if not send("core.tasks.run_job", job.calculation, job.subject_id, queue=queue):
            break


def sweep() -> None:
    """Fingerprint everything. This finds what the change feed cannot show, such as a new method version."""
    counts: dict[str, Counter[str]] = {}
    for declared in calculations():
        counts[declared.name] = Counter()
        subjects = list(declared.subjects().values_list("pk", flat=True))
        for start in range(0, len(subjects), SWEEP_BATCH):
            found = statuses(declared.name, subjects[start : start + SWEEP_BATCH])
            request(declared.name, [pk for pk, status in found.items() if status.state is State.STALE])
            confirming.mark_unverified(declared.name, [pk for pk, status in found.items() if not status.fresh])
            counts[declared.name].update(str(status.state) for status in found.values())
    swept.send(None, counts={name: dict(states) for name, states in counts.items()})
    dispatch()
