"""The barrier status panel, PFD trends, the leak history, and taking an element out of service."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.html import format_html

from barriers.register import services
from barriers.register.calculations import BARRIER_PFD, LEAK_FREQUENCY
from barriers.register.models import Element, System
from barriers.register.summary import BarrierSummary, findings, leak_context
from core import audit, calculations
from core.pages import OverviewColumn, Panel, overview_column, panel
from core.pages.forms import RetireForm
from core.tables import ModelTable
from core.views.lookup import Request, changeable_record, visible_table
from core.views.posting import posted, refusals_shown
from installations.models import Installation

TAB = "Barriers"


def _context(request: Request, installation: Installation, status: calculations.Status | None) -> dict[str, Any]:
    return {"installation": installation, "status": status, "can_change": Element.writable_by(request.user)}


def _pfd_context(request: Request, installation: Installation) -> dict[str, Any]:
    status = calculations.status(BARRIER_PFD, installation)
    context = _context(request, installation, status)
    if status and status.latest:
        context["summary"] = BarrierSummary(installation, status.latest)
    return context


def _panel(title: str, template: str, context: dict[str, Any]) -> Panel:
    return Panel(title, f"barriers/_{template}.html", context, statuses=[*filter(None, [context["status"]])])


def _tab_url(installation_id: int) -> str:
    return reverse("core:detail", args=["installations", installation_id], query={"tab": TAB.lower()})


@panel(Installation, order=32, tab=TAB)
def barrier_status(request: Request, record: Installation) -> Panel:
    return _panel("Barrier status", "barrier_status", _pfd_context(request, record))


@panel(Installation, order=70, tab=TAB)
def pfd_trends(request: Request, record: Installation) -> Panel | None:
    context = _pfd_context(request, record)
    return _panel("PFD trends", "pfd_trends", context) if context["status"] else None


@panel(Installation, order=72, tab=TAB)
def leak_history(request: Request, record: Installation) -> Panel:
    status = calculations.status(LEAK_FREQUENCY, record)
    context = _context(request, record, status)
    if status and status.latest:
        context |= leak_context(status.latest)
    return _panel("Leak history", "leak_history", context)


@panel(Element, order=10)
@panel(System, order=10)
def pfd_history(request: Request, record: Element | System) -> Panel | None:
    context = _pfd_context(request, record.installation)
    if record.retired or not context["status"]:
        return None
    lines = summary.elements + summary.systems if (summary := context.get("summary")) else []
    context["line"] = next((line for line in lines if line.record == record), None)
    return _panel("PFD history", "pfd_history", context)


def set_service(request: Request, pk: int, in_service: bool) -> HttpResponse:
    table = visible_table(request, "barrier-elements", ModelTable)
    record = changeable_record(request, table, pk)
    back, state = _tab_url(record.installation_id), "in service" if in_service else "out of service"
    if record.out_of_service != in_service:
        messages.info(request, f"{record} is {state} already.")
        return redirect(back)
    form = RetireForm(posted(request), initial={"version": audit.version(record)})
    form.fields["reason"].widget.attrs["autofocus"] = True
    if form.is_valid():
        with refusals_shown(form):
            services.set_in_service(element=record, actor=request.user, in_service=in_service, **form.cleaned_data)
            messages.success(request, f"{record} is {state}.")
            return redirect(back)
    action = "Return to service" if in_service else "Take out of service"
    context = {"title": f"{action}: {record}", "table": table, "record": record, "form": form}
    return render(request, "barriers/service.html", context | {"action": action, "back": back})


@overview_column(order=20)
def degraded_barriers(request: Request, installations: Sequence[Installation]) -> OverviewColumn:
    cells: dict[int, str] = {installation.pk: "–" for installation in installations}
    for pk, status in calculations.statuses(BARRIER_PFD, installations).items():
        text, badge = status.state.capitalize(), str(status.state)
        if status.result:
            found = findings(status.result)
            unknown, degraded = found.pop("Unknown"), {name for names in found.values() for name in names}
            counts = {"degraded": degraded, "out of service": found["Out of service"], "unknown": unknown}
            text = ", ".join(f"{len(names)} {what}" for what, names in counts.items() if names) or "None"
            badge = "failed" if degraded else "warning" if unknown else "fresh"
        cells[pk] = format_html('<a class="badge {}" href="{}">{}</a>', badge, _tab_url(pk), text)
    return OverviewColumn("Degraded barriers", cells, numeric=False)
