"""The scenarios' frequencies under the PFDs of many sets of options at once."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from controls.options._types import InstallationOption, RankedScenario
from core.errors import InputError
from core.text import fold
from riskcalc._option_sets import Chosen, Positions, distinct
from riskcalc.errors import InvalidInputError
from riskcalc.options import Members
from riskcalc.reliability import Floats
from spills.scenarios._types import FrequencyBasis, Start
from spills.scenarios.barrier_frequency import followed, frequency_with, probabilities

CASES_AT_ONCE = 4096
Changes = Mapping[int, tuple[str, float]]  # By option: a barrier as the basis spells it, and its new PFD.


class Frequencies:
    """Scenarios that follow the same barriers in the same way share one evaluation of them."""

    def __init__(self, scenarios: Sequence[RankedScenario], options: Sequence[InstallationOption]) -> None:
        self.changes: dict[str, Changes] = {}
        self._alike: dict[str, tuple[FrequencyBasis, list[RankedScenario]]] = {}
        setting = [(position, each["pfd"], set(each["codes"])) for position, each in enumerate(options) if each["pfd"]]
        for scenario in scenarios:
            basis, names = scenario["frequency_basis"], {fold(name): name for name in followed(scenario)}
            self.changes[scenario["code"]] = changes = {
                position: (names[fold(name)], pfd)
                for position, (name, pfd), codes in setting
                if scenario["code"] in codes and fold(name) in names
            }
            if changes and "pfds" in basis:
                key = json.dumps({name: part for name, part in basis.items() if name not in Start.__annotations__})
                self._alike.setdefault(key, (basis, []))[1].append(scenario)

    def per_year(self, chosen: Chosen) -> dict[str, Floats]:
        """By code, for each set. A scenario that no option's PFD reaches is left out."""
        found: dict[str, Floats] = {}
        for basis, scenarios in self._alike.values():
            changes = {position: each for one in scenarios for position, each in self.changes[one["code"]].items()}
            cases, rows = _cases(chosen, list(changes), [tuple(self.changes[each["code"]]) for each in scenarios])
            probability = _probabilities(basis, scenarios[0], list(changes.values()), cases)
            unchanged = ~cases.any(axis=1)
            for scenario in scenarios:
                own = scenario["frequency_basis"]
                assert "pfds" in own
                derived = own["initiating_per_year"] * probability * own["factor"]
                by_case = np.where(unchanged, scenario["frequency_per_year"], derived)
                found[scenario["code"]] = by_case[rows[tuple(self.changes[scenario["code"]])]]
        return found


def _cases(chosen: Chosen, options: list[int], reaches: list[Members]) -> tuple[Chosen, dict[Members, Positions]]:
    """The combinations of these options that any scenario meets, and each set's case by the options that reach it."""
    own = {reach: distinct(chosen[:, options] & np.isin(options, reach)) for reach in dict.fromkeys(reaches)}
    cases, positions = distinct(np.concatenate([each for each, _ in own.values()]))
    rows, first = {}, 0
    for reach, (each, inverse) in own.items():
        rows[reach] = positions[first + inverse]
        first += len(each)
    return cases, rows


def _probabilities(
    basis: FrequencyBasis, scenario: RankedScenario, changes: list[tuple[str, float]], cases: Chosen
) -> Floats:
    """Per initiating event. ``cases`` has a column for each change."""
    if all(basis["pfds"].get(name, 0) is not None for name, _ in changes):
        try:
            chunks = (cases[first : first + CASES_AT_ONCE] for first in range(0, len(cases), CASES_AT_ONCE))
            return np.concatenate([_together(basis, changes, chunk) for chunk in chunks])
        except (InputError, InvalidInputError):
            pass  # Data are lacking, or a structure is at its limit of size. Each case alone works, or names the cause.
    unit = basis.copy()
    unit["initiating_per_year"] = unit["factor"] = 1.0
    once: RankedScenario = {**scenario, "frequency_basis": unit}
    return np.array([frequency_with(once, dict(changes[each] for each in np.flatnonzero(case))) for case in cases])


def _together(basis: FrequencyBasis, changes: list[tuple[str, float]], cases: Chosen) -> Floats:
    """A system whose PFD is set gets a bypass in parallel and a stand-in in series, so one structure serves all cases.

    Unchanged, the bypass always fails and the stand-in never does. Changed, the bypass never fails and the stand-in has
    the new PFD. No user's name holds the NUL of these parts.
    """
    pfds: dict[str, Any] = dict(basis["pfds"])  # Each is a number, None, or a number for each case.
    systems, changed = dict(basis["systems"]), set()
    for (name, pfd), taken in zip(changes, cases.T, strict=True):
        if name in systems:
            original, bypassed, bypass, stand_in = (f"{name}\0{number}" for number in range(4))
            if original not in systems:
                systems[original], pfds[bypass], pfds[stand_in] = systems[name], 1.0, 0.0
                for system, logic, first, second in (
                    (bypassed, "parallel", original, bypass),
                    (name, "series", bypassed, stand_in),
                ):
                    members = [(first, 1), (second, 1)]
                    systems[system] = {"logic": logic, "k": None, "common_cause": 0.0, "members": members}
            pfds[bypass] = np.where(taken, 0.0, pfds[bypass])
            name = stand_in
        pfds[name] = np.where(taken, pfd, pfds[name])
        changed.add(name)
    basis = basis.copy()
    basis["pfds"], basis["systems"] = pfds, systems
    return probabilities(basis, len(cases), must_reach=changed)
