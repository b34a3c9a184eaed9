"""A sea area's risk from ships with any set of its options."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations

from controls.costs.pricing import Spill, cost_of, ship_spills
from controls.options._types import AreaRankingInputs, MeasureRunsInputs, MeasureSets, RankingOutput
from controls.options.models import AreaOption
from controls.options.ranking import Risk, product, rank
from core.calculations import calculation
from core.errors import InputError
from installations import areas
from installations.models import SeaArea
from riskcalc import options
from riskcalc.options import Members
from riskcalc.shipping import model
from shipping.parameters._types import MeasureRule
from shipping.risk import stored
from shipping.risk.calculations import SHIP_MODEL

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


def compute(inputs: AreaRankingInputs) -> RankingOutput:
    offered, area = inputs["options"], SeaArea(outline=inputs["outline"])
    rules = {position: option["rule"] for position, option in enumerate(offered) if option["rule"]}
    measures = list(rules)
    runs = {tuple(measures[each] for each in members): checksum for members, checksum in inputs["runs"]}

    @cache
    def spills(members: Members) -> list[Spill]:
        # The baseline's factors throughout: calibrating a changed model would cancel the measure's effect.
        sources = model.calibrated(stored.read(runs[members]), inputs["calibration"])
        inside = model.take(sources, areas.contains(area, sources.latitude, sources.longitude))
        return ship_spills(inside, inputs["costs"])

    @cache
    def priced(members: Members, factor: float) -> Risk:
        changed = [replace(each, mass_t=each.mass_t * factor) for each in spills(members)]
        released_t = sum(each.frequency_per_year * each.mass_t for each in changed)
        return Risk(cost_of(changed, inputs["costs"]).usd_per_year, released_t)

    def risk_with(members: Members) -> Risk:
        chosen = [offered[each] for each in members]
        found = priced(tuple(each for each in members if each in measures), product(chosen, "mass_factor"))
        return Risk(*(each * product(chosen, "frequency_factor") for each in found))

    def idle(position: int) -> bool:
        return position in measures and not any(map(options.averted, priced((), 1), priced((position,), 1)))

    unchanged = "The measure changes no spill here: the ships have it already, or no modelled accident depends on it."
    nothing = [] if spills(()) else ["The ship model has no spills in this area: its risk is not assessed."]
    return rank(
        inputs,
        risk_with,
        remarks=[[unchanged] if idle(position) else [] for position in range(len(offered))],
        clashes={
            (first, second): "both set the same measure for the same ships"
            for first, second in combinations(measures, 2)
            if rules[first] | {"share": 0} == rules[second] | {"share": 0}
        },
        notices=[*nothing, *inputs["notices"], *cost_of(spills(()), inputs["costs"]).notices],
        no_search="" if inputs["complete"] else TOO_MANY_RUNS,
    )
