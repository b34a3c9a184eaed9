"""The inputs and output of the calculation "acceptance"."""

from collections.abc import Sequence
from typing import NotRequired, TypedDict, final

from core.calculations import Status
from core.models import Result
from spills.risk._types import RiskInputs

SeverityRow = tuple[int, float, str]  # A severity class: its index, least mass in tonnes, and name.
MatrixCell = tuple[str, int, int]  # A scenario's code, FI and SI.


class StoredTerms(TypedDict):
    """The fields of ``judging.Terms``."""

    id: int
    name: str
    set_by: str
    example: bool
    kind: str
    compartment: str
    response: bool
    limit: float
    acceptable: float | None
    from_mass_t: float | None
    to_mass_t: float | None
    slope: float | None
    scale: Sequence[SeverityRow]


@final
class Lacking(TypedDict):
    lacking: str  # Why there are no figures.


@final
class LatestEscalation(TypedDict):
    year: int
    frequency_per_year: float
    assumed: list[str]


class AcceptanceInputs(TypedDict):
    """The figures are there only if some criterion is about them."""

    criteria: list[StoredTerms]
    risk: NotRequired[RiskInputs | Lacking]
    escalation: NotRequired[LatestEscalation | Lacking]


class StoredVerdict(TypedDict):
    """The fields of ``judging.Verdict``."""

    criterion: StoredTerms
    outcome: str
    band: str | None
    value: float | None
    limit: float | None
    acceptable: float | None
    mass_t: float | None
    where: str
    lacking: str
    generated_weather: bool
    assumed: Sequence[str]
    cells: Sequence[MatrixCell]


class AcceptanceOutput(TypedDict):
    verdicts: list[StoredVerdict]


AcceptanceResult = Result[AcceptanceInputs, AcceptanceOutput]
AcceptanceStatus = Status[AcceptanceInputs, AcceptanceOutput]
