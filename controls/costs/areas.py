"""The expected cost of a sea area. It depends on who asks, so it is added up from fresh results when asked for."""

from dataclasses import dataclass, field

from controls.costs import pricing, selectors, summary
from controls.costs._types import ShownFunction
from controls.costs.calculations import EXPECTED_COST
from core import calculations
from core.access import Actor
from core.calculations import Status
from core.errors import InputError
from installations.models import SeaArea
from shipping.risk import selectors as shipping
from shipping.risk._types import ShipSpillsStatus
from spills.risk._types import RiskStatus
from spills.risk.indexes import groups
from spills.sea_areas import totals
from spills.sea_areas.frequencies import LOCATION


@dataclass
class AreaCost:
    statuses: list[Status]
    parts: list[tuple[str, str, float | None]] = field(default_factory=list)  # Kind, name and USD a year.
    used: list[pricing.Function] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    complete: bool = True

    @property
    def usd_per_year(self) -> float | None:
        return summary.total(part[2] for part in self.parts)

    @property
    def functions(self) -> list[ShownFunction]:
        return summary.described(pricing.distinct(self.used))

    @property
    def rows(self) -> list[tuple[str, float | None]]:
        ships = "Ships and public sites: "
        named = [(ships + name.replace("_", " ") if kind == "ships" else name, usd) for kind, name, usd in self.parts]
        return sorted(named, key=lambda row: -(row[1] or 0))

    def leave_out(self, what: object, error: str) -> None:
        self.complete = False
        self.notices.append(f"Left out, so the total is too low: {what}. {error or 'It is being computed.'}")


def area_cost(ships: ShipSpillsStatus | None, area: SeaArea | None, actor: Actor) -> AreaCost:
    """``ships`` is a shipping scenario's status. As in the area's indexes, no spill counts twice."""
    indexes: list[RiskStatus] = totals.installation_statuses(area, actor)
    costs = calculations.statuses(EXPECTED_COST, [each.subject for each in indexes])
    found, own = AreaCost([*filter(None, [ships]), *costs.values()]), {}
    for status in indexes:
        cost = costs[status.subject.pk]
        if status.result is None or cost.result is None:
            found.leave_out(status.subject, cost.error)
            continue
        if scenarios := [s for s in groups(status.result.inputs)[0].scenarios if s.frequency_source != LOCATION]:
            own[status.subject], case = scenarios, cost.result.output["no"]
            lines = [each for each in summary.lines(case) if each["scenario"] in {s.code for s in scenarios}]
            found.parts.append(("installation", status.subject.name, summary.total(x["usd_per_year"] for x in lines)))
            found.used += [each["function"] for each in lines]
            found.complete &= all(each["usd_per_year"] is not None for each in lines)
            found.notices += [f"{status.subject}: {notice}" for notice in case["notices"]]
    if ships and ships.result:
        sources = totals.without_platforms(shipping.sources_of(ships.result, area), own, found.notices)
        try:
            inputs = selectors.cost_inputs(area)
            _add_ships(found, pricing.cost_of(pricing.ship_spills(sources, inputs), inputs))
        except InputError as error:
            found.leave_out("ships", str(error))
        found.notices += shipping.notices(ships.result.output)
    elif ships:
        found.leave_out("ships", ships.error)
    found.notices = list(dict.fromkeys(found.notices + pricing.price_notices(found.used)))
    return found


def _add_ships(found: AreaCost, cost: pricing.Cost) -> None:
    for substance in dict.fromkeys(line.spill.substance for line in cost.lines):
        usd = summary.total(line.usd_per_year for line in cost.lines if line.spill.substance == substance)
        found.parts.append(("ships", substance, usd))
    found.used += cost.functions
    found.complete &= cost.complete
    found.notices += cost.notices
    if any(line.spill.substance == "chemicals" and not line.function["substance"] for line in cost.lines):
        found.notices.append("Chemicals are priced as oil, because no cost function names them.")
