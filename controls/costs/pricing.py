"""Prices spills with frozen cost inputs. Nothing here reads the database."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from controls.costs._types import CostInputs, FrozenFunction, shape_of
from core.errors import InputError
from installations import areas
from installations.models import SeaArea
from riskcalc.costs import DEFAULT, CostFunction
from riskcalc.shipping.outflow.spills import REPRESENTATIVE_T, SUBSTANCES, Sources
from spills.budgets.runs import SEA_COMPARTMENTS, Runs
from spills.risk.indexes import RELEASED, ScenarioInput

TOTAL, PARTS = "total", ("cleanup", "damage")
Inputs = CostInputs  # From ``selectors.cost_inputs``.
Function = FrozenFunction
PUBLISHED: Function = {
    "name": "Published default",
    "own": False,
    "component": TOTAL,
    "area": "",
    "oil": "",
    "substance": "",
    "compartment": RELEASED,
    "function": shape_of(DEFAULT),
    "currency": "USD",
    "price_year": None,
    "factor": 1.0,
    "usd_year": None,
    "citation": 'Psaraftis (2008), "Environmental Risk Evaluation Criteria", after IMO document MEPC 58/17/1.',
}


@dataclass(frozen=True)
class Spill:
    frequency_per_year: float
    mass_t: float  # Released.
    oil: str = ""  # An oil's name.
    areas: Sequence[str] | None = None  # From ``areas_at``. None is the place that the cost inputs are for.
    compartments: Mapping[str, ArrayLike] = field(default_factory=dict)  # The mass in each equally likely run.
    label: str = ""
    substance: str = ""  # Of a ship's spill, which has no named oil.


@dataclass(frozen=True)
class Line:
    """One spill priced by one function."""

    spill: Spill
    function: Function
    usd_per_spill: float | None  # None where the function needs an oil budget that the spill lacks.

    @property
    def usd_per_year(self) -> float | None:
        return None if self.usd_per_spill is None else self.spill.frequency_per_year * self.usd_per_spill


@dataclass(frozen=True)
class Cost:
    lines: Sequence[Line]
    notices: Sequence[str]  # Show them wherever the figure shows.

    @property
    def usd_per_year(self) -> float:
        return math.fsum(line.usd_per_year or 0.0 for line in self.lines)

    @property
    def complete(self) -> bool:
        return all(line.usd_per_spill is not None for line in self.lines)

    @property
    def functions(self) -> list[Function]:
        return distinct(line.function for line in self.lines)


def distinct(functions: Iterable[Function]) -> list[Function]:
    found: list[Function] = []
    for each in functions:
        if each not in found:
            found.append(each)
    return found


def title(function: Function) -> str:
    return f"{function['name']} (own)" if function["own"] else function["name"]


def areas_at(inputs: Inputs, latitudes: ArrayLike, longitudes: ArrayLike) -> list[tuple[str, ...]]:
    """For each position, the areas with a cost function that hold it, the smallest first."""
    held = [(name, areas.contains(SeaArea(outline=wkt), latitudes, longitudes)) for name, wkt in inputs["outlines"]]
    return [tuple(name for name, inside in held if inside[row]) for row in range(np.size(latitudes))]


def functions_for(spill: Spill, inputs: Inputs) -> list[Function]:
    """The best match for each component and compartment: own before shared, then the smaller area, then the oil.

    The best of all decides between totals and their parts, so that nothing is counted twice.
    """
    places = [*(inputs["here"] if spill.areas is None else spill.areas), ""]

    def rank(each: Function) -> tuple[bool, int, bool]:
        return not each["own"], places.index(each["area"]), not (each["oil"] or each["substance"])

    matching = [
        each
        for each in inputs["functions"]
        if each["area"] in places and each["oil"] in ("", spill.oil) and each["substance"] in ("", spill.substance)
    ]
    matching.sort(key=lambda each: (rank(each), each["component"] != TOTAL))
    chosen: dict[tuple[str, str], Function] = {}
    for each in matching:
        if (each["component"] == TOTAL) == (matching[0]["component"] == TOTAL):
            best = chosen.setdefault((each["component"], each["compartment"]), each)
            if best is not each and rank(best) == rank(each):
                raise InputError(f'The cost functions "{best["name"]}" and "{each["name"]}" apply alike. Retire one.')
    return list(chosen.values()) or [PUBLISHED]


def in_usd(function: Function) -> CostFunction:
    if function["factor"] is None:
        raise InputError(
            f'The cost function "{function["name"]}" is in {function["currency"]} of {function["price_year"]}. '
            "Give its rate to USD in the table cost-conversions."
        )
    return CostFunction.from_dict(function["function"]).scaled(function["factor"])


def cost_of(spills: Iterable[Spill], inputs: Inputs) -> Cost:
    """Every mass is priced before any mean is taken. Raises InputError for a currency without a rate."""
    lines = []
    lacking: dict[str, list[str]] = {}
    for spill in spills:
        functions = functions_for(spill, inputs)
        for each in functions:
            masses = spill.mass_t if each["compartment"] == RELEASED else spill.compartments.get(each["compartment"])
            priced = in_usd(each)
            lines.append(Line(spill, each, None if masses is None else float(priced.cost_usd(masses).mean())))
        components = {each["component"] for each in functions}
        if TOTAL not in components:
            for part in set(PARTS) - components:
                lacking.setdefault(f"No {part} function applies to", []).append(spill.label)
    for line in lines:
        if line.usd_per_spill is None:
            cause = f'"{line.function["name"]}" needs oil budgets, and there are none for'
            lacking.setdefault(cause, []).append(line.spill.label)
    notices = [f"{cause} {_some(labels)}, so the cost is understated." for cause, labels in lacking.items()]
    return Cost(lines, [*notices, *price_notices(line.function for line in lines), *inputs["notices"]])


def _some(labels: Sequence[str]) -> str:
    names = list(dict.fromkeys(label or "a spill" for label in labels))
    return ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")


def price_notices(functions: Iterable[Function]) -> list[str]:
    years = sorted({str(each["usd_year"] or "an unstated year (the published default)") for each in functions})
    advice = "Bring them to one year in cost-conversions, and store a function in place of the default."
    return [f"Prices of different years are mixed unconverted: {', '.join(years)}. {advice}"] if len(years) > 1 else []


def scenario_spill(scenario: ScenarioInput, oil: str, runs: Mapping[str, Runs], response: str = "no") -> Spill:
    """``runs`` holds budget sets by checksum. They matter only to functions of a compartment."""
    own = runs.get(scenario.budgets.get(response, ""))
    masses = {} if own is None else {each: own[each] for each in SEA_COMPARTMENTS}
    return Spill(scenario.frequency_per_year, scenario.released_t, oil, None, masses, scenario.code)


def ship_spills(sources: Sources, inputs: Inputs) -> list[Spill]:
    """By place, substance and size class, each class at its representative mass."""
    places = areas_at(inputs, sources.latitude, sources.longitude)
    found = []
    for place in dict.fromkeys(places):
        summed = sources.spills_per_year[[each == place for each in places]].sum(axis=0)
        found += [
            Spill(float(summed[kind, size]), REPRESENTATIVE_T[size], "", place, {}, "ships", SUBSTANCES[kind])
            for kind, size in np.argwhere(summed > 0).tolist()
        ]
    return found
