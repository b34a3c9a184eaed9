"""An installation's risk with many sets of its options at once. ``Chain.risk_with`` defines it for one."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from controls.costs.pricing import Function, Spill, cost_of, functions_for, in_usd
from controls.options._frequencies import Frequencies
from controls.options._types import RankedScenario, RankingInputs
from core.text import fold
from riskcalc._option_sets import Chosen, Floor, Positions, Sums, as_rows, distinct, products
from riskcalc._scaled_costs import mean_cost_usd, steepest_exponent
from riskcalc.costs import CostFunction
from riskcalc.options import MAX_SETS, Members, allowed_sets, count_sets
from riskcalc.reliability import Floats
from spills.budgets.runs import SEA_COMPARTMENTS
from spills.risk.indexes import RELEASED

TODAY, NO_RESPONSE = "today", "no"  # In place of the checksum of an option's runs.
_CODE = "\0"  # Stands for a scenario's code in a notice. No user's text holds it.


class _Variant(NamedTuple):
    """What a share of a scenario's spills is priced as."""

    plan: int | None  # The option whose runs hold.
    oil: str
    areas: tuple[str, ...] | None


class _Pricing(NamedTuple):
    functions: tuple[tuple[str, CostFunction], ...]  # Each with its compartment.
    notices: Sequence[str]


class _Effects(NamedTuple):
    """Of the options that name a scenario, in each set."""

    frequency_factor: Floats
    mass_factors: Floats  # The different ones, rising.
    mass_factor: Positions
    variants: list[_Variant]
    terms: list[tuple[Floats, Positions]]  # A share of the spills, and its variant.


class InstallationSets:
    """``compartments`` gives a scenario's masses in each run, by its code and a response."""

    def __init__(self, inputs: RankingInputs, compartments: Callable[[str, str], Mapping[str, ArrayLike]]) -> None:
        self.inputs, self.options = inputs, inputs["options"]
        self.notices: dict[str, None] = {}
        self._compartments, self._pricing = cache(compartments), cache(self._find_pricing)
        self._frequencies = Frequencies(inputs["scenarios"], self.options)
        named = [set(each["codes"]) for each in self.options]
        self._alike: dict[tuple[Members, Members], list[RankedScenario]] = {}  # By their options, and those with runs.
        for scenario in inputs["scenarios"]:
            own = tuple(position for position, codes in enumerate(named) if scenario["code"] in codes)
            plans = tuple(each for each in own if scenario["code"] in self.options[each]["runs"])
            self._alike.setdefault((own, plans), []).append(scenario)

    def risks(self, chosen: Chosen) -> tuple[Floats, Floats]:
        cost_usd, released_t = Sums(len(chosen)), Sums(len(chosen))
        derived = self._frequencies.per_year(chosen)
        for (own, plans), scenarios in self._alike.items():
            effects = self._effects(chosen, own, plans)
            mass_factor = effects.mass_factors[effects.mass_factor]
            for scenario in scenarios:
                per_year = derived.get(scenario["code"], scenario["frequency_per_year"]) * effects.frequency_factor
                cost_usd.add(per_year * self._usd_per_spill(scenario, effects))
                released_t.add(per_year * mass_factor * scenario["released_t"])
        return cost_usd.total, released_t.total

    def floor(self) -> Floor:
        """Each scenario with the PFDs, plan, oil and location that are best for it, and then the options' factors."""
        count, costs, shares = len(self.options), [], []
        lowest = self._lowest_frequencies()
        for (own, plans), scenarios in self._alike.items():
            oils, areas = ([each for each in own if self.options[each][kind]] for kind in ("oil", "area"))
            effects = self._alternatives(list(plans), oils, areas)
            for scenario in scenarios:
                per_year = lowest.get(scenario["code"], scenario["frequency_per_year"])
                costs.append(per_year * self._usd_per_spill(scenario, effects, noting=False).min())
                used = {each for variant in effects.variants for _, each in self._priced(scenario, variant).functions}
                exponent = max(map(steepest_exponent, used), default=0.0)
                share = np.ones(count)
                for each in own:
                    option = self.options[each]
                    share[each] = option["frequency_factor"] * min(option["mass_factor"], 1.0) ** exponent
                shares.append(share)
        return Floor(np.array(costs), np.reshape(shares, (len(costs), count)))

    def _lowest_frequencies(self) -> dict[str, float]:
        setting = sorted({position for changes in self._frequencies.changes.values() for position in changes})
        barriers = [fold(pfd[0]) for each in setting if (pfd := self.options[each]["pfd"])]
        # Options for one barrier can be combined if they name different scenarios, but each scenario meets only one.
        if count_sets(barriers) > MAX_SETS:
            return {code: 0.0 for code, changes in self._frequencies.changes.items() if changes}
        sets = [tuple(setting[each] for each in members) for members in allowed_sets(barriers)]
        found = self._frequencies.per_year(as_rows(sets, len(self.options)))
        return {code: float(per_year.min()) for code, per_year in found.items()}

    def _alternatives(self, plans: list[int], oils: list[int], areas: list[int]) -> _Effects:
        """Every combination of a plan, an oil and a location, with no factor."""
        picks = list(itertools.product(*([None, *each] for each in (plans, oils, areas))))
        variants, terms = self._terms(picks, np.arange(len(picks)))
        return _Effects(np.ones(len(picks)), np.ones(1), np.zeros(len(picks), dtype=np.intp), variants, terms)

    def _effects(self, chosen: Chosen, own: Members, plans: Members) -> _Effects:
        frequency_factor = products(chosen, ((each, self.options[each]["frequency_factor"]) for each in own))
        mass_factor = products(chosen, ((each, self.options[each]["mass_factor"]) for each in own))
        oils, areas = ([each for each in own if self.options[each][kind]] for kind in ("oil", "area"))
        changing = sorted({*plans, *oils, *areas})
        cases, positions = distinct(chosen[:, changing])
        picks = []
        for case in cases.tolist():
            taken = list(itertools.compress(changing, case))
            picks.append(tuple(next((each for each in taken if each in kind), None) for kind in (plans, oils, areas)))
        mass_factors, places = np.unique(mass_factor, return_inverse=True)
        return _Effects(frequency_factor, mass_factors, places, *self._terms(picks, positions))

    def _terms(
        self, picks: Sequence[tuple[int | None, ...]], positions: Positions
    ) -> tuple[list[_Variant], list[tuple[Floats, Positions]]]:
        """A pick is the option that changes the plan, that for the oil and that for the location, or None for each."""
        variants: dict[_Variant, int] = {}
        shares, places = np.zeros((4, len(picks))), np.zeros((4, len(picks)), dtype=np.intp)
        for case, (plan, oil_option, area_option) in enumerate(picks):
            oil, oil_share = (None if oil_option is None else self.options[oil_option]["oil"]) or ("", 0)
            areas, area_share = (None if area_option is None else self.options[area_option]["area"]) or ([], 0)
            by_oil = (("", 1 - oil_share), (oil, oil_share))
            by_area = ((None, 1 - area_share), (tuple(areas), area_share))
            for term, ((name, of_oil), (place, of_area)) in enumerate(itertools.product(by_oil, by_area)):
                if of_oil and of_area:
                    shares[term, case] = of_oil * of_area
                    places[term, case] = variants.setdefault(_Variant(plan, name, place), len(variants))
        terms = [
            (share[positions], place[positions]) for share, place in zip(shares, places, strict=True) if share.any()
        ]
        return list(variants), terms

    def _usd_per_spill(self, scenario: RankedScenario, effects: _Effects, *, noting: bool = True) -> Floats:
        code = scenario["code"]

        @cache
        def line(response: str, compartment: str, function: CostFunction) -> Floats:
            if compartment == RELEASED:
                return mean_cost_usd(function, scenario["released_t"], effects.mass_factors)
            if (masses := self._compartments(code, response).get(compartment)) is None:
                return np.zeros(len(effects.mass_factors))
            return mean_cost_usd(function, masses, effects.mass_factors)

        @cache
        def price(response: str, functions: tuple[tuple[str, CostFunction], ...]) -> Floats:
            lines = [line(TODAY if name == RELEASED else response, name, function) for name, function in functions]
            return np.asarray(np.sum(lines, axis=0))

        prices, noticed = [], set()
        for variant in effects.variants:
            pricing = self._priced(scenario, variant)
            response = TODAY if variant.plan is None else self.options[variant.plan]["runs"][code] or NO_RESPONSE
            prices.append(price(response, pricing.functions))
            if noting and pricing.notices and id(pricing) not in noticed:
                noticed.add(id(pricing))
                self.notices |= dict.fromkeys(each.replace(_CODE, code) for each in pricing.notices)
        table = np.array(prices)
        found = np.zeros(len(effects.mass_factor))
        for share, variants in effects.terms:
            found += share * table[variants, effects.mass_factor]
        return found

    def _priced(self, scenario: RankedScenario, variant: _Variant) -> _Pricing:
        return self._pricing(scenario["oil"], bool(scenario["budgets"]), variant.oil, variant.areas)

    def _find_pricing(self, own_oil: str, has_budgets: bool, oil: str, areas: tuple[str, ...] | None) -> _Pricing:
        prices, masses = self.inputs["costs"], dict.fromkeys(SEA_COMPARTMENTS if has_budgets else (), 1.0)
        today, spill = (
            Spill(1.0, 1.0, name, place, masses, _CODE) for name, place in ((own_oil, None), (oil or own_oil, areas))
        )

        def unpriced(one: Spill) -> list[Function]:
            return [each for each in functions_for(one, prices) if each["compartment"] not in (RELEASED, *masses)]

        changed = bool(oil) or areas is not None
        if unpriced(spill) != unpriced(today):
            # A cost that becomes unknown is not averted, nor is one that becomes known added.
            spill, changed = today, False
        functions = tuple((each["compartment"], in_usd(each)) for each in functions_for(spill, prices))
        # Today's gaps are reported once, for all scenarios together.
        return _Pricing(functions, cost_of([spill], prices).notices if changed else ())
