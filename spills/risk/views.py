"""The risk on the pages of installations, scenarios and results, and in the overview's columns."""

from collections.abc import Callable, Sequence
from typing import Any

from django.utils.html import format_html

from core import audit, calculations
from core.drawing.charts import PAGE_CELLS
from core.errors import InputError
from core.formatting import significant
from core.models import Result, SourceFile
from core.pages import OverviewColumn, Panel, overview_column, panel
from core.views.lookup import Request
from installations.models import Installation
from spills.budgets import selectors
from spills.budgets.models import BudgetSet
from spills.risk import history
from spills.risk._types import RiskResult, RiskStatus
from spills.risk.calculations import RISK_INDEXES
from spills.risk.indexes import MEASURES, Group
from spills.risk.summary import Summary, measure_label
from spills.scenarios.models import Scenario

HISTORY_ROWS = 10


def _figures(summary: Summary, group: Group) -> dict[str, Any]:
    """What the templates show of one group. Runs that fail their checksum cost the curves, and say so."""
    context: dict[str, Any] = {"summary": summary, "group": group, "compartments": summary.compartments_of(group)}
    try:
        return context | {"charts": summary.curve_charts(group, cells=PAGE_CELLS)}
    except InputError as error:
        return context | {"curve_error": str(error)}


def _curves(request: Request, summary: Summary) -> dict[str, Any]:
    level, _, name = request.GET.get("curves", "").partition(":")
    return _figures(summary, summary.group(level, name) or summary.total) | {"compartments": summary.compartments}


def _categories(summary: Summary) -> dict[str, Any]:
    return {"sea_headings": [measure_label(measure) for measure in summary.sea_measures]}


def _indexes(request: Request, record: Installation) -> dict[str, Any]:
    status = calculations.status(RISK_INDEXES, record)
    return {
        "installation": record,
        "status": status,
        "summary": Summary(record, status.latest) if status and status.latest else None,
        "can_change": Scenario.writable_by(request.user),
    }


@panel(Installation, order=10)
def risk(request: Request, record: Installation) -> Panel:
    context = _indexes(request, record)
    if summary := context["summary"]:
        context |= _curves(request, summary)
    return Panel("Spill risk", "spills/_risk.html", context, statuses=[context["status"]])


@panel(Installation, order=11, tab="Scenarios")
def shares(request: Request, record: Installation) -> Panel:
    context = _indexes(request, record)
    if summary := context["summary"]:
        readable = SourceFile.objects.restrict(request.user).filter(pk__in=[each.pk for each in summary.source_files])
        context |= _categories(summary)
        context |= {"head": audit.head(), "readable_files": set(readable.values_list("pk", flat=True))}
    return Panel("Spill scenarios", "spills/_shares.html", context, statuses=[context["status"]])


@panel(Installation, order=95, tab="Over time")
def results(request: Request, record: Installation) -> Panel:
    status = calculations.status(RISK_INDEXES, record)
    entries = history.entries(record, most=HISTORY_ROWS)
    context = {"installation": record, "entries": entries, "current": status and status.result}
    return Panel("Risk over time", "spills/_results.html", context, statuses=[status] if status else [])


@panel(Result, order=10)
def past_risk(request: Request, record: RiskResult) -> Panel | None:
    if record.calculation != RISK_INDEXES:
        return None
    summary = Summary(Installation.objects.restrict(request.user).get(pk=record.subject_id), record)
    return Panel("Spill risk as computed then", "spills/_past.html", _curves(request, summary) | _categories(summary))


@panel(Scenario, order=10)
def scenario_risk(request: Request, record: Scenario) -> Panel | None:
    status = None if record.retired else calculations.status(RISK_INDEXES, record.installation_id)
    if status is None:
        return None
    context: dict[str, Any] = {"scenario": record, "status": status, "can_change": Scenario.writable_by(request.user)}
    summary = status.latest and Summary(record.installation, status.latest)
    if summary and (group := summary.group("scenario", record.code)):
        context |= _figures(summary, group)
        context["line"] = next(line for line in summary.scenarios if line.input.code == group.name)
    sets = selectors.with_state(BudgetSet.objects.active().filter(scenario=record)).order_by("response")
    return Panel("Spill risk", "spills/_scenario.html", context | {"sets": sets}, statuses=[status])


def _statuses(request: Request, installations: Sequence[Installation]) -> dict[int, RiskStatus]:
    """Read once per request, so that a figure and the status beside it belong together."""
    known: dict[str, dict[int, RiskStatus]] = vars(request)
    if "risk_statuses" not in known:
        known["risk_statuses"] = calculations.statuses(RISK_INDEXES, installations)
    return known["risk_statuses"]


def _fresh_cells(
    request: Request, installations: Sequence[Installation], text: Callable[[Summary], str]
) -> dict[int, str]:
    found = _statuses(request, installations)
    summaries = calculations.shared(
        "overview summaries",
        lambda: {pk: Summary(each.subject, each.result) for pk, each in found.items() if each.result},
    )
    return {pk: text(summaries[pk]) if pk in summaries else "–" for pk in found}


@overview_column(order=10)
def frequency(request: Request, installations: Sequence[Installation]) -> OverviewColumn:
    cells = _fresh_cells(request, installations, lambda each: significant(each.released.spill_frequency_per_year))
    return OverviewColumn("Spill frequency (1/year)", cells)


@overview_column(order=11)
def released(request: Request, installations: Sequence[Installation]) -> OverviewColumn:
    cells = _fresh_cells(request, installations, lambda each: significant(each.released.expected_t_per_year))
    return OverviewColumn("Expected release (t/year)", cells)


@overview_column(order=12)
def budgets(request: Request, installations: Sequence[Installation]) -> OverviewColumn:
    def text(summary: Summary) -> str:
        lacking = {code for measure in MEASURES for code in summary.total.missing(measure)}
        return f"Missing for {len(lacking)} of {len(summary.total.scenarios)} scenarios" if lacking else "Complete"

    def marked(summary: Summary) -> str:
        generated = any(each.generated_weather for each in summary.total.scenarios)
        return f"{text(summary)}, on generated weather" if generated else text(summary)

    return OverviewColumn("Oil budgets", _fresh_cells(request, installations, marked), numeric=False)


@overview_column(order=13)
def state(request: Request, installations: Sequence[Installation]) -> OverviewColumn:
    cells: dict[int, str] = {installation.pk: "No scenarios" for installation in installations}
    for pk, status in _statuses(request, installations).items():
        cells[pk] = format_html('<span class="badge {}">{}</span>', status.state, status.state.capitalize())
    return OverviewColumn("Status", cells, numeric=False)
