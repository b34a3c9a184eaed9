"""A sea area's risk from ships with any set of its options."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations, compress

import numpy as np

from controls.costs.pricing import Spill, cost_of, functions_for, in_usd, ship_spills
from controls.options._types import AreaRankingInputs, MeasureRunsInputs, MeasureSets, RankingOutput
from controls.options.models import AreaOption
from controls.options.ranking import _rank
from core.calculations import calculation
from core.errors import InputError
from installations import areas
from installations.models import SeaArea
from riskcalc import options
from riskcalc._option_sets import Chosen, Floor, Sums, distinct, products
from riskcalc._scaled_costs import steepest_exponent
from riskcalc.costs import CostFunction, Floats
from riskcalc.options import Members
from riskcalc.shipping import model
from shipping.parameters._types import MeasureRule
from shipping.risk import stored
from shipping.risk.calculations import SHIP_MODEL
from spills.risk.indexes import RELEASED

MAX_MODEL_RUNS = 32  # 5 measures that all combine.
TOO_MANY_RUNS = (
    f"The best set would take more than {MAX_MODEL_RUNS} runs of the ship model, which is the limit. "
    "Retire some measures, or put alternatives in an exclusive group."
)


def measure_inputs(offered: Sequence[AreaOption], groups: Sequence[str]) -> MeasureSets:
    """The rules of these options, and the sets of them to run: all that may be combined, or else each alone."""
    rules: list[MeasureRule] = []
    outlines = {}
    for option in offered:
        where = option.measure_area or option.sea_area
        if where.retired or not where.outline:
            raise InputError(f"{option} applies in {where}, which is retired or has no outline.")
        outlines[where.name] = where.outline
        if option.share is None:
            raise InputError(f"{option} has no share. Give one in sea-area-options.")
        rules.append(
            {
                "measure": option.measure,
                "share": option.share,
                "area": where.name,
                "ship_type": option.ship_type,
                "min_dwt": option.min_dwt or 0.0,
            }
        )
    complete = options.count_sets(groups) <= MAX_MODEL_RUNS
    sets = list(filter(None, options.allowed_sets(groups))) if complete else [(each,) for each in range(len(groups))]
    return {"rules": rules, "outlines": outlines, "sets": sets, "complete": complete}


def run_model(inputs: MeasureRunsInputs, members: Sequence[int]) -> str:
    """The checksum of the sources, with these rules as a further layer over the baseline's."""
    today = inputs["model"]["measures"]
    layers = [*today["layers"], [inputs["rules"][each] for each in members]]
    measures = today | {"layers": layers, "outlines": today["outlines"] | inputs["outlines"]}
    changed = inputs["model"] | {"measures": measures, "baseline_measures": today}
    return calculation(SHIP_MODEL).compute(changed)["sources"]


class _AreaSets:
    """The ship model has run for each set of measures. The options' factors then apply to all of its spills."""

    def __init__(self, inputs: AreaRankingInputs, measures: list[int]) -> None:
        self.inputs, self.measures = inputs, measures
        self._runs = {tuple(measures[each] for each in members): checksum for members, checksum in inputs["runs"]}
        self.spills = cache(self._spills)

    def _spills(self, members: Members) -> list[Spill]:
        # The baseline's factors throughout: calibrating a changed model would cancel the measure's effect.
        sources = model.calibrated(stored.read(self._runs[members]), self.inputs["calibration"])
        area = SeaArea(outline=self.inputs["outline"])
        inside = model.take(sources, areas.contains(area, sources.latitude, sources.longitude))
        return ship_spills(inside, self.inputs["costs"])

    def _functions(self, spill: Spill) -> list[CostFunction]:
        """A ship's spill has no oil budget, so only its released mass has a price."""
        return [in_usd(each) for each in functions_for(spill, self.inputs["costs"]) if each["compartment"] == RELEASED]

    def priced(self, members: Members, mass_factors: Floats) -> tuple[Floats, Floats]:
        """The yearly cost and released mass with these measures, for each factor."""
        cost_usd, released_t = Sums(len(mass_factors)), np.zeros(len(mass_factors))
        for spill in self.spills(members):
            mass_t = spill.mass_t * mass_factors
            released_t += spill.frequency_per_year * mass_t
            for function in self._functions(spill):
                cost_usd.add(spill.frequency_per_year * function.cost_usd(mass_t))
        return cost_usd.total, released_t

    def is_idle(self, measure: int) -> bool:
        before, after = (np.ravel(self.priced(members, np.ones(1))) for members in ((), (measure,)))
        return not any(map(options.averted, before, after))

    def risks(self, chosen: Chosen) -> tuple[Floats, Floats]:
        offered = self.inputs["options"]
        frequency_factor = products(chosen, enumerate(each["frequency_factor"] for each in offered))
        mass_factor = products(chosen, enumerate(each["mass_factor"] for each in offered))
        cases, positions = distinct(chosen[:, self.measures])
        cost_usd, released_t = np.zeros((2, len(chosen)))
        for number, case in enumerate(cases):
            rows = positions == number
            factors, places = np.unique(mass_factor[rows], return_inverse=True)
            found = self.priced(tuple(compress(self.measures, case)), factors)
            cost_usd[rows], released_t[rows] = found[0][places], found[1][places]
        return cost_usd * frequency_factor, released_t * frequency_factor

    def floor(self) -> Floor:
        """With the measures that leave the lowest cost, and then the options' factors."""
        lowest_usd = min(self.priced(members, np.ones(1))[0][0] for members in self._runs)
        used = {each for members in self._runs for spill in self.spills(members) for each in self._functions(spill)}
        exponent = max(map(steepest_exponent, used), default=0.0)
        shares = [
            each["frequency_factor"] * min(each["mass_factor"], 1.0) ** exponent for each in self.inputs["options"]
        ]
        return Floor(np.array([lowest_usd]), np.array([shares]))


def compute(inputs: AreaRankingInputs) -> RankingOutput:
    offered = inputs["options"]
    rules = {position: option["rule"] for position, option in enumerate(offered) if option["rule"]}
    measures = list(rules)
    sets = _AreaSets(inputs, measures)
    unchanged = "The measure changes no spill here: the ships have it already, or no modelled accident depends on it."
    nothing = [] if sets.spills(()) else ["The ship model has no spills in this area: its risk is not assessed."]
    return _rank(
        inputs,
        sets,
        remarks=[
            [unchanged] if position in rules and sets.is_idle(position) else [] for position in range(len(offered))
        ],
        clashes={
            (first, second): "both set the same measure for the same ships"
            for first, second in combinations(measures, 2)
            if rules[first] | {"share": 0} == rules[second] | {"share": 0}
        },
        notices=[*nothing, *inputs["notices"], *cost_of(sets.spills(()), inputs["costs"]).notices],
        no_search="" if inputs["complete"] else TOO_MANY_RUNS,
    )
