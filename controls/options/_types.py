"""The inputs and outputs of the rankings, and of the drift and ship model runs that they rest on."""

from collections.abc import Mapping, Sequence
from typing import NotRequired

from typing_extensions import ReadOnly, TypedDict

from controls.costs._types import CostInputs
from core.calculations import Status
from core.models import Result
from shipping.parameters._types import MeasureRule
from shipping.risk._types import ShipModelInputs
from simulation.studies._types import DriftInputs
from spills.scenarios._types import FrequencyBasis, NoBasis

ModelRun = tuple[Sequence[int], str]  # Positions among the rules, and the checksum of the sources with those rules.


class Limits(TypedDict):
    fatality_usd: float
    cats_usd_per_t: float
    bounded_search: NotRequired[bool]  # Only with more sets than the exact search tries.


class FrozenOption(TypedDict):
    """What every kind of option gives a ranking. Amounts are per year."""

    name: str
    cost_usd: float
    fatalities: float  # Averted.
    other_usd: float  # Other benefits.
    group: str  # Options of one group exclude each other.
    frequency_factor: float
    mass_factor: float
    assumed: bool


class Rankable(Limits):
    """What ``ranking.rank`` reads of either ranking's inputs."""

    options: ReadOnly[Sequence[FrozenOption]]


class PlanEffect(TypedDict):
    plan: bool  # Whether the option has a response plan.
    plan_problem: str
    runs: dict[str, str | None]  # As in ``OptionDriftOutput``.


class InstallationOption(FrozenOption, PlanEffect):
    codes: list[str]  # Of the scenarios that it changes.
    lost: list[str]  # Codes that it names and no scenario has.
    pfd: tuple[str, float] | None  # A barrier, and its new PFD.
    oil: tuple[str, float] | None  # The other oil, and its share.
    area: tuple[list[str], float] | None  # The other location's areas, the smallest first, and its share.


class RankedScenario(TypedDict):
    code: str
    oil: str
    frequency_per_year: float
    frequency_basis: FrequencyBasis | NoBasis
    released_t: float
    budgets: Mapping[str, str]  # Checksums by response. Empty unless a compartment is priced.
    simulated: bool


class RankingInputs(Limits):
    options: list[InstallationOption]
    scenarios: list[RankedScenario]
    costs: CostInputs
    notices: list[str]


class SeaAreaOption(FrozenOption):
    rule: MeasureRule | None


class AreaRankingInputs(Limits):
    options: list[SeaAreaOption]
    outline: str
    runs: list[ModelRun]
    complete: bool
    calibration: dict[str, float]  # Factors by accident type.
    costs: CostInputs
    notices: list[str]


class RankedOption(TypedDict):
    """The table "control-ranking" explains each figure."""

    cost_usd: float
    averted_cost_usd: float
    net_benefit_usd: float
    cost_effective: bool
    other_benefits_usd: float
    cats_usd_per_t: float | None
    gcaf_usd: float | None
    ncaf_usd: float | None
    ncaf_after_spills_usd: float | None
    break_even_cost_factor: float | None
    cats_break_even_usd: float | None
    gcaf_break_even_usd: float | None
    ncaf_break_even_usd: float | None
    name: str
    averted_t_per_year: float
    fatalities_averted_per_year: float
    break_even_cost_usd: float
    passes_cats: bool | None
    passes_gcaf: bool | None
    passes_ncaf: bool | None
    assumed: bool
    remarks: list[str]
    rank: int


class BestSet(TypedDict):
    """The table "control-sets" explains each figure."""

    options: list[str]
    cost_usd: float
    budget_below_usd: float | None
    averted_cost_usd: float
    averted_t_per_year: float
    net_benefit_usd: float
    overlap_usd: float
    net_benefit_bound_usd: NotRequired[float]  # Only where the search was not exhaustive.


class RankingOutput(TypedDict):
    expected_cost_usd: float  # Per year, with no option.
    released_t_per_year: float
    options: list[RankedOption]
    sets: list[BestSet]
    notices: list[str]
    set_notices: list[str]


class MeasureSets(TypedDict):
    rules: list[MeasureRule]
    outlines: dict[str, str]  # WKT by the name of each rule's area.
    sets: Sequence[Sequence[int]]  # Positions among the rules.
    complete: bool  # Whether every allowed set is among them.


class MeasureRunsInputs(MeasureSets):
    model: ShipModelInputs


class MeasureRunsOutput(TypedDict):
    runs: list[ModelRun]
    rules: list[MeasureRule]
    complete: bool


class OptionDriftInputs(TypedDict):
    seed: NotRequired[int]
    scenarios: dict[str, DriftInputs | None]  # By code. None where the plan leaves no response.


class OptionDriftOutput(TypedDict):
    runs: dict[str, str | None]  # By code: the checksum that ``drift.masses_t`` takes.


RankingResult = Result[RankingInputs, RankingOutput] | Result[AreaRankingInputs, RankingOutput]
RankingStatus = Status[RankingInputs, RankingOutput] | Status[AreaRankingInputs, RankingOutput]
