"""The inputs and output of the calculation "escalation"."""

from typing import TypedDict

from barriers.networks._types import NetworkDefinition
from barriers.register._types import BarrierData, LeakInputs


class BindingInputs(TypedDict):
    """A binding as the user typed it."""

    node: str
    given: str
    to: str
    barrier: str
    state: str
    fallback: bool


class NetworkInputs(TypedDict):
    """All that ``BoundNetwork`` needs."""

    network: NetworkDefinition
    outcome: tuple[str, str]  # Node and state.
    bindings: list[BindingInputs]
    barriers: BarrierData
    leaks: LeakInputs
    years: list[int]


class EscalationInputs(NetworkInputs):
    unbound: list[str]  # Elements with data that no binding leads to.
    samples: int
    seed: int


class Figures(TypedDict):
    year: int
    probability: float  # Per leak.
    frequency_per_year: float | None
    leak_frequency_per_year: float | None
    out_of_service: list[str]
    probability_in_service: float
    frequency_in_service_per_year: float | None
    pfds: dict[str, float]  # By element and system.
    marginals: dict[str, list[float]]  # By node, in the order of its states.


class Band(TypedDict):
    probability_p05: float | None
    probability_p95: float | None
    frequency_p05_per_year: float | None
    frequency_p95_per_year: float | None


class Source(TypedDict):
    input: str
    basis: str  # A key of ``summary.BASES``.
    assumed: bool
    data_year: int | None
    note: str


class Importance(TypedDict):
    level: str  # "barrier" or "element".
    name: str
    barrier: str
    birnbaum: float
    risk_achievement: float | None
    risk_reduction: float | None


class Cause(TypedDict):
    kind: str
    input: str
    barrier: str
    before: float | None
    after: float | None
    probability_change: float
    frequency_change_per_year: float | None


class EscalationYear(Figures, Band):
    sources: list[Source]
    importance: list[Importance]
    previous_year: int | None
    causes: list[Cause]  # Of the change since the previous year.


class EscalationOutput(TypedDict):
    years: list[EscalationYear]
    notices: list[str]


class RankedCause(Cause):
    """A cause as pages show it."""

    label: str
    change: float  # In the unit of the year's headline.


class BarrierPart(TypedDict):
    """A system or an element under a barrier, as pages show it."""

    name: str
    count: int
    indent: str
    given: str
    about: str
    pfd: float | None
    before: float | None


class BarrierLine(TypedDict):
    """A barrier of the network, as pages show it."""

    node: str
    label: str
    failure: float
    before: float | None
    rows: list[BarrierPart]
    out_of_service: list[str]
