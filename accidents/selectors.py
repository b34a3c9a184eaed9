"""What calculations read from the history: small JSON values, aggregated in the database."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from django.db.models import Case, IntegerField, QuerySet, Value, When

from accidents._types import (
    Counts,
    RateBasis,
    RateInputs,
    SpillSizes,
)
from accidents.counting import summed, tally
from accidents.helcom import FIRST_EMSA_YEAR
from accidents.models import (
    AUTOMATIC,
    Accident,
    AccidentScope,
    AccidentType,
    Answer,
    Basis,
    DetectedSpill,
    Outcome,
    PublishedPollution,
    PublishedTotal,
    SailedMileage,
    SpillCategory,
    Substance,
)
from accidents.scope import covered_years, in_scope, scope_of, types_of, year_spans
from core.models import Audited
from installations.models import SeaArea
from riskcalc.rates import total_exposure

WATCHES: Mapping[type[Audited] | str, str | None] = dict.fromkeys(
    (Accident, AccidentScope, SailedMileage, PublishedTotal, PublishedPollution, SeaArea)
)
SPILL_WATCHES: Mapping[type[Audited] | str, str | None] = dict.fromkeys((DetectedSpill, AccidentScope, SeaArea))
SIZE_LIMITS_M3 = (1.0, 15.0, 300.0)  # BRISK II (2026), Table 4-1.
OILY = (Substance.OIL, Substance.MIXED)


def _any_in(rows: QuerySet[Any], area: SeaArea | None) -> bool:
    """The history of another sea is no evidence of a rate of 0 in this one."""
    return bool(tally(rows, "retired", area=area))


def _with_mileage(area: SeaArea, basis: Counts) -> RateBasis:
    rows = list(area.mileages.filter(retired=False).order_by("year"))
    by_year = {row.year: row.sailed_nm for row in rows}
    if rows and (borrowed := [year for year in basis["years"] if year not in by_year]):
        basis["notes"].append(f"The mileage of {year_spans(borrowed)} is taken from the nearest year that has one.")
    if any(row.assumed for row in rows):
        basis["assumed"].append("mileage")
    return {"sea_area": area.name, **basis, "sailed_nm": total_exposure(basis["years"], by_year) if rows else None}


def _history(area: SeaArea, scope: AccidentScope, years: list[int]) -> Counts | None:
    if not (years and area.outline):
        return None
    counts = tally(in_scope(scope), "type", "pollution", "substance", area=area)
    if not counts and not _any_in(Accident.objects.active(), area):
        return None
    by_type, answers = summed(counts, 0), summed(counts, 1)
    notes = []
    if missing := [year for year in range(scope.first_year, scope.last_year + 1) if year not in years]:
        notes.append(f"No accident at all is loaded for {year_spans(missing)}, so that time is not counted.")
    if years[0] < FIRST_EMSA_YEAR <= years[-1]:
        notes.append(f"The years span HELCOM's change of reporting in {FIRST_EMSA_YEAR}.")
    oil = sum(count for (_, answer, substance), count in counts.items() if answer == Answer.YES and substance in OILY)
    return {
        "basis": Basis.HISTORY.value,
        "source": "Loaded accidents within the scope",
        "years": years,
        "accidents": {kind: by_type[kind] for kind in types_of(scope)},
        "pollution": {
            "yes": answers[Answer.YES],
            "no": answers[Answer.NO],
            "unknown": answers[Answer.UNKNOWN],
            "oil": oil,
        },
        "assumed": ["outline"] if area.assumptions else [],
        "notes": notes,
    }


def published_rows(area: SeaArea, scope: AccidentScope) -> list[PublishedTotal]:
    """One consistent set: the latest period, and port approaches as the scope asks if there is a choice."""

    def rank(row: PublishedTotal) -> tuple[int, int, bool]:
        return row.last_year, -row.first_year, row.port_approach == scope.port_approach

    rows = list(PublishedTotal.objects.active().filter(sea_area=area).order_by("type", "country"))
    best = max(map(rank, rows), default=None)
    return [row for row in rows if rank(row) == best]


def _published(area: SeaArea, scope: AccidentScope) -> Counts | None:
    if not (rows := published_rows(area, scope)):
        return None
    by_type: Counter[str] = Counter()
    for row in rows:
        by_type[row.type] += row.accidents
    totals = dict(by_type) | {row.type: row.accidents for row in rows if not row.country}
    first = rows[0]
    period = {"sea_area": area, "first_year": first.first_year, "last_year": first.last_year}
    outcomes = Counter(dict(PublishedPollution.objects.active().filter(**period).values_list("outcome", "accidents")))
    approaches = "with" if first.port_approach else "without"
    return {
        "basis": Basis.PUBLISHED.value,
        "source": "; ".join(sorted({row.reference for row in rows} - {""})) or "Published totals",
        "years": list(range(first.first_year, first.last_year + 1)),
        "accidents": {kind: totals[kind] for kind in AccidentType.values if kind in totals},
        "pollution": {
            "yes": outcomes[Outcome.OIL] + outcomes[Outcome.OTHER_SUBSTANCE],
            "no": outcomes[Outcome.NO_POLLUTION],
            "unknown": outcomes[Outcome.UNKNOWN],
            "oil": outcomes[Outcome.OIL],
        },
        "assumed": [],
        "notes": [f"Counted by the publisher, {approaches} port approaches. The other filters do not change them."],
    }


def rate_inputs(area: SeaArea) -> RateInputs:
    """The bases that the area has, and the name of the one that is ``used`` for calibration, or None."""
    scope = scope_of(area)
    years = covered_years(Accident.objects.active(), scope)
    found = (_history(area, scope, years), _published(area, scope))
    bases = {basis["basis"]: _with_mileage(area, basis) for basis in found if basis}
    # A few accidents typed into an empty register must not displace ten years of published totals.
    enough = 2 * len(years) >= scope.last_year - scope.first_year + 1
    order = [scope.basis] if scope.basis != AUTOMATIC else Basis.values[:: 1 if enough else -1]
    return {"used": next((name for name in order if name in bases), None), "bases": bases}


def observed(area: SeaArea) -> RateBasis | None:
    """The basis to calibrate against; see ``rate_inputs``. Watch ``WATCHES``."""
    inputs = rate_inputs(area)
    return inputs["bases"][inputs["used"]] if inputs["used"] else None


def history_inputs() -> dict[str, RateBasis]:
    """``observed`` by the name of each sea area that has a basis. Areas may overlap, so never add them up."""
    return {area.name: basis for area in SeaArea.objects.active() if (basis := observed(area))}


def spill_sizes(area: SeaArea | None = None, limits_m3: tuple[float, ...] = SIZE_LIMITS_M3) -> SpillSizes:
    """Detected oil spills in the scope's years, by size. Watch ``SPILL_WATCHES``.

    ``spills`` has a count below each limit and one for the rest; a spill at a limit is in the class above it.
    ``years`` are those covered: none for an area in which no spill was ever detected.
    """
    spills = DetectedSpill.objects.active()
    years = covered_years(spills, scope_of(area)) if _any_in(spills, area) else []
    size = Case(
        *(When(volume_m3__lt=limit, then=Value(number)) for number, limit in enumerate(limits_m3)),
        When(volume_m3__isnull=False, then=Value(len(limits_m3))),
        output_field=IntegerField(),
    )
    oil = spills.filter(year__in=years, category=SpillCategory.OIL).annotate(size=size)
    counts = summed(tally(oil, "size", area=area), 0)
    return {
        "years": years,
        "limits_m3": list(limits_m3),
        "spills": [counts[number] for number in range(len(limits_m3) + 1)],
        "unknown_size": counts[None],
    }
