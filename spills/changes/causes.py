"""From two sets of frozen scenarios to each changed input's part of the change in EXm. No database."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from core.formatting import as_entered, significant
from riskcalc.attribution import Factor, Flags, split_product, step
from riskcalc.escalation import Array
from riskcalc.indexes import expected_mass, released_mass_t
from spills.budgets.runs import Runs
from spills.risk.indexes import MEASURES, RELEASED_MASS, RESPONSES, ScenarioInput
from spills.risk.notices import WITH_OR_WITHOUT
from spills.scenarios import barrier_frequency
from spills.scenarios.frequencies import ENTERED

ADDED, RETIRED, FREQUENCY, RATE, DURATION, BUDGETS = "added", "retired", "frequency", "rate", "duration", "budgets"
INITIATING, FACTOR, PFD, LEAKS, SHARES, STRUCTURE = "initiating", "factor", "pfd", "leaks", "leak_shares", "structure"
METHOD = "method"
SHARED = (PFD, LEAKS, SHARES)  # One such input may move several scenarios.
_LABELS = {
    ADDED: "Scenario added",
    RETIRED: "Scenario retired",
    FREQUENCY: "Frequency (1/year)",
    RATE: "Rate (t/d)",
    DURATION: "Duration (h)",
    BUDGETS: "Oil budgets {}",
    INITIATING: "Initiating frequency (1/year)",
    FACTOR: "Frequency factor",
    PFD: "PFD of {}",
    LEAKS: "Frequency of {} (1/year)",
    SHARES: "Shares by {}",
    STRUCTURE: "Barriers followed, their systems, or the network",
    METHOD: "New method: {}",
}
_IS_RELEASED = np.array([measure == RELEASED_MASS for measure in MEASURES])
_STRUCTURE = ("barriers", "systems", "network", "bindings", "outcome")


@dataclass(frozen=True)
class Priced:
    """A frozen scenario with its mean mass for each of MEASURES: 0 where it has no budgets."""

    input: ScenarioInput
    mean_t: tuple[float, ...]

    @property
    def expected(self) -> Array:
        return self.input.frequency_per_year * np.array(self.mean_t)


def priced(scenario: ScenarioInput, runs: Mapping[str, Runs]) -> Priced:
    once = replace(scenario, frequency_per_year=1.0)
    means = (expected_mass([once.spill(m, runs)]).t_per_year if scenario.has(m) else 0.0 for m in MEASURES)
    return Priced(scenario, tuple(means))


@dataclass(frozen=True)
class Cause:
    kind: str
    name: str = ""  # The element, response or kind of leak.
    before: str = ""
    after: str = ""
    scenarios: tuple[str, ...] = ()
    change_t_per_year: tuple[float, ...] = ()  # For each of MEASURES.

    @property
    def label(self) -> str:
        name = {BUDGETS: WITH_OR_WITHOUT.get(self.name), SHARES: self.name.replace("_", " ")}.get(self.kind, self.name)
        return _LABELS[self.kind].format(name)


def split(before: Mapping[str, Priced], after: Mapping[str, Priced]) -> list[Cause]:
    """The largest first. The two sides name the same scenario by the same key."""
    merged: dict[tuple[str, ...], Cause] = {}
    for key in {**before, **after}:
        for cause in _of_scenario(before.get(key), after.get(key)):
            same = (cause.kind, cause.name, cause.before, cause.after, "" if cause.kind in SHARED else key)
            known = merged.get(same, replace(cause, change_t_per_year=(0.0,) * len(MEASURES)))
            total = np.add(known.change_t_per_year, cause.change_t_per_year).tolist()
            merged[same] = replace(known, scenarios=(*known.scenarios, key), change_t_per_year=tuple(total))
    return sorted(merged.values(), key=lambda each: [-abs(change) for change in each.change_t_per_year])


def _of_scenario(old: Priced | None, new: Priced | None) -> Iterator[Cause]:
    if old is None or new is None:
        yield from (Cause(RETIRED, change_t_per_year=tuple(-each.expected)) for each in [old] if each)
        yield from (Cause(ADDED, change_t_per_year=tuple(each.expected)) for each in [new] if each)
        return
    a, b = old.input, new.input
    (of_frequency, frequency), (of_mass, mass) = _frequency(a, b), _released(a, b)
    causes, factors = [*of_frequency, *of_mass], [frequency, mass]
    for response in RESPONSES:
        own = ~_IS_RELEASED & [measure.response == response for measure in MEASURES]
        changed = a.budgets.get(response) != b.budgets.get(response)
        if changed:
            causes.append(Cause(BUDGETS, response, _budgets(a, response), _budgets(b, response)))
        factors.append(step(np.where(own, old.mean_t, 1), np.where(own, new.mean_t, 1), changed=changed))
    if causes:
        for cause, change in zip(causes, split_product(factors).tolist(), strict=True):
            yield replace(cause, change_t_per_year=tuple(change))


def _released(a: ScenarioInput, b: ScenarioInput) -> tuple[list[Cause], Factor]:
    """Rate and duration give the released mass. They reach the sea compartments only through new budgets."""
    pairs = {RATE: (a.rate_t_per_day, b.rate_t_per_day), DURATION: (a.duration_h, b.duration_h)}
    causes = [Cause(kind, "", as_entered(x), as_entered(y)) for kind, (x, y) in pairs.items() if x != y]
    masses_t = np.array([[released_mass_t(rate, hours) for hours in pairs[DURATION]] for rate in pairs[RATE]])

    def value(flags: Flags) -> Array:
        is_new = {cause.kind: column for cause, column in zip(causes, flags.T.astype(int), strict=True)}
        rate, hours = (is_new.get(kind, np.zeros(len(flags), int)) for kind in pairs)
        return np.where(_IS_RELEASED, masses_t[rate, hours][:, None], 1.0)

    return causes, Factor(len(causes), value)


def _budgets(scenario: ScenarioInput, response: str) -> str:
    if checksum := scenario.budgets.get(response):
        return f"set {checksum[:8]}"
    return "outdated" if response in scenario.outdated else "none"


def _numbers(kind: str, name: str, before: float, after: float) -> Cause:
    """With as many digits as it takes to tell the two apart."""
    digits = next((n for n in range(3, 17) if significant(before, n) != significant(after, n)), 3)
    return Cause(kind, name, significant(before, digits), significant(after, digits))


def _frequency(a: ScenarioInput, b: ScenarioInput) -> tuple[list[Cause], Factor]:
    if a.frequency_basis and a.frequency_source == b.frequency_source:
        return _derived(a.frequency_basis, b.frequency_basis)
    x, y = a.frequency_per_year, b.frequency_per_year
    cause = _numbers(FREQUENCY, "", x, y)
    if a.frequency_source or b.frequency_source:
        before, after = f"{cause.before} ({a.frequency_source or ENTERED})", f"({b.frequency_source or ENTERED})"
        cause = replace(cause, name=b.frequency_source, before=before, after=f"{cause.after} {after}")
    return [cause] if x != y else [], step(x, y, changed=x != y)


def _derived(old: Mapping[str, Any], new: Mapping[str, Any]) -> tuple[list[Cause], Factor]:
    """A value that only one side has goes with that side's structure."""
    causes = []
    known = {
        part: [{name for name, value in side.get(part, {}).items() if value is not None} for side in (old, new)]
        for part in ("pfds", "shares")
    }
    for name in sorted(set.intersection(*known["pfds"])):
        if old["pfds"][name] != new["pfds"][name]:
            causes.append(_numbers(PFD, name, old["pfds"][name], new["pfds"][name]))
    for name in sorted(set.intersection(*known["shares"])):
        if old["shares"][name] != new["shares"][name]:
            before, after = (" / ".join(map(significant, side["shares"][name])) for side in (old, new))
            causes.append(Cause(SHARES, name, before, after))
    if any(old.get(part) != new.get(part) for part in _STRUCTURE) or any(x != y for x, y in known.values()):
        causes.append(Cause(STRUCTURE))
    if (x := old["initiating_per_year"]) != (y := new["initiating_per_year"]):
        of_leaks = old["initiating"] == new["initiating"] != ENTERED
        causes.append(_numbers(LEAKS, new["initiating"], x, y) if of_leaks else _numbers(INITIATING, "", x, y))
    if old["factor"] != new["factor"]:
        causes.append(_numbers(FACTOR, "", old["factor"], new["factor"]))

    def value(flags: Flags) -> Array:
        is_new = {(cause.kind, cause.name): column for cause, column in zip(causes, flags.T, strict=True)}

        def chosen(kinds: tuple[str, ...], first: Any, second: Any) -> Array:
            column = next((each for (kind, _), each in is_new.items() if kind in kinds), np.zeros(len(flags), bool))
            return np.where(column, second, first)

        mixed: dict[str, dict[str, Array]] = {"pfds": {}, "shares": {}}
        for (kind, name), column in is_new.items():
            if part := {PFD: "pfds", SHARES: "shares"}.get(kind):
                mixed[part][name] = np.where(
                    column if kind == PFD else column[:, None], new[part][name], old[part][name]
                )
        sides: list[Any] = [
            {**side, **{part: side.get(part, {}) | mixed[part] for part in mixed}} for side in (old, new)
        ]
        probability = chosen((STRUCTURE,), *(barrier_frequency.probabilities(side, len(flags)) for side in sides))
        initiating = chosen((LEAKS, INITIATING), old["initiating_per_year"], new["initiating_per_year"])
        return (initiating * probability * chosen((FACTOR,), old["factor"], new["factor"]))[:, None]

    return causes, Factor(len(causes), value)
