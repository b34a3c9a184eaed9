"""What the accident rates read and give, and what other calculations read from the history."""

from typing import TypedDict

from core.calculations import Status
from core.models import Result


class PollutionCounts(TypedDict):
    """Accidents, by whether they polluted."""

    yes: int
    no: int
    unknown: int
    oil: int  # Of those that polluted, the ones known to have spilled oil.


class Counts(TypedDict):
    basis: str  # A value of ``Basis``.
    source: str
    years: list[int]  # Those covered.
    accidents: dict[str, int]  # By type, over all those years. A type that is absent was not counted.
    pollution: PollutionCounts
    assumed: list[str]
    notes: list[str]


class RateBasis(Counts):
    sea_area: str
    sailed_nm: float | None  # Over all the years.


class RateInputs(TypedDict):
    used: str | None  # The basis that calibration uses.
    bases: dict[str, RateBasis]


class Interval(TypedDict):
    """An estimate with its exact 95 % limits."""

    value: float
    low: float
    high: float


class Rate(TypedDict):
    accidents: int
    per_year: Interval
    per_nm: Interval | None


class RatedBasis(RateBasis):
    rates: dict[str, Rate]  # By accident type.
    pollution_share: Interval | None


class RateOutput(TypedDict):
    used: str | None
    bases: dict[str, RatedBasis]


class SpillSizes(TypedDict):
    years: list[int]
    limits_m3: list[float]
    spills: list[int]  # A count below each limit, and one for the rest.
    unknown_size: int


RateResult = Result[RateInputs, RateOutput]
RateStatus = Status[RateInputs, RateOutput]
