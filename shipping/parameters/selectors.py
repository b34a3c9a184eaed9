"""The parameters, measures and grounding areas as plain data, for calculations and pages."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Sum

from core.models import Audited
from installations.models import SeaArea
from riskcalc.errors import InvalidInputError
from riskcalc.shipping.parameters import SUM_TOLERANCE, Parameters, published
from shipping.parameters._types import (
    GroundingAreaInputs,
    GroundingPointInputs,
    MeasureInputs,
    MeasureRule,
    SpillFractionInputs,
)
from shipping.parameters.models import (
    CollisionSpillFractions,
    GroundingArea,
    GroundingPoint,
    ParameterDeparture,
    ShippingMeasure,
    ShippingScenario,
)

# The baseline of a register that has marked none.
DEFAULT_SCENARIO, DEFAULT_YEAR = "2024", 2024

PARAMETER_WATCHES: dict[type[Audited] | str, str | None] = {ParameterDeparture: None}
WATCHES: dict[type[Audited] | str, str | None] = PARAMETER_WATCHES | dict.fromkeys(
    (ShippingScenario, ShippingMeasure, SeaArea, GroundingArea, GroundingPoint, CollisionSpillFractions)
)


def departures() -> list[dict[str, Any]]:
    """Each value that differs from the published one: name, value, published, unit, source and reason."""
    known = published()
    return [
        {"name": each.name, "value": each.value, "published": original.value, "reason": each.reason, "pk": each.pk}
        | {"unit": original.unit, "source": original.source, "assumed": original.assumed}
        for each in ParameterDeparture.objects.active()
        if (original := known.get(each.name)) and original.value != each.value
    ]


def parameter_inputs(prefixes: str | Iterable[str] = "") -> dict[str, float]:
    """The present value of every parameter under these prefixes, for `Parameters`. A result so holds its whole set."""
    starts = (prefixes,) if isinstance(prefixes, str) else tuple(prefixes)
    values = {name: float(parameter.value) for name, parameter in published().items()}
    values |= dict(ParameterDeparture.objects.active().values_list("name", "value"))
    return {name: value for name, value in values.items() if name.startswith(starts)}


def baseline() -> ShippingScenario | None:
    """The scenario marked as the baseline, else the one named 2024."""
    active = ShippingScenario.objects.active()
    found: ShippingScenario | None = (
        active.filter(baseline=True).first() or active.filter(name=DEFAULT_SCENARIO).first()
    )
    return found


def _rules(scenario: ShippingScenario | None, outlines: dict[str, str]) -> list[MeasureRule]:
    rows = ShippingMeasure.objects.active().filter(scenario=scenario).exclude(sea_area__retired=True)
    rules: list[MeasureRule] = []
    for row in rows.select_related("sea_area").order_by("measure", "sea_area__name", "ship_type", "min_dwt"):
        if row.sea_area:
            outlines[row.sea_area.name] = row.sea_area.outline
        rules.append(
            {
                "measure": row.measure,
                "share": row.share,
                "area": row.sea_area.name if row.sea_area else "",
                "ship_type": row.ship_type,
                "min_dwt": row.min_dwt or 0.0,
                "pilotage_area": row.pilotage_area or 0,
            }
        )
    return rules


def measure_inputs(scenario: ShippingScenario | None = None) -> MeasureInputs:
    """For `Measures.from_data` and `Situation.from_data`. None is the baseline. Later layers overrule earlier ones."""
    base = baseline()
    scenario = scenario or base
    outlines: dict[str, str] = {}
    layers = [_rules(each, outlines) for each in dict.fromkeys((base, scenario)) if each]
    return {
        "year": scenario.traffic_year if scenario else DEFAULT_YEAR,
        "mileage_factor": scenario.mileage_factor if scenario else 1.0,
        "layers": layers,
        "outlines": outlines,
    }


def grounding_inputs() -> list[GroundingAreaInputs]:
    """One item for each area's `Area.from_data`."""
    points: dict[int, list[GroundingPointInputs]] = {}
    for point in GroundingPoint.objects.active().order_by("name"):
        points.setdefault(point.sea_area_id, []).append(
            {
                "name": point.name,
                "weight": point.weight,
                "latitude": point.latitude,
                "longitude": point.longitude,
                "rock_share": point.rock_share,
            }
        )
    areas = GroundingArea.objects.active().filter(sea_area__retired=False).select_related("sea_area")
    return [
        {
            "name": area.sea_area.name,
            "outline": area.sea_area.outline,
            "points": points.get(area.sea_area_id, []),
            "groundings_per_mile": area.groundings_per_mile,
            "miles_per_year": area.miles_per_year,
            "ice": area.ice,
            "rock_share": area.rock_share,
            "operational_spills_per_mile": area.operational_spills_per_mile,
        }
        for area in areas.order_by("sea_area__name")
    ]


def spill_fraction_inputs() -> list[SpillFractionInputs]:
    """One item for each `SpillFractions(**item)`."""
    return [
        {
            "tank": row.tank,
            "hull": row.hull,
            "probabilities": row.probabilities,
            "ship_type": row.ship_type,
            "min_dwt": row.min_dwt or 0.0,
        }
        for row in CollisionSpillFractions.objects.active().order_by("tank", "hull", "ship_type", "min_dwt")
    ]


def parameter_fault() -> str:
    """Why the present set cannot be used, as when one departure of a distribution was retired. Empty if it can."""
    try:
        Parameters(dict(ParameterDeparture.objects.active().values_list("name", "value")))
    except InvalidInputError as error:
        return str(error)
    return ""


def weight_faults(*, sums_only: bool = False) -> list[str]:
    """The areas whose points' weights do not add up to 1, and those that lack points or a rate."""
    points = GroundingPoint.objects.active().filter(sea_area__retired=False)
    totals = dict(points.order_by("sea_area__name").values_list("sea_area__name").annotate(Sum("weight")))
    faults = [
        f"The weights in {name} add up to {total:.6g}, not 1."
        for name, total in totals.items()
        if abs(total - 1) > SUM_TOLERANCE
    ]
    if sums_only:
        return faults
    rated = set(GroundingArea.objects.active().filter(sea_area__retired=False).values_list("sea_area__name", flat=True))
    faults += [f"{name} has no grounding points, so it cannot be computed." for name in sorted(rated - set(totals))]
    return faults + [
        f"{name} is not in grounding-areas, so its points do not count." for name in totals if name not in rated
    ]
