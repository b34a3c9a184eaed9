"""What a submission's figures rest on, from its bundle alone."""

from dataclasses import dataclass
from typing import Any

from core.calculations import calculations
from core.tables import Row
from reports.bundle import Bundle
from reports.bundle.contents import result_path
from reports.bundle.figures import HEADLINE
from reports.review.frozen import is_result
from spills.risk.indexes import RELEASED

_MARKS = ("assumed", "prior_assumed", "assumptions")  # The columns in which an input says so of itself.


@dataclass(frozen=True)
class Grounds:
    assumed: list[str]  # What the quality checks said.
    assumed_rows: list[tuple[str, str, int, int]]  # An input table's name and title, its marked rows and all its rows.
    generated_weather: list[str]
    has_budgets: bool
    other_checks: list[Row]
    not_recomputed: list[str]  # The titles of the enclosed results that verifying takes as given.


def grounds(bundle: Bundle) -> Grounds:
    checks: list[Any] = bundle.manifest["submission"].get("checks", [])
    assumed, weather = (
        [c["message"] for c in checks if c["name"] == n] for n in ("assumed-values", "generated-weather")
    )
    marked = []
    for table in (bundle.table(name) for name in bundle.table_names() if not is_result(name)):
        if count := sum(any(row.get(mark) for mark in _MARKS) for row in table.rows):
            marked.append((table.name, table.title, count, len(table.rows)))
    return Grounds(
        assumed,
        marked,
        weather,
        any(index["compartment"] != RELEASED for index in bundle.figures["indexes"]),
        [each for each in checks if each["name"] not in ("assumed-values", "generated-weather")],
        [each.title for each in calculations() if each.name not in HEADLINE and result_path(each.name) in bundle],
    )
