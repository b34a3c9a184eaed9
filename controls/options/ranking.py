"""From options and a way to evaluate any set of them to the ranking and the best sets."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple, Protocol

import numpy as np

from controls.options._types import FrozenOption, Rankable, RankedOption, RankingOutput
from core.errors import InputError
from riskcalc import options
from riskcalc._option_sets import Chosen, Floor, Offer, as_rows, search, upper_bounds
from riskcalc.costs import Floats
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


class _Model(Protocol):
    """A place's risk with any sets of its options."""

    def risks(self, chosen: Chosen) -> tuple[Floats, Floats]:
        """The fields of ``Risk``, each with a value for each set."""

    def floor(self) -> Floor: ...


class _OneByOne(NamedTuple):
    risk_with: Callable[[Members], Risk]
    options: int

    def risks(self, chosen: Chosen) -> tuple[Floats, Floats]:
        found = np.array([self.risk_with(tuple(np.flatnonzero(row).tolist())) for row in chosen], dtype=float)
        return found[:, 0], found[:, 1]

    def floor(self) -> Floor:
        """Nothing is known, but that spills cost 0 or more."""
        return Floor(np.zeros(1), np.ones((1, self.options)))


class _Appraiser:
    def __init__(self, inputs: Rankable, model: _Model) -> None:
        self.inputs, self.model = inputs, model
        self.risks: dict[Members, Risk] = {}

    def evaluate(self, sets: Sequence[Members]) -> None:
        if new := [members for members in dict.fromkeys([(), *sets]) if members not in self.risks]:
            cost_usd, released_t = self.model.risks(as_rows(new, len(self.inputs["options"])))
            if not (np.isfinite(cost_usd).all() and np.isfinite(released_t).all()):
                raise InputError("The options' factors together give a mass or a cost that is too large to compute.")
            self.risks.update(zip(new, map(Risk, cost_usd.tolist(), released_t.tolist()), strict=True))

    def appraisal(self, members: Members) -> Appraisal:
        chosen, today, after = [self.inputs["options"][each] for each in members], self.risks[()], self.risks[members]
        return Appraisal(
            cost_usd=math.fsum([each["cost_usd"] for each in chosen]),
            averted_cost_usd=options.averted(today.cost_usd, after.cost_usd),
            averted_t=options.averted(today.released_t, after.released_t),
            fatalities_averted=math.fsum([each["fatalities"] for each in chosen]),
            other_benefits_usd=math.fsum([each["other_usd"] for each in chosen]),
            fatality_usd=self.inputs["fatality_usd"],
            cats_threshold_usd_per_t=self.inputs["cats_usd_per_t"],
        )

    def net_benefits(self, sets: Sequence[Members]) -> list[float]:
        self.evaluate(sets)
        return [self.appraisal(members).net_benefit_usd for members in sets]

    def bounds(self, offer: Offer, best: Sequence[Appraisal]) -> list[float]:
        """For each of the best sets, the most that any set can give under a budget for which that one is named."""
        own = [self.inputs["fatality_usd"] * each["fatalities"] + each["other_usd"] for each in self.inputs["options"]]
        budgets = [*(each.cost_usd for each in best[1:]), math.inf]
        found = upper_bounds(offer, self.model.floor(), self.risks[()].cost_usd, own, budgets)
        return [max(bound, each.net_benefit_usd) for bound, each in zip(found, best, strict=True)]


def _search_notice(offered: int, tried: int, found_usd: float, bound_usd: float) -> str:
    return (
        f"These {offered} options give more than {options.MAX_SETS:,} sets, which is the limit of the exact search. "
        f"A local search tried {tried:,} by adding, dropping and exchanging options, so a better set may exist. "
        f"With no limit on the budget it found a net benefit of {math.floor(found_usd):,} USD a year, and no set can "
        f"give more than {math.ceil(bound_usd):,}. Each budget has its own bound. For an exact answer, retire some "
        "options or put alternatives in an exclusive group."
    )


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
    model = _OneByOne(risk_with, len(inputs["options"]))
    return _rank(inputs, model, remarks=remarks, clashes=clashes, notices=notices, no_search=no_search)


def _rank(
    inputs: Rankable,
    model: _Model,
    *,
    remarks: Sequence[Sequence[str]],
    clashes: Mapping[tuple[int, int], str],
    notices: Sequence[str],
    no_search: str = "",
) -> RankingOutput:
    """As ``rank``, with a model that evaluates many sets at once."""
    offered, appraiser = inputs["options"], _Appraiser(inputs, model)
    offer = Offer([each["cost_usd"] for each in offered], [each["group"] for each in offered], list(clashes))
    sets, tried = ([], 0) if no_search else search(offer, appraiser.net_benefits)
    singles = [(each,) for each in range(len(offered))]
    appraiser.evaluate(singles)
    today, alone = appraiser.risks[()], [appraiser.appraisal(members) for members in singles]
    best = [(members, appraiser.appraisal(members)) for members in sets]
    set_notices = [no_search] if no_search else []
    bounds: list[float] = []
    if best and not offer.exhaustive:
        bounds = appraiser.bounds(offer, [found for _, found in best])
        set_notices.append(_search_notice(len(offered), tried, best[-1][1].net_benefit_usd, bounds[-1]))
    set_notices += [
        f"{offered[first]['name']} and {offered[second]['name']} are not combined: {why}."
        for (first, second), why in clashes.items()
        if not offered[first]["group"] or offered[first]["group"] != offered[second]["group"]
    ]
    if any(_adds_up([offered[each] for each in members]) for members, _ in best):
        set_notices.append(ADDED_UP)
    output: RankingOutput = {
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
    for row, bound_usd in zip(output["sets"], bounds, strict=False):
        row["net_benefit_bound_usd"] = bound_usd
    return output
