"""Knowing that a result is fresh without reading its inputs again.

A worker compared its fingerprint at some audit position, and noted the tables that it read. While no later event
touches those, the same program reads the same inputs today. Any other result is unverified, and the caller compares
its fingerprint. ``core.calculations.confirming`` writes what is read here.
"""

import hashlib
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from django.db.models import Case, F, Q, QuerySet, When
from django.utils import timezone

from core.audit.moments import MOST_EVENTS, settled_head
from core.audit.schema import audited_models
from core.calculations.base import calculations
from core.calculations.owners import Changes, changes_between
from core.db import fetch
from core.models import Confirmation, ConfirmationCursor

_ROOT = Path(__file__).resolve().parents[2]


@cache
def _source_digest(packages: tuple[str, ...]) -> str:
    digest = hashlib.sha256()
    for path in sorted(path for package in packages for path in (_ROOT / package).rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def stamp() -> str:
    """All that inputs may depend on besides the database: the program, with its defaults, and the date."""
    declared = calculations()
    # A package may supply inputs from its tables and declare no calculation.
    classes = [*map(type, declared), *audited_models()]
    packages = {"riskcalc", *(each.__module__.partition(".")[0] for each in classes)}
    methods = sorted((each.name, each.version) for each in declared)
    text = f"{_source_digest(tuple(sorted(packages)))} {methods} {timezone.now().date()}"
    return hashlib.sha256(text.encode()).hexdigest()


def touched_by(changes: Changes) -> Q:
    tables = sorted(changes.tables)
    own = Q(own_reads__overlap=tables, owner__in=sorted(changes.owners))
    return Q(register_wide_reads__overlap=tables) | Q(own_reads__overlap=sorted(changes.of_unknown_owner)) | own


@dataclass(frozen=True)
class Confirmations:
    """The confirmations, as far as they hold in this snapshot."""

    cursor: ConfirmationCursor
    changes: Changes  # Since the cursor.

    @property
    def lists_every_subject(self) -> bool:
        return not self.changes.tables

    def _listed(self) -> QuerySet[Any]:
        """With ``held``: the number of the confirmed result, or None."""
        touched = When(touched_by(self.changes), then=None)
        held = Case(touched, default="result_id") if self.changes.tables else F("result_id")
        return Confirmation.objects.annotate(held=held)

    def results(self, name: str, pks: Collection[int] | None) -> dict[int, int | None]:
        """By subject, the result that is known to be fresh. None for a subject that is unverified."""
        if not self.changes.tables:  # The common case, a dozen times a page: the ORM would cost more than the query.
            sql = "SELECT subject_id, result_id FROM core_confirmation WHERE calculation = %s"
            chosen = "" if pks is None else " AND subject_id = ANY(%s::bigint[])"
            return dict(fetch(sql + chosen, [name] if pks is None else [name, list(pks)]))
        listed = self._listed().filter(calculation=name)
        return dict((listed if pks is None else listed.filter(subject_id__in=pks)).values_list("subject_id", "held"))

    def confirmed(self, name: str) -> QuerySet[Any]:
        """The primary keys of the subjects that are known to be fresh, as a subquery."""
        return self._listed().filter(calculation=name, held__isnull=False).values("subject_id")

    def unverified(self) -> set[str] | None:
        """The calculations that have an unverified subject. None while any of them may have gained a subject."""
        unverified = Confirmation.objects.filter(result_id=None).values_list("calculation", flat=True).distinct()
        return set(unverified) if self.lists_every_subject else None


def valid_confirmations() -> Confirmations | None:
    """None if no confirmation can be trusted. Call it inside a snapshot."""
    if (head := settled_head()) is None:
        return None
    cursor = ConfirmationCursor.objects.first()
    if cursor is None or cursor.stamp != stamp() or not 0 <= head[0] - cursor.position <= MOST_EVENTS:
        return None
    changes = Changes() if head[0] == cursor.position else changes_between(cursor.position, head[0])
    return Confirmations(cursor, changes) if changes else None
