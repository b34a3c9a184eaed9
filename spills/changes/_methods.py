"""A new version of a method as a cause of change."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from core import calculations
from core.calculations import SplitCalculation
from core.calculations._earlier import earlier_results
from core.calculations.status import Reading, readings
from spills.budgets import simulated
from spills.changes import causes
from spills.changes.causes import Cause
from spills.risk import indexes
from spills.risk._types import RiskOutput
from spills.risk.calculations import RISK_INDEXES
from spills.risk.indexes import MEASURES, RESPONSES, Measure

DRIFT = "Drift and fate"


@dataclass(frozen=True)
class Recorded:
    """The methods behind an installation's risk indexes at one moment, and the figures that they gave."""

    versions: Mapping[str, str] = field(default_factory=dict)  # By calculation, without the simulations.
    drift_versions: Mapping[tuple[str, str], str] = field(default_factory=dict)  # By scenario's key and response.
    totals: Mapping[Measure, float] | None = None  # None if no stored result is known to have been current.

    @property
    def outdated(self) -> dict[str, str]:
        """The versions that this release no longer has."""
        return {name: old for name, old in self.versions.items() if old != calculations.calculation(name).version}


def totals_of(output: RiskOutput) -> dict[Measure, float]:
    stored = [each for each in indexes.stored_indexes(output) if each.level == "installation"]
    return {Measure(each.response, each.compartment): each.expected_t_per_year for each in stored}


def recorded(installation_id: int, scenario_ids: list[int]) -> Recorded:
    """Inside ``audit.as_of``, before anything is computed again."""
    read: list[Reading] = []
    token = readings.set(read)
    try:
        with earlier_results():
            status = calculations.status(RISK_INDEXES, installation_id)
    finally:
        readings.reset(token)
    runs = simulated.read(scenario_ids)
    return Recorded(
        dict(_versions(read)),
        {(str(pk), RESPONSES[response]): each.method_version for (pk, response), each in runs.items() if each.sha256},
        totals_of(status.result.output) if status and status.result else None,
    )


def _versions(read: Iterable[Reading]) -> Iterator[tuple[str, str]]:
    for each in read:
        if each.status.latest and not isinstance(each.status.calculation, SplitCalculation):
            yield each.status.calculation.name, each.status.latest.method_version
            yield from _versions(each.used)


def in_words(name: str, before: str, after: str) -> str:
    return f"{calculations.calculation(name).title}, version {before} to {after}"


def raised(start: Recorded, end: Recorded | None) -> list[str]:
    """Of the methods that are quick to run, those with a new version in the period. None is a period up to now."""
    found = []
    for name, before in start.outdated.items():
        if end is None or end.versions.get(name, before) != before:
            found.append(in_words(name, before, calculations.calculation(name).version))
    return found


def of_quick_methods(names: list[str], then: Mapping[Measure, float], today: Mapping[Measure, float]) -> Cause:
    """``then`` and ``today`` are the figures for the same inputs, by the methods of that time and by today's."""
    change = tuple(today.get(measure, 0.0) - then.get(measure, 0.0) for measure in MEASURES)
    return Cause(causes.METHOD, "; ".join(names), change_t_per_year=change)


def of_budgets(cause: Cause, start: Recorded, end: Recorded) -> str:
    """The new drift method behind a change of budgets, or nothing."""
    key = cause.scenarios[0], cause.name
    before, after = start.drift_versions.get(key), end.drift_versions.get(key)
    if cause.kind == causes.BUDGETS and before and after and before != after:
        return f"{DRIFT}, version {before} to {after}"
    return ""
