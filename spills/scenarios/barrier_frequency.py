"""A scenario's frequency from its frozen basis: an initiating frequency times a probability of failure. No database.

The inputs of the risk indexes keep the basis as a scenario's ``frequency_basis``.
"""

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from barriers.escalation.evaluation import BoundNetwork, Values
from barriers.register._types import BarrierData, element_without_data
from barriers.register.estimates import Barriers, UnknownError
from core.errors import InputError
from core.text import fold
from riskcalc.reliability import Block, Floats
from spills.scenarios._types import FrequencyBasis, WithFrequency

Basis = FrequencyBasis


def frequency_with(scenario: WithFrequency, pfds: Mapping[str, float]) -> float:
    """The frequency per year of a scenario from the inputs of the risk indexes, were these the PFDs.

    ``pfds`` name elements or systems, in any letter case. Those that the scenario does not follow change nothing.
    """
    basis, names = scenario.get("frequency_basis"), {fold(name): name for name in followed(scenario)}
    changed = {names[fold(typed)]: pfd for typed, pfd in pfds.items() if fold(typed) in names}
    if not (basis and "pfds" in basis and changed):
        return float(scenario["frequency_per_year"])
    for name, pfd in changed.items():
        if not 0 <= pfd <= 1:
            raise InputError(f"The PFD of {name} must be from 0 to 1.")
    basis = basis.copy()
    basis["systems"] = {name: each for name, each in basis["systems"].items() if name not in changed}
    basis["pfds"] = {**basis["pfds"], **changed}
    return frequency(basis, must_reach=changed)


def followed(scenario: WithFrequency) -> list[str]:
    """The elements and systems that a frozen scenario's frequency rests on."""
    basis = scenario.get("frequency_basis")
    return [*basis["pfds"], *basis["systems"]] if basis and "pfds" in basis else []


def frequency(basis: Basis, *, must_reach: Iterable[str] = ()) -> float:
    return float(basis["initiating_per_year"] * probabilities(basis, must_reach=must_reach)[0] * basis["factor"])


def probabilities(basis: Basis, cases: int = 1, *, must_reach: Iterable[str] = ()) -> Floats:
    """Per initiating event. The PFDs and shares of the basis may have a leading axis of cases."""
    pfds: dict[str, ArrayLike] = {name: pfd for name, pfd in basis["pfds"].items() if pfd is not None}
    elements = {name: element_without_data() for name in basis["pfds"]}
    register: BarrierData = {"elements": elements, "systems": basis["systems"], "last_leak_year": None}
    if "network" not in basis:
        return np.broadcast_to(_all_fail(Barriers(register), basis["barriers"], pfds), cases)
    bound = BoundNetwork(
        {
            "network": basis["network"],
            "outcome": basis["outcome"],
            "bindings": basis["bindings"],
            "barriers": register,
            "leaks": {"counts": [], "exposure": [], "stated": []},
            "years": [],
        }
    )
    values = Values(pfds, basis["shares"])
    for binding in bound.bound_barriers:
        if set(must_reach) & set(bound.elements_of[binding.barrier]) and (cause := bound.missing(binding, values)):
            raise UnknownError(f"The change cannot reach {binding.name}: {cause}.")
    return bound.outcome(values, cases)


def _all_fail(barriers: Barriers, names: list[str], pfds: Mapping[str, ArrayLike]) -> Floats:
    """As one parallel system, so that an element which several of them share fails for all at once."""
    if not names:
        return np.ones(())
    if missing := sorted({each for name in names for each in barriers.elements_of(name)} - pfds.keys()):
        raise UnknownError(f"There are no tests, stated PFD or prior for {', '.join(missing)}.")
    return Block(1, tuple((name if name in barriers.elements else barriers.block(name), 1) for name in names)).pfd(pfds)
