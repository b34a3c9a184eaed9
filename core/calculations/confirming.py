"""Writing confirmations: comparing the fingerprints of the subjects that are unverified, and noting what was read."""

import time
from collections.abc import Iterator
from typing import Any

from django.db import connection, transaction
from django.db.models import F

from core.audit.moments import settled_head
from core.calculations import confirmed
from core.calculations.base import Calculation, calculations
from core.calculations.owners import owners
from core.calculations.reading import one_reading
from core.calculations.status import Status, judged_so_far, statuses
from core.calculations.tracking import tracking
from core.db import lease, snapshot
from core.models import Confirmation, ConfirmationCursor, Job

BATCH = 25
_LEASE = "confirming"
Keys = set[tuple[str, int]]  # Calculation and subject.


def confirm(*, seconds: float = float("inf"), wait: bool = False) -> None:
    """Bring the confirmations up to the head of the audit chain. What there is no time for stays unverified.

    One process does it at a time, and stores all or nothing, so the confirmations always belong to one position.
    """
    if connection.in_atomic_block:
        return
    deadline = time.monotonic() + seconds
    with lease(_LEASE, 0, wait=wait) as won:
        if not won:
            return
        with snapshot():
            head, confirmations = settled_head(), confirmed.valid_confirmations()
            if head is None or (
                confirmations and confirmations.lists_every_subject and not confirmations.cursor.unfinished
            ):
                return
            cursor = ConfirmationCursor(pk=1, position=head[0], stamp=confirmed.stamp(), unfinished=False)
            stored = Confirmation.objects.values_list("calculation", "subject_id")
            # A subject that was checked and was not fresh is not checked again until something changes.
            judged = stored.exclude(register_wide_reads=[], own_reads=[])
            if confirmations is None:
                judged = judged.none()
            elif not confirmations.lists_every_subject:
                judged = judged.exclude(result_id=None).exclude(confirmed.touched_by(confirmations.changes))
            known, kept = set(stored), set(judged)
            # A pending job will read the same inputs in a moment, and an edit should not wait for both.
            pending = set(Job.objects.filter(requested__gt=F("handled")).values_list("calculation", "subject_id"))
            if confirmations and confirmations.lists_every_subject:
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
                update_fields=["result_id", "owner", "own_reads", "register_wide_reads"],
            )
            cursor.save()


def mark_unverified(name: str, subject_ids: list[int]) -> None:
    """Withdraw the confirmation of results that the sweep found stale, as after an edit with the triggers off."""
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
        yield Confirmation(calculation=name, subject_id=pk, owner="", own_reads=[], register_wide_reads=[])


def _judged(declared: Calculation[Any], pks: list[int]) -> Iterator[Confirmation]:
    # Start with an empty read cache, or cached queries would be missing from this batch's dependencies.
    with one_reading(), tracking(declared) as reads:
        found = statuses(declared.name, pks)
        unsettled = [each for each in judged_so_far() if not each.fresh]
    owner_by_pk = owners(declared.model, pks)
    # A failure upstream can be an input, and a retry or a cancel leaves no audit event.
    unverified = {_owner(each) for each in unsettled if each.calculation is not declared}
    kinds = {owner.partition(":")[0] for owner in owner_by_pk.values()}
    all_unverified = not reads.traceable or any(owner.partition(":")[0] not in kinds for owner in unverified)
    for pk, status in found.items():
        owner = owner_by_pk.get(pk, "")
        is_confirmed = status.result is not None and not all_unverified and owner not in unverified
        yield Confirmation(
            calculation=declared.name,
            subject_id=pk,
            result_id=status.result.pk if status.result and is_confirmed else None,
            owner=owner,
            own_reads=sorted(reads.own - reads.register_wide) if owner else [],
            register_wide_reads=sorted(reads.register_wide if owner else reads.register_wide | reads.own),
        )


def _owner(status: Status) -> str:
    return owners(status.calculation.model, [status.subject.pk]).get(status.subject.pk, "")
