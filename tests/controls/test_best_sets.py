"""The search against brute force: each set on its own, with every run priced and every frequency derived again."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from benchmarks.ranking_cases import FORMS, KINDS, area_case, case, generated_runs, ship_spills
from controls.costs.pricing import cost_of
from controls.options import installations, ranking, sea_areas
from controls.options._sets import InstallationSets
from riskcalc import _option_sets
from riskcalc._option_sets import as_rows, distinct
from riskcalc._scaled_costs import mean_cost_usd, steepest_exponent
from riskcalc.costs import CostFunction


@pytest.fixture(autouse=True)
def runs():
    with generated_runs():
        yield


def random_case(seed, options=6, kinds=KINDS):
    rng = random.Random(seed)
    inputs = case(seed, [rng.sample(kinds, rng.randint(1, 2)) for _ in range(options)], 3, FORMS[seed % 3], share=0.7)
    for option in inputs["options"]:
        option["group"] = rng.choice(["", "", "", "", "g"])
    if seed % 4 == 0:
        rng.choice(inputs["options"])[rng.choice(["mass_factor", "frequency_factor"])] = 0.0
    return inputs


def brute_force(inputs):
    """By the names in each allowed set: its cost, its net benefit and the tonnes that it averts. And the notices."""
    chain, offered, found = installations.Chain(inputs), inputs["options"], {}
    today = chain.risk_with(())
    for size in range(len(offered) + 1):
        for members in itertools.combinations(range(len(offered)), size):
            chosen = [offered[each] for each in members]
            pairs = itertools.combinations(chosen, 2)
            if not any(installations._clash(a, b) or "" != a["group"] == b["group"] for a, b in pairs):
                after, cost = chain.risk_with(members), math.fsum(each["cost_usd"] for each in chosen)
                own = sum(3e6 * each["fatalities"] + each["other_usd"] for each in chosen)
                figures = cost, today.cost_usd - after.cost_usd + own - cost, today.released_t - after.released_t
                found[tuple(each["name"] for each in chosen)] = figures
    return found, set(chain.notices)


def best_within(found, budget_usd):
    return max(net for cost, net, _ in found.values() if cost <= budget_usd)


@pytest.mark.parametrize("seed", range(24))
def test_up_to_14_options_the_best_sets_are_those_of_brute_force(seed):
    inputs = random_case(seed)
    (found, notices), output = brute_force(inputs), installations.compute(inputs)
    for row in output["sets"]:
        figures = row["cost_usd"], row["net_benefit_usd"], row["averted_t_per_year"]
        assert figures == approx(found[tuple(row["options"])], rel=1e-9, abs=1e-8)
        assert "net_benefit_bound_usd" not in row
    for budget_usd, _, _ in found.values():
        named = [row for row in output["sets"] if row["cost_usd"] <= budget_usd][-1]
        assert named["net_benefit_usd"] == approx(best_within(found, budget_usd), rel=1e-9, abs=1e-8)
    for row in output["options"]:
        assert row["net_benefit_usd"] == approx(found[row["name"],][1], rel=1e-9, abs=1e-8)
    assert notices <= set(output["notices"])


@pytest.mark.parametrize("rounds", [0, _option_sets.ROUNDS])
@pytest.mark.parametrize("seed", range(12))
def test_no_set_exceeds_the_bound_however_poor_the_search(seed, rounds, monkeypatch):
    monkeypatch.setattr(_option_sets, "MAX_SETS", 1)
    monkeypatch.setattr(_option_sets, "ROUNDS", rounds)
    inputs = random_case(seed, kinds=KINDS if seed % 2 else ("frequency", "mass"))
    (found, _), output = brute_force(inputs), installations.compute(inputs)
    assert "A local search tried" in output["set_notices"][0]
    for row in output["sets"]:
        assert row["net_benefit_usd"] == approx(found[tuple(row["options"])][1], rel=1e-9, abs=1e-8)
        assert best_within(found, row["budget_below_usd"] or math.inf) <= row["net_benefit_bound_usd"] + 1e-6


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(3))
def test_with_16_options_the_local_search_finds_the_best_set_of_all(seed):
    inputs = case(seed, [("frequency", "mass")] * 16, 5, "default", share=0.4)
    offered, sets = inputs["options"], np.array(list(itertools.product([0, 1], repeat=16)))
    net = sets @ [3e6 * each["fatalities"] + each["other_usd"] - each["cost_usd"] for each in offered]
    for scenario in inputs["scenarios"]:
        left = [
            o["frequency_factor"] * o["mass_factor"] ** 0.68 if scenario["code"] in o["codes"] else 1 for o in offered
        ]
        today = scenario["frequency_per_year"] * 35_951 * scenario["released_t"] ** 0.68
        net = net + today * (1 - np.prod(np.power(left, sets), axis=1))
    best = installations.compute(inputs)["sets"][-1]
    assert best["net_benefit_usd"] == approx(net.max())
    assert net.max() <= best["net_benefit_bound_usd"] * (1 + 1e-12) <= 1.1 * net.max()


@pytest.mark.parametrize("form", FORMS)
def test_a_sea_areas_best_sets_and_bounds_agree_with_brute_force(form, monkeypatch):
    inputs, found = area_case(1, 5, 2, form), {}
    for members in (each for size in range(6) for each in itertools.combinations(range(5), size)):
        chosen = [inputs["options"][each] for each in members]
        factor, cost = math.prod(each["mass_factor"] for each in chosen), math.fsum(each["cost_usd"] for each in chosen)
        spills = [
            replace(each, mass_t=each.mass_t * factor) for each in ship_spills(tuple(n for n in members if n < 2))
        ]
        left = cost_of(spills, inputs["costs"]).usd_per_year * math.prod(each["frequency_factor"] for each in chosen)
        found[members] = cost, -left - cost, None
    today = -found[()][1]
    for row in sea_areas.compute(inputs)["sets"]:
        below = math.nextafter(row["budget_below_usd"] or math.inf, 0)
        assert row["net_benefit_usd"] == approx(today + best_within(found, below), abs=1e-6)
    monkeypatch.setattr(_option_sets, "MAX_SETS", 1)
    monkeypatch.setattr(_option_sets, "ROUNDS", 0)
    for row in sea_areas.compute(inputs)["sets"]:
        assert today + best_within(found, row["budget_below_usd"] or math.inf) <= row["net_benefit_bound_usd"] + 1e-6


def test_a_pfd_that_is_set_may_hide_an_element_without_data():
    inputs = case(0, [("system",), ("frequency",)], 6, "default", share=1)
    inputs["scenarios"] = [each for each in inputs["scenarios"] if "barriers" in each["frequency_basis"]]
    inputs["scenarios"][0]["frequency_basis"]["pfds"]["E0"] = None
    chain, sets = installations.Chain(inputs), [(), (0,), (0, 1)]
    cost_usd, _ = InstallationSets(inputs, chain.compartments).risks(as_rows(sets, 2))
    assert cost_usd == approx([chain.risk_with(members).cost_usd for members in sets])


def test_a_program_can_still_rank_with_its_own_function():
    inputs = random_case(1, kinds=("frequency", "mass"))
    output = ranking.rank(inputs, installations.Chain(inputs).risk_with, remarks=[[]] * 6, clashes={}, notices=[])
    assert output["sets"][-1]["net_benefit_usd"] == approx(best_within(brute_force(inputs)[0], math.inf))


@pytest.mark.parametrize("masses_t", [[7.0], [0.0, 0.0], [0.0, 1e-310, 0.5, 10.0, 10.0, 4000.0]])
@pytest.mark.parametrize(
    "function",
    [
        CostFunction("power", 300, 1.7, fixed=50),
        CostFunction("linear", 20),
        CostFunction("table", points=((10, 100),)),
        CostFunction("table", points=((1, 0), (10, 500), (100, 500))),
        CostFunction("table", fixed=3, points=((1, 1), (10, 500), (100, 600), (200, 9000))),
    ],
)
def test_scaled_costs_are_those_of_pricing_each_run(function, masses_t):
    factors = np.array([0, 1e-4, 0.1, 0.5, 1, 1.3, 50])
    expected = np.array([function.cost_usd(factor * np.array(masses_t)).mean() for factor in factors])
    assert mean_cost_usd(function, masses_t, factors) == approx(expected, rel=1e-11)
    assert (expected[:5] >= factors[:5] ** steepest_exponent(function) * expected[4] * (1 - 1e-12)).all()


def test_sets_of_very_many_options_are_told_apart():
    chosen = as_rows([(), (0,), (99,), (0,), (0, 64)], 100)
    rows, positions = distinct(chosen)
    assert len(rows) == 4 and (rows[positions] == chosen).all()
