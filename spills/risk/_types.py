"""The inputs and output of the calculation "risk-indexes"."""

from collections.abc import Mapping, Sequence
from typing import Literal, NotRequired, TypedDict, final

from core.calculations import Status
from core.models import Result
from spills.scenarios._types import FrequencyBasis

Level = Literal["installation", "category", "scenario"]


class StoredScenario(TypedDict):
    """The fields of ``indexes.ScenarioInput``, which explains them. The optional ones are left out while empty."""

    code: str
    category: str
    frequency_per_year: float
    rate_t_per_day: float
    duration_h: float
    budgets: Mapping[str, str]
    outdated: Sequence[str]
    simulated: NotRequired[bool]
    unsimulated: NotRequired[Mapping[str, str]]
    generated_weather: NotRequired[bool]
    assumed: NotRequired[Sequence[str]]
    outside_share: NotRequired[float]
    frequency_source: NotRequired[str]
    frequency_from: NotRequired[str]
    frequency_assumed: NotRequired[Sequence[str]]
    frequency_basis: NotRequired[FrequencyBasis]


@final
class RiskInputs(TypedDict):
    scenarios: list[StoredScenario]


class StoredIndex(TypedDict):
    """The fields of ``indexes.Index``."""

    level: Level
    name: str
    response: str
    compartment: str
    expected_t_per_year: float
    low_t_per_year: float | None
    high_t_per_year: float | None
    share: float | None
    spill_frequency_per_year: float
    runs: int | None
    missing: Sequence[str]


class StoredEffect(TypedDict):
    """The fields of ``indexes.ResponseEffect``."""

    compartment: str
    without_t_per_year: float
    with_t_per_year: float


class RiskOutput(TypedDict):
    indexes: list[StoredIndex]
    response_effects: list[StoredEffect]
    different_starts: list[str]  # The scenarios whose runs with and without response had different weather.


RiskResult = Result[RiskInputs, RiskOutput]
RiskStatus = Status[RiskInputs, RiskOutput]
