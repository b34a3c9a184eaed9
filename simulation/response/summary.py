"""What pages and reports say about a plan and its effectiveness."""

from calendar import month_abbr
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from core.drawing.charts import Chart, Series
from core.errors import InputError
from installations.models import Installation
from riskcalc.drift.response_plan import DEFAULTS
from simulation.response import selectors
from simulation.response._types import (
    EffectivenessResult,
    ResourceShares,
)
from simulation.response.models import Plan, PlanResource
from simulation.response.tables import Resources
from spills.risk.notices import listed
from spills.scenarios.selectors import code_order

MONTHS = tuple(month_abbr[1:])
KIND_LABELS = {
    "mechanical": "Mechanical recovery",
    "vessel_dispersant": "Dispersant from vessel",
    "aerial_dispersant": "Dispersant from aircraft",
    "burning": "Burning",
    "subsea_injection": "Subsea injection",
}
SUPPLY = ("rate_m3_h", "daily_limit_m3", "stock_m3", "load_m3", "turnaround_h", "oil_per_dispersant", "oil_content")


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    text: str
    assumed: bool


def parameters(record: PlanResource) -> Iterator[Parameter]:
    """The values that the model uses, without the limits that are not set."""
    resource = record.resource
    for column in Resources.columns:
        assumed = column.name in resource.assumed
        if column.name in DEFAULTS[record.kind] and (assumed or record.given[column.name] is not None):
            value, unit = resource.value(column.name), getattr(column.kind, "unit", "").replace("m3", "m³")
            text = ("no", "yes")[value] if isinstance(value, bool) else f"{value:,.6g}\N{NO-BREAK SPACE}{unit}".strip()
            yield Parameter(column.name, column.label or column.name.replace("_", " ").capitalize(), text, assumed)


def resource_rows(plan: Plan) -> list[dict[str, Any]]:
    rows = []
    for record in selectors.resources(plan):
        found = [each for each in parameters(record) if each.name != "end_h"]
        supply, others = ([each for each in found if (each.name in SUPPLY) is wanted] for wanted in (True, False))
        rows.append({"record": record, "kind": KIND_LABELS[record.kind], "supply": supply, "others": others})
    return rows


def plan_context(installation: Installation) -> dict[str, Any]:
    """The plan in force, and which scenarios it leaves without runs with response."""
    try:
        plan = selectors.plan_in_force(installation)
    except InputError as error:
        return {"plan": None, "gaps": [str(error)]}
    if plan is None:
        return {"plan": None, "gaps": []}
    by_tier: dict[int | None, list[str]] = {}
    for code, tier in installation.scenarios.filter(retired=False).values_list("code", "tier"):
        by_tier.setdefault(tier, []).append(code)
    gaps = [
        f"No runs with response for {listed(sorted(by_tier[tier], key=code_order))}: {cause}."
        for tier in sorted(by_tier, key=lambda tier: tier or 0)
        if (cause := selectors.why_no_response(installation, tier))
    ]
    return {"plan": plan, "resources": resource_rows(plan), "gaps": gaps}


def _percent(share: float | None) -> float | None:
    return None if share is None else 100 * share


class _Row(ResourceShares):
    percents: list[float | None]  # Of each month, then of the year.


@dataclass(frozen=True)
class Summary:
    result: EffectivenessResult
    months = MONTHS

    @cached_property
    def rows(self) -> list[_Row]:
        return [
            {**each, "percents": [_percent(share) for share in (*each["share"], each["year"])]}
            for each in self.result.output["resources"]
        ]

    @cached_property
    def chart(self) -> Chart:
        """Resources of one kind with the same figures share a line."""
        groups: dict[tuple[str, tuple[float | None, ...]], list[_Row]] = {}
        for row in self.rows:
            groups.setdefault((row["kind"], tuple(row["percents"][:12])), []).append(row)
        kinds, series = [kind for kind, _ in groups], []
        for (kind, percents), rows in groups.items():
            names = listed([f"{row['name']} (tier {row['tier']})" for row in rows])
            label = KIND_LABELS[kind] + (f": {names}" if kinds.count(kind) > 1 else "")
            series.append(Series(label, MONTHS, percents))
        title = "Time in which each can work"
        if self.result.output["generated"]:
            title += ", in generated weather"
        return Chart("bar", title, "Month", "Share of time (%)", series)
