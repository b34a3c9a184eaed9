"""Seeded random inputs of a control ranking, with every kind of option and cost function. They need no database."""

import itertools
import random
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from unittest import mock

import numpy as np

from barriers.networks._types import definition_of
from barriers.register._types import SystemInputs
from controls.costs._types import shape_of
from controls.costs.pricing import PUBLISHED, Function, Spill
from controls.options import drift, installations, sea_areas
from controls.options._types import AreaRankingInputs, InstallationOption, RankedScenario, RankingInputs, SeaAreaOption
from riskcalc.costs import CostFunction
from riskcalc.networks import Network, Node
from riskcalc.options import Members
from spills.budgets.runs import RUN, SEA_COMPARTMENTS, Runs
from spills.scenarios._types import FrequencyBasis, NetworkBasis, NoBasis
from spills.scenarios.barrier_frequency import frequency

KINDS = ("frequency", "mass", "element", "system", "plan", "oil", "area")
FORMS = ("default", "power", "table")
OILS, AREAS = ("Crude", "Diesel", "Heavy"), ("Far", "Near")
BARRIERS = 20
RUNS = 230


def _runs(name: str) -> Runs:
    rng, runs = np.random.default_rng(list(name.encode())), np.zeros(RUNS, dtype=RUN)
    for compartment in SEA_COMPARTMENTS:
        runs[compartment] = np.where(rng.random(RUNS) < 0.3, 0.0, rng.lognormal(3, 1.5, RUNS))
    return runs


def ship_spills(measures: Members) -> list[Spill]:
    """What the ship model might give with these measures."""
    rng = random.Random(str(measures))
    return [
        Spill(rng.uniform(0.5, 1) * 0.8 ** len(measures) / mass_t**0.7, mass_t, "", place, {}, "ships", substance)
        for place in ((), ("Far",), ("Near",))
        for substance in ("crude", "diesel", "fuel", "petrol")
        for mass_t in (0.3, 4, 67, 1200, 8700, 27_000, 87_000)
    ]


@contextmanager
def generated_runs() -> Iterator[None]:
    """In place of the stored oil budgets, each name stands for random ones. So do the ship model's runs."""
    with (
        mock.patch.object(sea_areas._AreaSets, "_spills", staticmethod(ship_spills)),
        mock.patch.object(installations, "runs_by_checksum", lambda names: {name: _runs(name) for name in names}),
        mock.patch.object(drift, "masses_t", lambda name: {c: r[c] for r in [_runs(name)] for c in SEA_COMPARTMENTS}),
    ):
        yield


def _functions(rng: random.Random, form: str) -> list[Function]:
    def shape() -> CostFunction:
        if form == "power":
            return CostFunction("power", rng.uniform(1e3, 2e4), rng.uniform(0.5, 1.2), rng.choice([0, 1e5]))
        costs = sorted(rng.uniform(0, 4e6) for _ in range(5))
        return CostFunction(
            "table", fixed=rng.choice([0, 1e5]), points=tuple(zip((5, 20, 80, 300, 2e3), costs, strict=True))
        )

    scopes = [] if form == "default" else [("", ""), ("Diesel", ""), ("", "Far")]
    return [
        {
            **PUBLISHED,
            "name": f"{oil}{area} {part}",
            "oil": oil,
            "area": area,
            "compartment": part,
            "function": shape_of(shape()),
        }
        for oil, area in scopes
        for part in ("released", *SEA_COMPARTMENTS)
    ]


def _system(logic: str, *members: str) -> SystemInputs:
    return {"logic": logic, "k": None, "common_cause": 0.0, "members": [(name, 1) for name in members]}


def _basis(rng: random.Random, kind: str, pfds: dict[str, float | None]) -> FrequencyBasis:
    """Two trains, which share a system and so its elements."""
    systems = {f"S{n}": _system("parallel", f"E{n}", f"F{n}") for n in range(BARRIERS)}
    systems["Left"] = _system("series", "S0", *(f"S{n}" for n in range(1, BARRIERS, 2)))
    systems["Right"] = _system("series", *(f"S{n}" for n in range(0, BARRIERS, 2)))
    per_year = rng.uniform(0.001, 0.1)
    if kind == "barriers":
        return {
            "initiating": "entered",
            "initiating_per_year": per_year,
            "factor": 0.5,
            "pfds": pfds,
            "systems": systems,
            "barriers": ["Left", "Right"],
        }
    states = ("fails", "works")
    nodes = [Node(name, states, (), np.array([0.5, 0.5])) for name in ("Left", "Right")]
    nodes.append(
        Node("Spill", ("yes", "no"), ("Left", "Right"), np.array([[[0.9, 0.1], [0.2, 0.8]], [[0.1, 0.9], [0, 1]]]))
    )
    found: NetworkBasis = {
        "initiating": "entered",
        "initiating_per_year": per_year,
        "factor": 0.5,
        "pfds": pfds,
        "systems": systems,
        "network": definition_of(Network(tuple(nodes))),
        "bindings": [
            {"node": name, "given": "", "to": "barrier", "barrier": name, "state": "", "fallback": False}
            for name in ("Left", "Right")
        ],
        "outcome": ("Spill", "yes"),
        "shares": {},
    }
    return found


def _scenario(rng: random.Random, code: str, pfds: dict[str, float | None], *, with_budgets: bool) -> RankedScenario:
    kind = rng.choice(["entered", "barriers", "network"]) if pfds else "entered"
    basis: FrequencyBasis | NoBasis = NoBasis()
    per_year = rng.uniform(1e-4, 1e-2)
    if kind != "entered":
        basis = derived = _basis(rng, kind, pfds)
        per_year = frequency(derived)
    return {
        "code": code,
        "oil": rng.choice(OILS),
        "frequency_per_year": per_year,
        "frequency_basis": basis,
        "released_t": rng.lognormvariate(5, 1),
        "budgets": {"no": f"{code} no", "yes": f"{code} yes"} if with_budgets else {},
        "simulated": with_budgets,
    }


def _option(
    rng: random.Random, number: int, kinds: Sequence[str], scenarios: list[RankedScenario], share: float
) -> InstallationOption:
    own = [each for each in scenarios if rng.random() < share]
    barrier = f"{'S' if 'system' in kinds else 'E'}{number % BARRIERS}"
    runs = {each["code"]: rng.choice([None, f"{each['code']} {number}"]) for each in own if each["simulated"]}
    return {
        "name": f"Option {number}",
        "cost_usd": rng.uniform(10, 600) * len(scenarios),
        "fatalities": rng.choice([0, 0, 1e-4]),
        "other_usd": rng.choice([0, 0, 100]),
        "group": "",
        "frequency_factor": rng.uniform(0.6, 1.05) if "frequency" in kinds else 1.0,
        "mass_factor": rng.uniform(0.5, 1.1) if "mass" in kinds else 1.0,
        "assumed": False,
        "codes": [each["code"] for each in own],
        "lost": [],
        "pfd": (barrier, rng.uniform(0, 0.05)) if {"element", "system"} & set(kinds) else None,
        "oil": (rng.choice(OILS), rng.choice([0.3, 1])) if "oil" in kinds else None,
        "area": ([rng.choice(AREAS)], rng.choice([0.5, 1])) if "area" in kinds else None,
        "plan": "plan" in kinds,
        "plan_problem": "",
        "runs": runs if "plan" in kinds else {},
    }


def case(seed: int, kinds: Sequence[Sequence[str]], scenarios: int, form: str, *, share: float = 0.9) -> RankingInputs:
    """``kinds`` holds each option's effects, and each names about this share of the scenarios."""
    rng = random.Random(seed)
    pfds: dict[str, float | None] = {}
    if any({"element", "system"} & set(each) for each in kinds):
        pfds = {f"{letter}{n}": rng.uniform(0.1, 0.4) for letter in "EF" for n in range(BARRIERS)}
    made = [_scenario(rng, f"C{n}", pfds, with_budgets=form != "default" and n % 10 != 2) for n in range(scenarios)]
    return {
        "fatality_usd": 3e6,
        "cats_usd_per_t": 6e4,
        "options": [_option(rng, number, own, made, share) for number, own in enumerate(kinds)],
        "scenarios": made,
        "costs": {"functions": _functions(rng, form), "outlines": [], "here": [], "notices": []},
        "notices": [],
    }


def area_case(seed: int, options: int, measures: int, form: str) -> AreaRankingInputs:
    """The first options are shipping measures, and all have both factors."""
    rng = random.Random(seed)
    offered: list[SeaAreaOption] = [
        {
            "name": f"Option {number}",
            "cost_usd": rng.uniform(1e3, 2e5),
            "fatalities": 0.0,
            "other_usd": 0.0,
            "group": "",
            "frequency_factor": rng.uniform(0.8, 1.05),
            "mass_factor": rng.uniform(0.7, 1.1),
            "assumed": False,
            "rule": None,
        }
        for number in range(options)
    ]
    for option in offered[:measures]:
        option["rule"] = {"measure": "vts", "share": 1.0, "area": option["name"], "ship_type": "", "min_dwt": 0.0}
    return {
        "fatality_usd": 3e6,
        "cats_usd_per_t": 6e4,
        "options": offered,
        "outline": "",
        "runs": [(each, "") for size in range(measures + 1) for each in itertools.combinations(range(measures), size)],
        "complete": True,
        "calibration": {},
        "costs": {"functions": _functions(rng, form), "outlines": [], "here": [], "notices": []},
        "notices": [],
    }
