"""From options and a way to evaluate any set of them to the ranking and the best sets."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Literal, NamedTuple

from controls.options._types import FrozenOption, Rankable, RankedOption, RankingOutput
from riskcalc import options
from riskcalc.options import Appraisal, Members

Frozen = FrozenOption
ADDED_UP = (
    "Fatalities averted and other benefits are added up as entered. If two options avert the same ones, "
    "put them in one exclusive group and enter their combination as a third option."
)


class Risk(NamedTuple):
    """Expected, per year."""

    cost_usd: float
    released_t: float


def total(risks: Sequence[Risk]) -> Risk:
    return Risk(math.fsum(each.cost_usd for each in risks), math.fsum(each.released_t for each in risks))


def product(chosen: Sequence[Frozen], factor: Literal["frequency_factor", "mass_factor"]) -> float:
    return float(math.prod(option[factor] for option in chosen))


def _row(option: Frozen, found: Appraisal, remarks: Sequence[str], place: int) -> RankedOption:
    if found.averted_cost_usd < 0:
        remarks = [*remarks, "It raises the expected cost of spills."]
    elif not (remarks or found.averted_cost_usd or found.averted_t or found.benefit_usd):
        remarks = ["It changes no frequency, mass or cost, and has no other benefit."]
    return {
        "cost_usd": found.cost_usd,
        "averted_cost_usd": found.averted_cost_usd,
        "net_benefit_usd": found.net_benefit_usd,
        "cost_effective": found.cost_effective,
        "other_benefits_usd": found.other_benefits_usd,
        "cats_usd_per_t": found.cats_usd_per_t,
        "gcaf_usd": found.gcaf_usd,
        "ncaf_usd": found.ncaf_usd,
        "ncaf_after_spills_usd": found.ncaf_after_spills_usd,
        "break_even_cost_factor": found.break_even_cost_factor,
        "cats_break_even_usd": found.cats_break_even_usd,
        "gcaf_break_even_usd": found.gcaf_break_even_usd,
        "ncaf_break_even_usd": found.ncaf_break_even_usd,
        "name": option["name"],
        "averted_t_per_year": found.averted_t,
        "fatalities_averted_per_year": found.fatalities_averted,
        "break_even_cost_usd": found.benefit_usd,
        "passes_cats": found.passes(found.cats_break_even_usd),
        "passes_gcaf": found.passes(found.gcaf_break_even_usd),
        "passes_ncaf": found.passes(found.ncaf_break_even_usd),
        "assumed": option["assumed"],
        "remarks": list(remarks),
        "rank": place,
    }


def _adds_up(chosen: Sequence[Frozen]) -> bool:
    """Whether several of these options avert fatalities, or several have other benefits."""
    return sum(each["fatalities"] > 0 for each in chosen) > 1 or sum(each["other_usd"] > 0 for each in chosen) > 1


def rank(
    inputs: Rankable,
    risk_with: Callable[[Members], Risk],
    *,
    remarks: Sequence[Sequence[str]],
    clashes: Mapping[tuple[int, int], str],
    notices: Sequence[str],
    no_search: str = "",
) -> RankingOutput:
    """The output of a ranking. ``clashes`` says why a pair cannot be combined, and ``no_search`` why none is tried."""
    offered, today = inputs["options"], risk_with(())

    @cache
    def appraise(members: Members) -> Appraisal:
        after = risk_with(members)
        cost = math.fsum(offered[each]["cost_usd"] for each in members)
        fatalities = math.fsum(offered[each]["fatalities"] for each in members)
        other = math.fsum(offered[each]["other_usd"] for each in members)
        saved = (options.averted(*pair) for pair in zip(today, after, strict=True))
        limits = {"fatality_usd": inputs["fatality_usd"], "cats_threshold_usd_per_t": inputs["cats_usd_per_t"]}
        return Appraisal(cost, next(saved), next(saved), fatalities, other, **limits)

    def combined(members: Members) -> Appraisal | None:
        return None if any(first in members and second in members for first, second in clashes) else appraise(members)

    alone, best = [appraise((each,)) for each in range(len(offered))], []
    try:
        best = [] if no_search else options.best_sets([option["group"] for option in offered], combined)
    except options.TooManySets as error:
        no_search = str(error)
    set_notices = [no_search] if no_search else []
    set_notices += [
        f"{offered[first]['name']} and {offered[second]['name']} are not combined: {why}."
        for (first, second), why in clashes.items()
        if not offered[first]["group"] or offered[first]["group"] != offered[second]["group"]
    ]
    if any(_adds_up([offered[each] for each in members]) for members, _ in best):
        set_notices.append(ADDED_UP)
    return {
        "expected_cost_usd": today.cost_usd,
        "released_t_per_year": today.released_t,
        "options": [
            _row(offered[each], alone[each], remarks[each], place)
            for place, each in enumerate(options.ranked(alone), 1)
        ],
        "sets": [
            {
                "options": [offered[each]["name"] for each in members],
                "cost_usd": found.cost_usd,
                "budget_below_usd": best[place + 1][1].cost_usd if place + 1 < len(best) else None,
                "averted_cost_usd": found.averted_cost_usd,
                "averted_t_per_year": found.averted_t,
                "net_benefit_usd": found.net_benefit_usd,
                "overlap_usd": options.averted(
                    math.fsum(alone[each].averted_cost_usd for each in members), found.averted_cost_usd
                ),
            }
            for place, (members, found) in enumerate(best)
        ],
        "notices": list(dict.fromkeys(notices)),
        "set_notices": set_notices,
    }
