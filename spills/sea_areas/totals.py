"""Ships and installations of a sea area in the same indexes, with nothing counted twice."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from core import calculations
from core.access import Actor
from core.text import fold
from installations import areas
from installations.models import Installation, SeaArea
from riskcalc.indexes import RiskCurve, Spill, expected_mass, risk_curve
from riskcalc.shipping.model import take
from riskcalc.shipping.outflow.spills import Sources
from shipping.risk import selectors
from shipping.sites.models import Platform
from shipping.sites.selectors import exposed_installations
from spills.budgets.runs import Runs
from spills.budgets.selectors import runs_by_checksum
from spills.risk._types import RiskStatus
from spills.risk.calculations import RISK_INDEXES
from spills.risk.indexes import MEASURES, RELEASED_MASS, Measure, ScenarioInput, groups
from spills.risk.notices import frequency_notices
from spills.risk.selectors import assessed_installations
from spills.risk.summary import measure_label
from spills.scenarios.models import Scenario
from spills.sea_areas.frequencies import IMPACT, IMPACT_CAUSES, LOCATION, Cell


@dataclass(frozen=True)
class Total:
    measure: Measure
    spills: Sequence[Spill]
    covered_share: float | None  # Of the expected released mass: the part whose fate is known.
    generated_weather: bool = False
    known_t_per_year: float | None = None  # The sum of stored indexes, which saves reading the runs.

    @property
    def label(self) -> str:
        return measure_label(self.measure)

    @property
    def t_per_year(self) -> float:
        known = self.known_t_per_year
        return expected_mass(self.spills).t_per_year if known is None else known

    @property
    def spills_per_year(self) -> float:
        return math.fsum(spill.frequency_per_year for spill in self.spills)

    @property
    def curve(self) -> RiskCurve:
        return risk_curve(self.spills, band=False, for_drawing=True)


@dataclass
class AreaTotals:
    ships_t_per_year: float = 0.0
    installations: list[tuple[Installation, float]] = field(default_factory=list)  # With their own t a year.
    totals: list[Total] = field(default_factory=list)  # The released mass first. Empty if nothing is assessed.
    notices: list[str] = field(default_factory=list)
    complete: bool = True  # Whether every installation's indexes were fresh.

    @property
    def released(self) -> Total | None:
        return self.totals[0] if self.totals else None


def _in_area(installations: Sequence[Installation], area: SeaArea | None) -> list[Installation]:
    installations = [each for each in installations if not each.design_option_of]
    if area is None:
        return list(installations)
    inside = areas.contains(area, [each.latitude for each in installations], [each.longitude for each in installations])
    return [each for each, held in zip(installations, inside, strict=True) if held]


def installations_in(area: SeaArea | None, actor: Actor) -> list[Installation]:
    """Those with scenarios that the actor may see, without design options."""

    def read() -> list[Installation]:
        visible = assessed_installations().prefetch_related(None).filter(pk__in=Installation.objects.restrict(actor))
        return list(visible.defer("raw_row"))

    return _in_area(calculations.shared(("assessed installations", actor), read), area)


def installation_statuses(area: SeaArea | None, actor: Actor) -> list[RiskStatus]:
    """By name, whatever was read before: where several follow the same ships, the order decides whose budgets count."""
    installations = installations_in(area, actor)
    found = calculations.statuses(RISK_INDEXES, installations)
    return [found[each.pk] for each in installations if each.pk in found]


def without_platforms(ships: Sources, own: dict[Installation, list[ScenarioInput]], notices: list[str]) -> Sources:
    """A public platform gives way to the installation of the same name, as far as that has its own scenarios."""
    names = calculations.shared("platforms", lambda: list(Platform.objects.active().values_list("name", flat=True)))
    public = {fold(name): name for name in names}
    replaced = set()
    for installation, scenarios in own.items():
        if name := public.get(fold(installation.name)):
            kinds = {scenario.frequency_source for scenario in scenarios}
            causes = list(IMPACT_CAUSES) if IMPACT in kinds else []
            if kinds - {IMPACT}:
                causes += ["operation", "aggregated"]
            if found := [cause for cause in selectors.at(ships, name).cause if cause in causes]:
                replaced |= {(name, cause) for cause in found}
                notices.append(f"{name}: its own scenarios replace the public platform's ({', '.join(found)}).")
    kept = [row not in replaced for row in zip(ships.location, ships.cause, strict=True)]
    return take(ships, np.array(kept, dtype=bool))


def _of_ships(ships: Sources, following: list[tuple[Scenario, ScenarioInput]], measure: Measure) -> list[ScenarioInput]:
    """The scenarios that tell where the ships' oil goes. Together they take no more than all of a cell's spills."""
    left: dict[Cell, float] = defaultdict(lambda: 1.0)
    found = []
    for record, scenario in following:
        if scenario.has(measure):
            cell = Cell.of(record)
            cell = cell._replace(location=fold(cell.location))
            share = min(left[cell], 1.0 if record.frequency_factor is None else record.frequency_factor)
            left[cell] -= share
            spills = selectors.at(ships, cell.location).spills_per_year.sum(axis=0)
            if frequency := share * float(spills[cell.place]):
                found.append(replace(scenario, frequency_per_year=frequency))
    return found


def _record(installation: Installation, code: str) -> Scenario:
    read_with_status = vars(installation).get("active_scenarios")  # A confirmed status comes without them.
    records = read_with_status or calculations.shared(
        ("scenarios of", installation.pk), lambda: list(installation.scenarios.filter(retired=False))
    )
    found: Scenario = next(each for each in records if each.code == code)
    return found


class _Spills(Sequence[Spill]):
    """Made when they are first asked for: a country's runs take seconds to read, and only curves need them."""

    def __init__(
        self, scenarios: Sequence[ScenarioInput], measure: Measure, runs: Callable[[], Mapping[str, Runs]]
    ) -> None:
        self._scenarios, self._measure, self._runs = scenarios, measure, runs

    @cached_property
    def _made(self) -> list[Spill]:
        return [each.spill(self._measure, self._runs()) for each in self._scenarios]

    def __getitem__(self, place: Any) -> Any:
        return self._made[place]

    def __len__(self) -> int:
        return len(self._scenarios)


def _runs_of(scenarios: Iterable[ScenarioInput]) -> Mapping[str, Runs]:
    return runs_by_checksum(checksum for each in scenarios for checksum in each.budgets.values())


def _released_t_per_year(scenarios: Sequence[ScenarioInput]) -> float:
    return math.fsum(each.frequency_per_year * each.released_t for each in scenarios)


def area_totals(ships: Sources, area: SeaArea | None, actor: Actor, statuses: Sequence[RiskStatus]) -> AreaTotals:
    """``ships`` are the area's sources, and ``statuses`` those of ``installation_statuses``.

    A scenario that follows a shipping location adds no released mass, which the ships hold already. It lends its
    oil budgets to the ships' frequency, in whichever shipping scenario is shown.
    """
    found = AreaTotals()
    own: dict[Installation, list[ScenarioInput]] = {}
    following = []
    stored: dict[tuple[str, str], list[float]] = defaultdict(list)  # By measure: the EXm of each own scenario.
    for status in statuses:
        if status.result is None:
            found.complete = False
            state = f"failed: {status.error}" if status.error else "are being computed."
            found.notices.append(f"{status.subject} is left out, so the totals are too low. Its risk indexes {state}")
            continue
        for scenario in groups(status.result.inputs)[0].scenarios:
            if scenario.frequency_source == LOCATION:
                following.append((_record(status.subject, scenario.code), scenario))
            else:
                own.setdefault(status.subject, []).append(scenario)
        codes = {each.code for each in own.get(status.subject, ())}
        for index in status.result.output["indexes"]:
            if index["level"] == "scenario" and index["name"] in codes:
                stored[index["response"], index["compartment"]].append(index["expected_t_per_year"])
    ships = without_platforms(ships, own, found.notices)
    found.ships_t_per_year = selectors.t_per_year(ships)
    found.installations = [(each, _released_t_per_year(scenarios)) for each, scenarios in own.items()]
    found.notices += [f"{each}: {text}" for each, scenarios in own.items() for text in frequency_notices(scenarios)]
    struck = {each.pk for each, scenarios in own.items() if any(s.frequency_source == IMPACT for s in scenarios)}
    exposed = calculations.shared(
        ("exposed installations", actor),
        lambda: list(exposed_installations().filter(pk__in=Installation.objects.restrict(actor))),
    )
    if names := [each.name for each in _in_area([each for each in exposed if each.pk not in struck], area)]:
        found.notices.append(
            f"Ship impact counts only through a scenario, and none follows it at {selectors.some(names)}."
        )

    every = [scenario for scenarios in own.values() for scenario in scenarios]
    released = selectors.as_spills(selectors.by_class(ships)) + [each.spill(RELEASED_MASS, {}) for each in every]
    if released:
        found.totals.append(Total(RELEASED_MASS, released, 1.0))
    whole = found.ships_t_per_year + _released_t_per_year(every)
    lent = [scenario for _, scenario in following]
    lent_runs, runs = _runs_of(lent), cache(lambda: _runs_of([*every, *lent]))
    for measure in MEASURES[1:]:
        of_ships = _of_ships(ships, following, measure)
        if covered := [each for each in every if each.has(measure)] + of_ships:
            share = min(_released_t_per_year(covered) / whole, 1.0) if whole else None
            generated = any(each.generated_weather for each in covered)
            parts = stored[measure] + [expected_mass([each.spill(measure, lent_runs)]).t_per_year for each in of_ships]
            found.totals.append(Total(measure, _Spills(covered, measure, runs), share, generated, math.fsum(parts)))
    return found
