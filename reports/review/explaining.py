"""Why the figures moved. The split is worked out here from two bundles; only the reasons are the operator's word."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from core.calculations import calculation, calculations
from core.tables import Row
from reports.bundle import Bundle
from reports.bundle.contents import budget_path, result_path
from reports.review.frozen import rows_of
from spills.budgets.runs import unpack
from spills.changes import causes
from spills.changes.causes import Cause, Priced
from spills.risk import indexes
from spills.risk.calculations import RISK_INDEXES
from spills.risk.indexes import MEASURES, Measure
from spills.risk.summary import measure_label

_OTHER_METHOD = "One of the two was made with another version of the method, so the change is not split among inputs."
_NO_SUM = "The inputs' parts do not add up to the change in the submitted figures, so none is shown."
_BUDGETS = "Unknown risk counts as 0 here, so oil budgets that come or go change what is known, and not the risk."
_NO_REASONS = "This submission holds no reasons for its edits. See the operator's note and the signed PDF, or ask."
_NOT_PREVIOUS = "A submission holds the operator's reasons only for the change since the one before it."


@dataclass(frozen=True)
class Line:
    cause: Cause
    scenarios: str
    changes: list[tuple[str, float]]  # In t/year, for each figure that it moved.
    reason: Mapping[str, Any] | None  # "who", "when" and "why".


@dataclass(frozen=True)
class Explanation:
    lines: list[Line] = field(default_factory=list)  # The largest first.
    notices: list[str] = field(default_factory=list)
    is_split: bool = True


def explain(before: Bundle, after: Bundle, *, is_previous: bool) -> Explanation:
    """Each changed input's part of the change in EXm. Scenarios are matched by their code."""
    path = result_path(RISK_INDEXES)
    results = [each.json(path) if path in each else None for each in (before, after)]
    new_methods = _new_methods(before, after)
    if any(each and each["method_version"] != calculation(RISK_INDEXES).version for each in results):
        return Explanation(notices=[_OTHER_METHOD, *new_methods], is_split=False)
    old, new = (_priced(bundle, result) for bundle, result in zip((before, after), results, strict=True))
    found = causes.split(old, new)
    if not _adds_up(found, _totals(before), _totals(after)):
        return Explanation(notices=[_NO_SUM], is_split=False)
    given = after.manifest["submission"].get("reasons") if is_previous else None
    reasons = {_key(each["kind"], each["name"], each["scenarios"]): each for each in given or ()}
    lines = []
    for cause in found:
        codes, parts = ", ".join(cause.scenarios), zip(MEASURES, cause.change_t_per_year, strict=True)
        changes = [(measure_label(measure), part) for measure, part in parts if part]
        lines.append(Line(cause, codes, changes, reasons.get(_key(cause.kind, cause.name, codes))))
    gaps = any(old[code].input.budgets.keys() != new[code].input.budgets.keys() for code in old.keys() & new.keys())
    lacking = [_NO_REASONS if is_previous else _NOT_PREVIOUS] if lines and given is None else []
    notices = new_methods + lacking
    if gaps:
        notices.append(_BUDGETS)
    return Explanation(lines, notices)


def _new_methods(before: Bundle, after: Bundle) -> list[str]:
    found = []
    for declared in calculations():
        if (path := result_path(declared.name)) in before and path in after:
            old, new = (bundle.json(path)["method_version"] for bundle in (before, after))
            if old != new:
                found.append(f"New method: {declared.title}, version {old} to {new}.")
    return found


def _key(kind: str, name: str, codes: str) -> tuple[str, ...]:
    return (kind, name, *sorted(codes.split(", ")))


def _priced(bundle: Bundle, result: Mapping[str, Any] | None) -> dict[str, Priced]:
    if result is None:
        return {}
    group = indexes.groups(result["inputs"])[0]
    runs = {checksum: unpack(bundle.file(budget_path(checksum))) for checksum in group.checksums()}
    return {each.code: causes.priced(each, runs) for each in group.scenarios}


def _totals(bundle: Bundle) -> dict[Measure, float]:
    return {Measure(i["response"], i["compartment"]): i["expected_t_per_year"] for i in bundle.figures["indexes"]}


def _adds_up(found: list[Cause], old: Mapping[Measure, float], new: Mapping[Measure, float]) -> bool:
    for column, measure in enumerate(MEASURES):
        before, after = old.get(measure, 0.0), new.get(measure, 0.0)
        parts = [cause.change_t_per_year[column] for cause in found]
        if abs(math.fsum(parts) - (after - before)) > 1e-9 * max(before, after, *map(abs, parts)):
            return False
    return True


def escalation_trend(bundle: Bundle) -> dict[str, Any] | None:
    """The latest year against the one before it, with the causes that the submission itself gives."""
    years = {row["year"]: row for row in rows_of(bundle, "escalation")}
    found: list[Row] = [row for row in rows_of(bundle, "escalation-causes") if row["year"] == max(years, default=None)]
    if not found or found[0]["previous_year"] not in years:
        return None
    before, after = years[found[0]["previous_year"]], years[found[0]["year"]]
    by_frequency = all(row["frequency_change_per_year"] is not None for row in found)
    figure, part, label = (
        ("frequency_per_year", "frequency_change_per_year", "frequency (1/year)")
        if by_frequency
        else ("probability", "probability_change", "probability")
    )
    return {
        "label": label,
        "ends": [(each["year"], each[figure]) for each in (before, after)],
        "causes": sorted((row | {"change": row[part]} for row in found), key=lambda row: -abs(row["change"])),
    }
