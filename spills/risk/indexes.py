"""From an installation's frozen inputs and its runs to indexes and curves. Nothing here reads the database."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, cast

import numpy as np

from core.text import fold
from riskcalc.indexes import RiskCurve, Spill, expected_mass, released_mass_t, risk_curve
from spills.budgets.runs import SEA_COMPARTMENTS, Runs
from spills.risk._types import Level, RiskInputs, RiskOutput, StoredEffect, StoredIndex
from spills.scenarios._types import FrequencyBasis, NoBasis
from spills.scenarios.models import TOTAL

RELEASED = "released"
COMPARTMENTS = (RELEASED, *SEA_COMPARTMENTS)
RESPONSES = ("no", "yes")


class Measure(NamedTuple):
    """What an index or a curve is of."""

    response: str
    compartment: str


RELEASED_MASS = Measure("no", RELEASED)
MEASURES = (RELEASED_MASS, *(Measure(response, each) for response in RESPONSES for each in SEA_COMPARTMENTS))


@dataclass(frozen=True)
class ScenarioInput:
    """All that the indexes need of a scenario."""

    code: str
    category: str
    frequency_per_year: float
    rate_t_per_day: float
    duration_h: float
    budgets: Mapping[str, str]  # The checksum of the current set, by response.
    outdated: Sequence[str]  # The responses whose set was made for another basis.
    simulated: bool = False  # By the installation's drift study.
    unsimulated: Mapping[str, str] = field(default_factory=dict)  # By response: why the study has no runs.
    generated_weather: bool = False
    assumed: Sequence[str] = ()
    outside_share: float = 0.0  # Of the released oil: what has left the study's domain, on average.
    frequency_source: str = ""  # The kind of source; empty for an entered frequency.
    frequency_from: str = ""  # The sentence that explains a derived frequency.
    frequency_assumed: Sequence[str] = ()
    frequency_basis: FrequencyBasis | NoBasis = field(default_factory=lambda: NoBasis())

    @property
    def released_t(self) -> float:
        return released_mass_t(self.rate_t_per_day, self.duration_h)

    def has(self, measure: Measure) -> bool:
        return measure == RELEASED_MASS or measure.response in self.budgets

    def spill(self, measure: Measure, runs: Mapping[str, Runs]) -> Spill:
        if measure == RELEASED_MASS:
            return Spill.certain(self.frequency_per_year, self.released_t)
        own = runs[self.budgets[measure.response]]
        return Spill(self.frequency_per_year, own[measure.compartment], own["start"].astype(np.int64))


@dataclass(frozen=True)
class Group:
    """The scenarios that one figure adds up: a single one, a category, or all."""

    level: Level
    name: str
    scenarios: Sequence[ScenarioInput]

    def covered(self, measure: Measure) -> list[ScenarioInput]:
        return [scenario for scenario in self.scenarios if scenario.has(measure)]

    def missing(self, measure: Measure) -> list[str]:
        return [scenario.code for scenario in self.scenarios if not scenario.has(measure)]

    def on_generated_weather(self, measure: Measure) -> bool:
        return measure != RELEASED_MASS and any(scenario.generated_weather for scenario in self.covered(measure))

    def assumed(self, measure: Measure) -> list[str]:
        covered = [] if measure == RELEASED_MASS else self.covered(measure)
        return list(dict.fromkeys(each for scenario in covered for each in scenario.assumed))

    def checksums(self) -> set[str]:
        return {checksum for scenario in self.scenarios for checksum in scenario.budgets.values()}

    def runs_of(self, measure: Measure, runs: Mapping[str, Runs]) -> int:
        covered = [] if measure == RELEASED_MASS else self.covered(measure)
        return sum(runs[scenario.budgets[measure.response]].size for scenario in covered)

    def curve(
        self, measure: Measure, runs: Mapping[str, Runs], *, for_drawing: bool = False, cells: int | None = None
    ) -> RiskCurve | None:
        """None where no scenario has budgets: that risk is unknown, not zero."""
        spills = [scenario.spill(measure, runs) for scenario in self.covered(measure)]
        return risk_curve(spills, for_drawing=for_drawing, cells=cells) if spills else None


@dataclass(frozen=True)
class Index:
    """EXm of one group and measure, over the scenarios that have budgets."""

    level: Level
    name: str
    response: str
    compartment: str
    expected_t_per_year: float
    low_t_per_year: float | None
    high_t_per_year: float | None
    share: float | None  # Of the installation's total, which may itself lack scenarios.
    spill_frequency_per_year: float
    runs: int | None
    missing: Sequence[str]

    def _stored(self) -> StoredIndex:
        return cast(StoredIndex, vars(self))


@dataclass(frozen=True)
class ResponseEffect:
    """EXm without and with response, over the same scenarios: those that have both kinds of budget."""

    compartment: str
    without_t_per_year: float
    with_t_per_year: float

    @property
    def change(self) -> float | None:
        return self.with_t_per_year / self.without_t_per_year - 1 if self.without_t_per_year else None


def groups(inputs: RiskInputs) -> list[Group]:
    """The installation first, then its categories, then its scenarios."""
    scenarios = [ScenarioInput(**each) for each in inputs["scenarios"]]
    categories: dict[str, list[ScenarioInput]] = {}
    for scenario in scenarios:
        categories.setdefault(fold(scenario.category), []).append(scenario)
    return [
        Group("installation", TOTAL, scenarios),
        *(Group("category", members[0].category, members) for members in categories.values()),
        *(Group("scenario", scenario.code, [scenario]) for scenario in scenarios),
    ]


def compute(inputs: RiskInputs, runs: Mapping[str, Runs]) -> RiskOutput:
    """The output of the calculation. ``runs`` holds every set that the inputs name, by checksum."""
    every = groups(inputs)
    by_measure = [{(each.level, each.name): each for each in _indexes(every, measure, runs)} for measure in MEASURES]
    indexes = [found[key] for group in every for found in by_measure if (key := (group.level, group.name)) in found]
    paired = [scenario for scenario in every[0].scenarios if len(scenario.budgets) == len(RESPONSES)]
    return {
        "indexes": [index._stored() for index in indexes],
        "response_effects": [_effect(paired, each, runs) for each in SEA_COMPARTMENTS if paired],
        "different_starts": [
            scenario.code
            for scenario in paired
            if not np.array_equal(runs[scenario.budgets["no"]]["start"], runs[scenario.budgets["yes"]]["start"])
        ],
    }


def _indexes(every: Sequence[Group], measure: Measure, runs: Mapping[str, Runs]) -> Iterator[Index]:
    spill_of = {scenario.code: scenario.spill(measure, runs) for scenario in every[0].covered(measure)}
    total = 0.0
    for group in every:
        spills = [spill_of[scenario.code] for scenario in group.covered(measure)]
        if not spills:
            continue
        expected = expected_mass(spills)
        if group.level == "installation":
            total = expected.t_per_year
        yield Index(
            level=group.level,
            name=group.name,
            response=measure.response,
            compartment=measure.compartment,
            expected_t_per_year=expected.t_per_year,
            low_t_per_year=expected.low_t_per_year,
            high_t_per_year=expected.high_t_per_year,
            share=expected.t_per_year / total if total else None,
            spill_frequency_per_year=math.fsum(spill.frequency_per_year for spill in spills),
            runs=None if measure == RELEASED_MASS else sum(spill.runs for spill in spills),
            missing=group.missing(measure),
        )


def _effect(scenarios: Sequence[ScenarioInput], compartment: str, runs: Mapping[str, Runs]) -> StoredEffect:
    without, with_response = (
        expected_mass([scenario.spill(Measure(response, compartment), runs) for scenario in scenarios]).t_per_year
        for response in RESPONSES
    )
    return {"compartment": compartment, "without_t_per_year": without, "with_t_per_year": with_response}


def stored_indexes(output: RiskOutput) -> list[Index]:
    return [Index(**each) for each in output["indexes"]]
