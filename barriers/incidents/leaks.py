"""Which incidents are leaks of the leak history."""

from collections import Counter

from django.db.models import Q, QuerySet

from barriers.incidents.models import Incident
from barriers.register._types import LeakCountRow
from core._json_rows import json_row
from installations.models import Installation

# The classes of ``riskcalc.leaks.SIZES``.
SMALL_FROM_KG_S, MEDIUM_FROM_KG_S, LARGE_ABOVE_KG_S = 0.1, 1.0, 10.0


def size_of_rate(rate_kg_s: float) -> str | None:
    """None for a leak that is too small for the leak history."""
    if rate_kg_s < SMALL_FROM_KG_S:
        return None
    return "small" if rate_kg_s < MEDIUM_FROM_KG_S else "medium" if rate_kg_s <= LARGE_ABOVE_KG_S else "large"


def is_process_leak(incident: Incident) -> bool:
    if incident.process_leak is not None:
        return incident.process_leak
    return bool(incident.leak_rate_kg_s or incident.leak_size or incident.leak_phase)


def size(incident: Incident) -> str | None:
    """The size class, "" if that is unknown, or None if the leak history does not cover the incident."""
    if not is_process_leak(incident):
        return None
    return incident.leak_size or (size_of_rate(incident.leak_rate_kg_s) if incident.leak_rate_kg_s else "")


def counted() -> QuerySet[Incident]:
    """The real incidents that have a ``size``, in SQL."""
    described = Q(leak_rate_kg_s__isnull=False) | ~Q(leak_size="") | ~Q(leak_phase="")
    found: QuerySet[Incident] = Incident.objects.active().filter(
        Q(process_leak=True) | Q(described, process_leak=None), example=False
    )
    return found.exclude(leak_size="", leak_rate_kg_s__lt=SMALL_FROM_KG_S)


def counts(installation: Installation) -> list[LeakCountRow]:
    """Year, size, phase and number of leaks.

    The log is taken as kept from its first incident of any kind to its last, so a year between them without a leak
    counts as 0. A log with no leak at all says nothing: its keeper may well record leaks elsewhere.
    """
    real = [each for each in installation.incidents.all() if not (each.retired or each.example)]
    found = Counter(
        (each.occurred_on.year, known, each.leak_phase) for each in real if (known := size(each)) is not None
    )
    if not found:
        return []
    years = [each.occurred_on.year for each in real]
    quiet = set(range(min(years), max(years) + 1)) - {year for year, _, _ in found}
    rows = [json_row(*key, leaks) for key, leaks in found.items()]
    return sorted(rows + [json_row(year, "", "", 0) for year in quiet])
