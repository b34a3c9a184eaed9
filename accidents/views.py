"""The history page, and the panels on accidents, detected spills, crossings and sea areas."""

from dataclasses import replace
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from accidents import charts
from accidents._types import (
    Rate,
    RatedBasis,
    RateStatus,
)
from accidents.calculations import ACCIDENT_RATES
from accidents.findings import findings
from accidents.maps import MOST_ON_PAGE, accidents_map, spills_map
from accidents.models import Accident, AccidentScope, AccidentType, Basis, DetectedSpill
from accidents.scope import steps, year_spans
from accidents.statistics import DIMENSIONS, History
from core import calculations
from core.audit.moments import until_changed
from core.pages import Panel, list_panel, panel
from core.tables import ModelTable, Query
from core.views import panels
from core.views.lookup import Request
from installations.models import SeaArea
from installations.views import raw_row

_TYPE_NAMES = dict(AccidentType.choices)


class _ShownBasis(RatedBasis):
    title: str
    used: bool
    period: str
    rows: list[tuple[str, Rate]]


def _bases(status: RateStatus | None) -> list[_ShownBasis]:
    """The latest result's bases as templates show them, the one in use first."""
    if not (status and status.latest):
        return []
    output = status.latest.output
    shown: list[_ShownBasis] = [
        {
            **basis,
            "title": str(Basis(name).label),
            "used": name == output["used"],
            "period": year_spans(basis["years"]),
            "rows": [(str(_TYPE_NAMES[kind]), rate) for kind, rate in basis["rates"].items()],
        }
        for name, basis in output["bases"].items()
    ]
    return sorted(shown, key=lambda basis: not basis["used"])


def _rates(area: SeaArea, *, brief: bool) -> Panel:
    status = calculations.status(ACCIDENT_RATES, area)
    bases = _bases(status)
    context: dict[str, Any] = {"area": area, "status": status, "bases": bases[:1] if brief else bases, "brief": brief}
    if bases and not brief:
        context["chart"] = charts.rates_chart({basis["basis"]: basis for basis in bases})
    return Panel("Accident rates", "accidents/_rates.html", context, statuses=[status] if status else [])


def _rates_by_area() -> Panel:
    statuses = sorted(calculations.statuses(ACCIDENT_RATES).values(), key=lambda status: status.subject.name)
    rows = [(status, basis) for status in statuses for basis in _bases(status)]
    context = {"rows": rows, "behind": [status for status in statuses if not status.fresh]}
    return Panel("Groundings by sea area", "accidents/_areas.html", context, statuses=statuses)


def _counts(shown: History) -> dict[str, Any]:
    lines = {by: shown.lines(by) for by in (DIMENSIONS[:-1] if shown.area else DIMENSIONS)}
    return {
        "funnel": shown.funnel,
        "findings": shown.scanned("findings", lambda: findings(shown)),
        "period": year_spans(shown.years),
        "type_names": [_TYPE_NAMES[kind] for kind in shown.types],
        "charts": [charts.counts_chart(by, lines[by]) for by in ("year", "month")],
        "tables": {
            by.replace("_", " "): [(charts.line_label(by, line), line) for line in lines[by]]
            for by in lines
            if lines[by]
        },
    }


def _scope_link(request: Request, scope: AccidentScope) -> str:
    if not AccidentScope.writable_by(request.user):
        return ""
    if scope.pk:
        return reverse("core:edit", args=["accident-scopes", scope.pk])
    published = {name: getattr(scope, name) for name in ("first_year", "last_year", "types", "min_gt", "basis")}
    switches = ("port", "port_approach", "unknown_location", "unknown_tonnage")
    published |= {name: "yes" if getattr(scope, name) else "no" for name in switches}
    return reverse("core:create", args=["accident-scopes"], query=published)


@require_safe
def history(request: Request, pk: int | None = None) -> HttpResponse:
    sea_areas = SeaArea.objects.restrict(request.user).active()
    area = None if pk is None else get_object_or_404(sea_areas, pk=pk)
    builders = {"rates": lambda: _rates(area, brief=False) if area else _rates_by_area()}
    if panels.is_poll(request):
        answer = panels.answer_poll(request, builders)
        # New rates must not stand above the old counts.
        return panels.reload_page() if answer.status_code == 200 else answer
    with calculations.viewing():
        shown = History(area)
        context = {
            "title": f"Accident history: {area}" if area else "Accident history",
            "area": area,
            "sea_areas": sea_areas.defer("outline"),
            "scope": shown.scope,
            "steps": steps(shown.scope),
            "scope_link": _scope_link(request, shown.scope),
            "panels": panels.draw(request, builders),
            "sizes": shown.spill_sizes,
        }
        if Accident.objects.active().exists() and (area is None or area.outline):
            context |= _counts(shown)
    return render(request, "accidents/history.html", context)


@panel(SeaArea, order=30)
def rates(request: Request, record: SeaArea) -> Panel | None:
    return None if record.retired else _rates(record, brief=True)


@list_panel("accidents", order=5)
def history_link(request: Request, table: ModelTable, filters: Query) -> Panel:
    return Panel("Statistics", "accidents/_link.html")


for _table in ("accident-scopes", "accident-rates", "accident-counts", "published-accidents"):
    list_panel(_table, order=5)(history_link)


@list_panel("accidents", order=10)
def list_map(request: Request, table: ModelTable, filters: Query) -> Panel | None:
    # Every user sees every accident, so one map serves all, on every page of the list and in any order.
    key = ("accidents map", repr(filters.filters), filters.search, filters.retired)
    shown = until_changed(key, [Accident], lambda: accidents_map(table.queryset(request.user, filters), MOST_ON_PAGE))
    return Panel("Map", "core/_map.html", {"map": shown}) if shown.points else None


@list_panel("detected-spills", order=10)
def spills_overview(request: Request, table: ModelTable, filters: Query) -> Panel | None:
    spills = table.queryset(request.user, filters)
    if not spills.exists():
        return None
    context = {"map": spills_map(spills), "chart": charts.spills_chart(spills), "sizes": History().spill_sizes}
    return Panel("Where, when and how large", "accidents/_spills.html", context)


@list_panel("passage-crossings", order=10)
def crossings_trend(request: Request, table: ModelTable, filters: Query) -> Panel | None:
    chart = charts.crossings_chart(table.queryset(request.user, filters))
    return Panel("Traffic over time", "core/_chart.html", {"chart": chart}) if chart.series else None


@panel(Accident, order=10)
@panel(DetectedSpill, order=10)
def position(request: Request, record: Accident | DetectedSpill) -> Panel | None:
    draw = accidents_map if isinstance(record, Accident) else spills_map
    alone: Any = type(record).objects.filter(pk=record.pk)
    shown = draw(alone)
    return Panel("Position", "core/_map.html", {"map": replace(shown, note="")}) if shown.points else None


panel(Accident, order=20)(raw_row)
panel(DetectedSpill, order=20)(raw_row)
