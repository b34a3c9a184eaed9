"""An installation's risk with any set of its options, from the frozen inputs of its ranking."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from controls.costs.pricing import Function, Spill, cost_of, functions_for
from controls.options import drift
from controls.options._sets import NO_RESPONSE, TODAY, InstallationSets
from controls.options._types import InstallationOption, RankingInputs, RankingOutput
from controls.options.ranking import Risk, _rank, product, total
from core.text import fold
from riskcalc.options import Members
from spills.budgets.runs import SEA_COMPARTMENTS
from spills.budgets.selectors import runs_by_checksum
from spills.risk.indexes import RELEASED
from spills.risk.notices import listed
from spills.scenarios.barrier_frequency import followed, frequency_with

_Alternative = Literal["plan", "oil", "area"]

ALTERNATIVES: dict[_Alternative, str] = {"plan": "the response plan", "oil": "the oil", "area": "the location"}


class Chain:
    """Frequency, mass, response and price of each scenario. Each step is computed once for each value that it gets."""

    def __init__(self, inputs: RankingInputs) -> None:
        self.inputs, self.options = inputs, inputs["options"]
        self.scenarios = {each["code"]: each for each in inputs["scenarios"]}
        self._runs = runs_by_checksum(name for each in inputs["scenarios"] for name in each["budgets"].values())
        self.notices: dict[str, None] = {}
        self._applying: dict[tuple[str, tuple[str, ...] | None], list[Function]] = {}  # By oil and location.
        self.frequency, self.price = cache(self._frequency), cache(self._price)

    def _frequency(self, code: str, pfds: tuple[tuple[str, float], ...]) -> float:
        return frequency_with(self.scenarios[code], dict(pfds))

    def compartments(self, code: str, response: str = TODAY) -> Mapping[str, ArrayLike]:
        if response not in (TODAY, NO_RESPONSE):
            return drift.masses_t(response)
        budgets = self.scenarios[code]["budgets"]
        name = (response == TODAY and budgets.get("yes")) or budgets.get("no")
        return {each: self._runs[name][each] for each in SEA_COMPARTMENTS} if name else {}

    def spill(
        self, code: str, factor: float = 1, response: str = TODAY, oil: str = "", areas: Sequence[str] | None = None
    ) -> Spill:
        scenario = self.scenarios[code]
        masses = {name: np.asarray(each) * factor for name, each in self.compartments(code, response).items()}
        return Spill(1.0, scenario["released_t"] * factor, oil or scenario["oil"], areas, masses, code)

    def _functions(self, code: str, oil: str = "", areas: Sequence[str] | None = None) -> list[Function]:
        key = (oil or self.scenarios[code]["oil"], None if areas is None else tuple(areas))
        if key not in self._applying:
            self._applying[key] = functions_for(Spill(1.0, 1.0, *key), self.inputs["costs"])
        return self._applying[key]

    def _unpriced(self, code: str, oil: str = "", areas: Sequence[str] | None = None) -> list[Function]:
        """The functions that apply, but need oil budgets that the scenario lacks."""
        if self.scenarios[code]["budgets"]:
            return []
        return [each for each in self._functions(code, oil, areas) if each["compartment"] != RELEASED]

    def _price(self, code: str, factor: float, response: str, oil: str, areas: tuple[str, ...] | None) -> float:
        if self._unpriced(code, oil=oil, areas=areas) != self._unpriced(code):
            oil, areas = "", None  # A cost that becomes unknown is not averted, nor is one that becomes known added.
        cost = cost_of([self.spill(code, factor, response, oil, areas)], self.inputs["costs"])
        if oil or areas is not None:  # Today's gaps are reported once, for all scenarios together.
            self.notices |= dict.fromkeys(cost.notices)
        return cost.usd_per_year

    def _risk(self, code: str, chosen: Sequence[InstallationOption]) -> Risk:
        pfds = tuple((each["pfd"][0], each["pfd"][1]) for each in chosen if each["pfd"])
        per_year = self.frequency(code, pfds) * product(chosen, "frequency_factor")
        factor = product(chosen, "mass_factor")
        response = next((each["runs"][code] or NO_RESPONSE for each in chosen if code in each["runs"]), TODAY)
        oil, oil_share = next((each["oil"] for each in chosen if each["oil"]), ("", 0))
        areas, area_share = next((each["area"] for each in chosen if each["area"]), ((), 0))
        usd_per_spill = sum(
            of_oil * of_area * self.price(code, factor, response, name, place)
            for name, of_oil in (("", 1 - oil_share), (oil, oil_share))
            for place, of_area in ((None, 1 - area_share), (tuple(areas), area_share))
            if of_oil and of_area
        )
        return Risk(per_year * usd_per_spill, per_year * factor * self.scenarios[code]["released_t"])

    def risk_with(self, members: Members) -> Risk:
        """One set, with every run priced. A ranking takes the same figures from ``InstallationSets``."""
        chosen = [self.options[each] for each in members]
        return total([self._risk(code, [each for each in chosen if code in each["codes"]]) for code in self.scenarios])

    def _by_fate(self, code: str) -> bool:
        return any(each["compartment"] != RELEASED for each in self._functions(code))

    def remarks(self, option: InstallationOption) -> Iterator[str]:
        """Why an effect changes nothing, or is only approximate."""
        codes = option["codes"]
        by_fate = [code for code in codes if self._by_fate(code)]
        if option["lost"]:
            yield f"It names {listed(option['lost'])}, which no scenario in use is called."
        if unpriced := [code for code in codes if self._unpriced(code)]:
            yield f"Its averted cost is incomplete: a cost function needs oil budgets for {listed(unpriced)}."
        oil, areas = option["oil"][0] if option["oil"] else "", option["area"][0] if option["area"] else None
        if unknown := [code for code in codes if self._unpriced(code, oil, areas) != self._unpriced(code)]:
            yield f"The other oil or location is not evaluated for {listed(unknown)}: comparing needs oil budgets."
        if option["pfd"]:
            name = option["pfd"][0]
            if not any(fold(name) in map(fold, followed(self.scenarios[code])) for code in codes):
                yield f"None of its scenarios' frequencies follows {name}, so that PFD changes nothing."
        if option["plan"]:
            yield from self._plan_remarks(option, by_fate)
        changes: dict[_Alternative, tuple[str, list[str] | None]] = {"oil": (oil, None), "area": ("", areas)}
        for kind, (other_oil, other_areas) in changes.items():
            if option[kind] and all(
                self._functions(code) == self._functions(code, other_oil, other_areas) for code in codes
            ):
                yield f"The same cost function holds either way, so changing {ALTERNATIVES[kind]} changes no cost."
        if by_fate and (option["oil"] or option["area"] or option["mass_factor"] not in (0, 1)):
            yield "Each compartment keeps its present share of the oil: the changed spill is not simulated."

    def _plan_remarks(self, option: InstallationOption, by_fate: list[str]) -> Iterator[str]:
        if not by_fate:
            yield (
                "The costs depend on the released mass only, which no response changes. "
                "Add a cost function for a compartment, such as the coastline."
            )
        elif option["plan_problem"]:
            yield option["plan_problem"]
        elif missing := [code for code in by_fate if not self.scenarios[code]["simulated"]]:
            yield f"The plan is not evaluated for {listed(missing)}, which the drift study has no runs of."
        elif not option["runs"]:
            yield "The plan gives its scenarios the same resources as the plan in force, so it changes nothing."


def _clash(first: InstallationOption, second: InstallationOption) -> str:
    if not set(first["codes"]) & set(second["codes"]):
        return ""
    if first["pfd"] and second["pfd"] and fold(first["pfd"][0]) == fold(second["pfd"][0]):
        return f"both set the PFD of {first['pfd'][0]}"
    return next((f"both change {what}" for key, what in ALTERNATIVES.items() if first[key] and second[key]), "")


def compute(inputs: RankingInputs) -> RankingOutput:
    chain, offered = Chain(inputs), inputs["options"]
    today = cost_of([chain.spill(code) for code in chain.scenarios], inputs["costs"])
    sets = InstallationSets(inputs, chain.compartments)
    output = _rank(
        inputs,
        sets,
        remarks=[list(chain.remarks(option)) for option in offered],
        clashes={
            (first, second): why
            for first, second in combinations(range(len(offered)), 2)
            if (why := _clash(offered[first], offered[second]))
        },
        notices=[*inputs["notices"], *today.notices],
    )
    return output | {"notices": list(dict.fromkeys([*output["notices"], *sets.notices]))}
