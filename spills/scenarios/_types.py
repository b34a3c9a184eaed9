"""The basis of a frequency that follows barriers: an initiating frequency times a probability of failure."""

from typing import NotRequired, final

from typing_extensions import ReadOnly, TypedDict

from barriers.escalation._types import BindingInputs
from barriers.networks._types import NetworkDefinition
from barriers.register._types import SystemInputs


class Start(TypedDict):
    initiating: str  # "entered", "leaks" or such as "large leaks".
    initiating_per_year: float
    factor: float  # The scenario's own.


class Reached(TypedDict):
    """The register's barriers, as far as the scenario rests on them."""

    pfds: dict[str, float | None]  # By element. None if unknown.
    systems: dict[str, SystemInputs]


@final
class BarrierBasis(Start, Reached):
    barriers: list[str]  # They must all fail.


@final
class NetworkBasis(Start, Reached):
    network: NetworkDefinition
    bindings: list[BindingInputs]
    outcome: tuple[str, str]  # Node and state.
    shares: dict[str, list[float]]  # Of the leaks, by "leak_size" and "leak_phase".


@final
class NoBasis(TypedDict):
    """Of a frequency that follows no barriers."""


FrequencyBasis = BarrierBasis | NetworkBasis


class WithFrequency(TypedDict):
    """What ``barrier_frequency`` reads of a scenario in any calculation's inputs."""

    frequency_per_year: ReadOnly[float]
    frequency_basis: ReadOnly[NotRequired[FrequencyBasis | NoBasis]]
