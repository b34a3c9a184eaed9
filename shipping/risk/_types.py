"""What the ship model, its comparison with history and its calibration read and give."""

from typing import NotRequired, TypedDict

from core.calculations import Status
from core.models import Result
from shipping.parameters._types import GroundingAreaInputs, MeasureInputs, SpillFractionInputs
from shipping.sites._types import SiteInputs
from shipping.traffic._types import TrafficInputs


class ShipModelInputs(TypedDict):
    parameters: dict[str, float]
    measures: MeasureInputs
    traffic: TrafficInputs | None
    sites: SiteInputs
    grounding: list[GroundingAreaInputs]
    fractions: list[SpillFractionInputs]
    baseline_measures: NotRequired[MeasureInputs]  # Where they differ, and there are groundings.
    baseline_traffic: NotRequired[TrafficInputs | None]  # Where its year differs too.


class ShipModelOutput(TypedDict):
    sources: str  # The checksum that ``stored.read`` takes.
    year: int
    not_assessed: list[str]  # Sentences.
    sites_without_traffic: list[str]
    sites_off_lanes: list[str]
    assumed_parameters: list[str]
    assumed_sites: list[str]
    assumed_ships: bool
    illustrative: bool
    unrouted_miles_per_year: float  # Stated for grounding areas, but on no route leg.


class Observed(TypedDict):
    basis: str
    source: str
    years: list[int]
    accidents: dict[str, int]  # By type, over all those years.
    notes: list[str]


class NoHistory(TypedDict):
    observed: None


class AreaHistory(TypedDict):
    observed: Observed
    outline: str
    sources: str
    partial: bool  # Whether the net is illustrative, or some stated miles lie on no leg.


class TypeComparison(TypedDict):
    """The fields of ``riskcalc.shipping.model.Comparison``."""

    accident_type: str
    modelled_per_year: float | None
    accidents: int | None
    observed_per_year: float | None
    observed_low_per_year: float | None
    observed_high_per_year: float | None
    factor: float | None
    factor_low: float | None
    factor_high: float | None


class NotCompared(TypedDict):
    observed: None
    comparisons: list[TypeComparison]  # Empty.


class Compared(TypedDict):
    observed: Observed
    partial: bool
    comparisons: list[TypeComparison]


class CalibrationFactor(TypedDict):
    factor: float
    sea_area: str
    basis: str


class ShipSpillsData(ShipModelOutput):
    """Both the inputs and the output."""

    model_fingerprint: str
    calibration: dict[str, CalibrationFactor]  # By accident type.


HistoryInputs = AreaHistory | NoHistory
HistoryOutput = Compared | NotCompared
HistoryResult = Result[HistoryInputs, HistoryOutput]
HistoryStatus = Status[HistoryInputs, HistoryOutput]
ShipSpillsResult = Result[ShipSpillsData, ShipSpillsData]
ShipSpillsStatus = Status[ShipSpillsData, ShipSpillsData]
