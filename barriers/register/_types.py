"""The inputs and outputs of the calculations "barrier-pfd" and "leak-frequency"."""

from typing import NotRequired, TypedDict, final

TestRow = tuple[int, int, int]  # Year, tests, failures.
StatedPfdRow = tuple[int, float, bool]  # Year, PFD, assumed.
MemberRow = tuple[str, int]  # An element or a system, and how many of it.
Requirement = tuple[float | None, int | None]  # The highest PFD and the lowest SIL.
LeakCountRow = tuple[int, str, str, int]  # Year, size, phase, leaks. An unknown class is "".
ExposureRow = tuple[int, float]  # Year, and years of operation in it.
# Year, quantity, value, assumed. The value of "frequency" is per year; that of "size" or "phase" is a list of shares.
StatedLeaksRow = tuple[int, str, float | list[float], bool]


@final
class ElementInputs(TypedDict):
    tests: list[TestRow]
    stated: list[StatedPfdRow]
    prior_pfd: float | None
    prior_weight: float | None
    prior_assumed: bool
    window_years: int | None
    discount: float | None
    out_of_service: bool


@final
class SystemInputs(TypedDict):
    logic: str
    k: int | None  # How many items must work, unless the logic is "series" or "parallel".
    common_cause: float
    members: list[MemberRow]


class BarrierData(TypedDict):
    elements: dict[str, ElementInputs]
    systems: dict[str, SystemInputs]
    last_leak_year: int | None  # It is the present year, if no element has later data.


class BarrierInputs(BarrierData):
    required: dict[str, Requirement]
    seed: int


class Judged(TypedDict):
    required_pfd: float | None
    sil: int | None
    requirement_missed: bool | None


@final
class ElementYear(Judged):
    year: int | None
    pfd: float | None
    pfd_p05: float | None
    pfd_p95: float | None
    basis: str  # That of ``Estimate``, or "unknown".
    data_year: int | None
    assumed: bool
    tests: int | None
    failures: int | None
    pfd_in_service: float | None
    trend_p: float | None
    worsening: bool


class SystemFigures(TypedDict):
    pfd: float | None
    pfd_p05: float | None
    pfd_p95: float | None
    pfd_mean: float | None
    assumed: bool
    out_of_service: list[str]
    cause: NotRequired[str]  # Why the PFD is unknown.


@final
class SystemYear(SystemFigures, Judged):
    year: int | None


class ElementOutput(TypedDict):
    years: list[ElementYear]
    present: ElementYear


class SystemOutput(TypedDict):
    years: list[SystemYear]
    present: SystemYear


class BarrierOutput(TypedDict):
    present_year: int | None
    elements: dict[str, ElementOutput]
    systems: dict[str, SystemOutput]


class LeakInputs(TypedDict):
    counts: list[LeakCountRow]
    exposure: list[ExposureRow]
    stated: list[StatedLeaksRow]


class LeakYear(TypedDict):
    year: int
    leaks: int | None
    exposure_years: float | None
    frequency_per_year: float | None
    frequency_p05: float | None
    frequency_p95: float | None
    small_share: float
    medium_share: float
    large_share: float
    gas_share: float
    liquid_share: float
    two_phase_share: float
    frequency_basis: str
    size_basis: str
    phase_basis: str
    assumed: str | None  # Such as "frequency, size".


class LeakOutput(TypedDict):
    years: list[LeakYear]


def element_without_data() -> ElementInputs:
    """For an element whose PFD is given from outside the register."""
    return {
        "tests": [],
        "stated": [],
        "prior_pfd": None,
        "prior_weight": None,
        "prior_assumed": False,
        "window_years": None,
        "discount": None,
        "out_of_service": False,
    }
