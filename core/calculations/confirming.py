"""Writing confirmations: comparing the fingerprints of the subjects that are in doubt, and noting what was read."""

import time
from collections.abc import Iterator
from typing import Any

from django.db import connection, transaction
from django.db.models import F

from core.audit.moments import settled_head
from core.calculations import confirmed
from core.calculations.base import Calculation, calculations
from core.calculations.owners import units
from core.calculations.reading import one_reading
from core.calculations.status import Status, judged_so_far, statuses
from core.calculations.tracking import tracking
from core.db import lease, snapshot
from core.models import Confirmation, ConfirmationCursor, Job

BATCH = 25
_LEASE = "confirming"
Keys = set[tuple[str, int]]  # Calculation and subject.


def confirm(*, seconds: float = float("inf"), wait: bool = False) -> None:
    """Bring the confirmations up to the head of the audit chain. What there is no time for stays in doubt until later.

    One process does it at a time, and stores all or nothing, so the confirmations always belong to one position.
    """
    if connection.in_atomic_block:
        return
    deadline = time.monotonic() + seconds
    with lease(_LEASE, 0, wait=wait) as won:
        if not won:
            return
        with snapshot():
            head, ledger = settled_head(), confirmed.ledger()
            if head is None or (ledger and ledger.lists_every_subject and not ledger.cursor.unfinished):
                return
            cursor = ConfirmationCursor(pk=1, position=head[0], stamp=confirmed.stamp(), unfinished=False)
            stored = Confirmation.objects.values_list("calculation", "subject_id")
            # Those that were judged before, and found wanting, are not judged again until something changes.
            judged = stored.exclude(wide_reads=[], own_reads=[])
            if ledger is None:
                judged = judged.none()
            elif not ledger.lists_every_subject:
                judged = judged.exclude(result_id=None).exclude(confirmed.touched_by(ledger.changes))
            known, kept = set(stored), set(judged)
            # A pending job will read the same inputs in a moment, and an edit should not wait for both.
            pending = set(Job.objects.filter(requested__gt=F("handled")).values_list("calculation", "subject_id"))
            if ledger and ledger.lists_every_subject:
                subjects = known
                if known - kept and known - kept <= pending:
                    return
            else:
                subjects = {(each.name, pk) for each in calculations() for pk in _subjects(each)}
            written = list(_renewed(subjects - kept, pending, cursor, deadline))
        with transaction.atomic():
            for name in {name for name, _ in known - subjects}:
                gone = [pk for each, pk in known - subjects if each == name]
                Confirmation.objects.filter(calculation=name, subject_id__in=gone).delete()
            Confirmation.objects.bulk_create(
                written,
                batch_size=1000,
                update_conflicts=True,
                unique_fields=["calculation", "subject_id"],
                update_fields=["result_id", "unit", "own_reads", "wide_reads"],
            )
            cursor.save()


def doubt(name: str, subject_ids: list[int]) -> None:
    """For what the sweep finds not to be fresh. Only a change behind the triggers' back leaves such confirmed."""
    held = Confirmation.objects.filter(calculation=name, subject_id__in=subject_ids).exclude(result_id=None)
    if subject_ids and held.exists():
        with lease(_LEASE, 0, wait=True):
            held.update(result_id=None)


def _subjects(declared: Calculation[Any]) -> list[int]:
    return list(declared.subjects().order_by().values_list("pk", flat=True))


def _renewed(wanted: Keys, pending: Keys, cursor: ConfirmationCursor, deadline: float) -> Iterator[Confirmation]:
    done: Keys = set()
    for declared in calculations():
        pks = sorted(pk for name, pk in wanted - pending if name == declared.name)
        for start in range(0, len(pks), BATCH):
            if done and time.monotonic() > deadline:
                break
            for each in _judged(declared, pks[start : start + BATCH]):
                done.add((declared.name, each.subject_id))
                yield each
    for name, pk in wanted - done:
        cursor.unfinished = True
        yield Confirmation(calculation=name, subject_id=pk, unit="", own_reads=[], wide_reads=[])


def _judged(declared: Calculation[Any], pks: list[int]) -> Iterator[Confirmation]:
    # A reading of its own: what an earlier batch had read would not be noted for this one.
    with one_reading(), tracking(declared) as reads:
        found = statuses(declared.name, pks)
        unsettled = [each for each in judged_so_far() if not each.fresh]
    unit_of = units(declared.model, pks)
    # A failure upstream can be an input, and a retry or a cancel leaves no audit event.
    doubtful = {_unit(each) for each in unsettled if each.calculation is not declared}
    kinds = {unit.partition(":")[0] for unit in unit_of.values()}
    all_in_doubt = not reads.traceable or any(unit.partition(":")[0] not in kinds for unit in doubtful)
    for pk, status in found.items():
        unit = unit_of.get(pk, "")
        trusted = status.result is not None and not all_in_doubt and unit not in doubtful
        yield Confirmation(
            calculation=declared.name,
            subject_id=pk,
            result_id=status.result.pk if status.result and trusted else None,
            unit=unit,
            own_reads=sorted(reads.own - reads.wide) if unit else [],
            wide_reads=sorted(reads.wide if unit else reads.wide | reads.own),
        )


def _unit(status: Status) -> str:
    return units(status.calculation.model, [status.subject.pk]).get(status.subject.pk, "")
