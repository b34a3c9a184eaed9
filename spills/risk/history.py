"""An installation's past results, and which inputs changed from each to the next."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest

from core import calculations
from core.formatting import as_entered
from installations.models import Installation
from spills.risk._types import RiskResult
from spills.risk.calculations import RISK_INDEXES
from spills.risk.indexes import ScenarioInput, groups
from spills.risk.notices import WITH_OR_WITHOUT, listed
from spills.risk.summary import Summary

NUMBERS = {"frequency_per_year": "frequency (1/year)", "rate_t_per_day": "rate (t/d)", "duration_h": "duration (h)"}


@dataclass(frozen=True)
class Entry:
    summary: Summary
    changes: list[str]


def entries(installation: Installation, *, most: int) -> list[Entry]:
    """The newest first."""
    results = list(calculations.results(RISK_INDEXES, installation)[: most + 1])
    return [
        Entry(Summary(installation, result), list(_changes(earlier, result)) if earlier else ["First result"])
        for result, earlier in zip_longest(results, results[1:])
    ][:most]


def _changes(earlier: RiskResult, later: RiskResult) -> Iterator[str]:
    before, after = ({each.code: each for each in groups(result.inputs)[0].scenarios} for result in (earlier, later))
    if earlier.method_version != later.method_version:
        yield f"Method version {earlier.method_version} to {later.method_version}"
    codes_by_change: dict[str, list[str]] = {}
    for code in {**before, **after}:
        for change in _scenario_changes(before.get(code), after.get(code)):
            codes_by_change.setdefault(change, []).append(code)
    yield from (f"{listed(codes)}: {change}" for change, codes in codes_by_change.items())


def _scenario_changes(before: ScenarioInput | None, after: ScenarioInput | None) -> Iterator[str]:
    if before is None or after is None:
        yield "added" if after else "removed"
        return
    for name, label in NUMBERS.items():
        if getattr(before, name) != getattr(after, name):
            yield f"{label} {as_entered(getattr(before, name))} to {as_entered(getattr(after, name))}"
    if before.frequency_source != after.frequency_source:
        yield f"frequency now {f'follows {after.frequency_source}' if after.frequency_source else 'entered'}"
    if before.category != after.category:
        yield f"category now {after.category}"
    for response, words in WITH_OR_WITHOUT.items():
        old, new = ((each.budgets.get(response), response in each.outdated) for each in (before, after))
        if old != new:
            yield f"budgets {words} {'outdated' if new[1] else 'updated' if new[0] else 'withdrawn'}"
