"""Reads. The ``*_inputs`` are narrow JSON for fingerprints; ``barriers.register.estimates`` computes from them."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from django.db.models import Exists, OuterRef, Q, QuerySet, prefetch_related_objects

from barriers.incidents import leaks as leak_log
from barriers.incidents.models import Incident
from barriers.register._types import BarrierData, ElementInputs, LeakCountRow, LeakInputs, Requirement
from barriers.register.models import (
    BarrierTest,
    Element,
    LeakCount,
    LeakExposure,
    Member,
    StatedLeaks,
    StatedPfd,
    System,
)
from core._json_rows import json_row
from core.errors import InputError
from core.models import Audited, Record
from installations.models import Installation
from riskcalc.leaks import PHASES, SIZES

_Record = TypeVar("_Record", bound=Record)

LEAK_WATCHES: dict[Any, str | None] = {
    LeakCount: "leak_counts",
    LeakExposure: "leak_exposures",
    StatedLeaks: "stated_leaks",
    Incident: "incidents",
}
# The leak history is among them because its last year may be the present one.
BARRIER_WATCHES: dict[Any, str | None] = {
    Element: "barrier_elements",
    BarrierTest: "barrier_elements__tests",
    StatedPfd: "barrier_elements__stated_pfds",
    System: "barrier_systems",
    Member: "barrier_systems__members",
    **LEAK_WATCHES,
}
# For ``prefetch_related`` on installations, to keep query counts constant. The selectors also work without.
LEAK_PREFETCH = [str(lookup) for lookup in LEAK_WATCHES.values()]
BARRIER_PREFETCH = [str(lookup) for lookup in BARRIER_WATCHES.values()]


@dataclass(frozen=True)
class LeakLog:
    """Leaks that are recorded one by one, outside the leak history's own table."""

    model: type[Audited]
    lookup: str  # From an installation to the model's rows.
    leaks: Callable[[], QuerySet[Any]]  # The rows that count as leaks.
    counts: Callable[
        [Any], list[LeakCountRow]
    ]  # An installation's, as ``leak_counts`` gives them, with its years of 0.


LOG = LeakLog(Incident, "incidents", leak_log.counted, leak_log.counts)
_logs = [LOG]


def register_leak_log(log: LeakLog) -> None:
    """Count a program's own log beside the incidents. Call it before the calculations are imported."""
    if log not in _logs:
        _logs.append(log)
        LEAK_WATCHES[log.model] = BARRIER_WATCHES[log.model] = log.lookup
        LEAK_PREFETCH.append(log.lookup)
        BARRIER_PREFETCH.append(log.lookup)


def _active(records: Iterable[_Record]) -> list[_Record]:
    return [record for record in records if not record.retired]


def _having(*models: Any, also: Iterable[QuerySet[Any]] = ()) -> QuerySet[Installation]:
    records = [*(model.objects.active() for model in models), *also]
    found = [Exists(each.filter(installation=OuterRef("pk"))) for each in records]
    installations: QuerySet[Installation] = Installation.objects.active().filter(Q(*found, _connector=Q.OR))
    return installations.order_by("name")


def installations_with_barriers() -> QuerySet[Installation]:
    return _having(Element, System).prefetch_related(*BARRIER_PREFETCH)


def installations_with_leaks() -> QuerySet[Installation]:
    logged = [log.leaks() for log in _logs]
    return _having(LeakCount, LeakExposure, StatedLeaks, also=logged).prefetch_related(*LEAK_PREFETCH)


def barrier_inputs(installation: Installation) -> BarrierData:
    """Everything that the PFDs depend on. A member that is retired stays listed, and makes its system unknown."""
    elements = sorted(installation.barrier_elements.all(), key=lambda each: each.name)
    systems = sorted(installation.barrier_systems.all(), key=lambda each: each.name)
    prefetch_related_objects(elements, "tests", "stated_pfds")
    prefetch_related_objects(systems, "members")
    element_names, system_names = ({each.pk: each.name for each in group} for group in (elements, systems))

    def name(member: Member) -> str:
        found = element_names.get(member.element_id or 0) or system_names.get(member.subsystem_id or 0)
        return found or "A member of another installation"

    leaks = leak_inputs(installation)
    return {
        "elements": {each.name: _element_inputs(each) for each in _active(elements)},
        "systems": {
            each.name: {
                "logic": each.logic,
                "k": each.k,
                "common_cause": each.common_cause,
                "members": sorted(json_row(name(member), member.count) for member in _active(each.members.all())),
            }
            for each in _active(systems)
        },
        "last_leak_year": max((row[0] for row in leaks["exposure"] + leaks["stated"]), default=None),
    }


def _element_inputs(element: Element) -> ElementInputs:
    return {
        "tests": sorted(json_row(each.year, each.tests, each.failures) for each in _active(element.tests.all())),
        "stated": sorted(json_row(each.year, each.pfd, each.assumed) for each in _active(element.stated_pfds.all())),
        "prior_pfd": element.prior_pfd,
        "prior_weight": element.prior_weight,
        "prior_assumed": element.prior_assumed,
        "window_years": element.window_years,
        "discount": element.discount,
        "out_of_service": element.out_of_service,
    }


def requirements(installation: Installation) -> dict[str, Requirement]:
    """The required PFD and SIL of each element and system that has either."""
    barriers = _active([*installation.barrier_elements.all(), *installation.barrier_systems.all()])
    required = {each.name: json_row(each.required_pfd, each.required_sil) for each in barriers}
    return {name: required[name] for name in sorted(required) if any(required[name])}


def entered_counts(installation: Installation) -> list[LeakCountRow]:
    return [json_row(each.year, each.size, each.phase, each.leaks) for each in _active(installation.leak_counts.all())]


def yearly_leaks(counts: Iterable[LeakCountRow]) -> dict[int, int]:
    totals: Counter[int] = Counter()
    for year, _, _, leaks in counts:
        totals[year] += leaks
    return dict(totals)


def years_from_log(entered: list[LeakCountRow], logged: list[LeakCountRow]) -> set[int]:
    """Both may describe the same leaks, so a year has one source: that with more leaks, and in a tie the entered."""
    known = yearly_leaks(entered)
    return {year for year, leaks in yearly_leaks(logged).items() if leaks > known.get(year, -1)}


def leak_counts(installation: Installation) -> list[LeakCountRow]:
    """Year, size, phase and number of leaks. Every calculation reads counts here. An unknown class is ""."""
    entered = entered_counts(installation)
    logged = [row for log in _logs for row in log.counts(installation)]
    years = years_from_log(entered, logged)
    return sorted([row for row in entered if row[0] not in years] + [row for row in logged if row[0] in years])


def leak_inputs(installation: Installation) -> LeakInputs:
    """A year with a count, even of 0, is one year of exposure unless its exposure is given."""
    counts = leak_counts(installation)
    exposure = {year: 1.0 for year, *_ in counts}
    exposure |= {each.year: each.exposure_years for each in _active(installation.leak_exposures.all())}
    stated = _active(installation.stated_leaks.all())
    return {
        "counts": counts,
        "exposure": sorted(json_row(year, years) for year, years in exposure.items()),
        "stated": sorted(json_row(each.year, each.quantity, _stated_value(each), each.assumed) for each in stated),
    }


def _stated_value(stated: StatedLeaks) -> float | list[float]:
    if stated.quantity == "frequency":
        if stated.frequency_per_year is None:
            raise InputError(f"The stated leak frequency of {stated.year} is empty. Correct it in stated-leaks.")
        return stated.frequency_per_year
    return stated.shares(SIZES if stated.quantity == "size" else PHASES)
