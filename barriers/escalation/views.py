"""Escalation on the installation's page and the overview, the what-if page, and adopting the template."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.views.decorators.http import require_POST, require_safe

from barriers.escalation import selectors, services, whatif
from barriers.escalation.calculations import ESCALATION
from barriers.escalation.summary import Summary
from core import calculations
from core.errors import InputError
from core.formatting import significant
from core.pages import OverviewColumn, Panel, overview_column, panel
from core.tables import ModelTable
from core.views.lookup import Request, changeable_record, visible_record, visible_table
from installations.models import Installation


def _tab_url(pk: int) -> str:
    return reverse("core:detail", args=["installations", pk], query={"tab": "escalation"})


def _context(request: Request, installation: Installation) -> dict[str, Any]:
    """Only a fresh result gives figures."""
    status = calculations.status(ESCALATION, installation)
    summary = Summary(status.result) if status and status.result else None
    year = summary and summary.year(request.GET.get("year", ""))
    return {
        "installation": installation,
        "status": status,
        "summary": summary,
        "year": year,
        "tab_url": _tab_url(installation.pk),
    }


@panel(Installation, order=12)
def escalation_headline(request: Request, record: Installation) -> Panel | None:
    context = _context(request, record)
    if context["status"] is None:
        return None
    return Panel("Escalation", "barriers/escalation/_headline.html", context, statuses=[context["status"]])


@panel(Installation, order=25, tab="Escalation")
def escalation(request: Request, record: Installation) -> Panel:
    context, model = _context(request, record), selectors.model_of(record)
    usable = model is not None and not selectors.network_fault(model)
    context |= {
        "model": model,
        "network": model.network if model and usable else None,
        "has_evidence": bool(model and usable and model.network.findings.filter(retired=False).exists()),
        "can_change": record.changeable_by(request.user),
    }
    statuses = [context["status"]] if context["status"] else []
    return Panel("Escalation", "barriers/escalation/_panel.html", context, statuses=statuses)


@overview_column(order=19)
def escalation_column(request: Request, installations: Sequence[Installation]) -> OverviewColumn:
    cells = {}
    for pk, status in calculations.statuses(ESCALATION, installations).items():
        if status.result is None:
            cells[pk] = format_html('<span class="badge {}">{}</span>', status.state, status.state.capitalize())
        elif year := Summary(status.result).latest:
            cells[pk] = format_html(
                '<a href="{}" title="{}">{} {}</a> <span class="badge {}">{}</span>',
                _tab_url(pk),
                year.headline,
                significant(year.value),
                "per year" if year.by_frequency else "per leak",
                "warning" if year.direction > 0 else "",
                f"{year.year} {year.change_text}".strip(),
            )
    return OverviewColumn("Escalation", cells)


@require_POST
def adopt(request: Request, pk: int) -> HttpResponse:
    installation = changeable_record(request, visible_table(request, "installations", ModelTable), pk)
    try:
        messages.success(request, " ".join(services.adopt_template(installation=installation, actor=request.user)))
    except InputError as error:
        messages.error(request, str(error))
    return redirect(_tab_url(pk))


@require_safe
def what_if(request: Request, pk: int) -> HttpResponse:
    installation = visible_record(request, visible_table(request, "installations", ModelTable), pk)
    calculations.refresh(ESCALATION, [pk])
    context = _context(request, installation)
    context["title"] = f"What if: {installation}"
    summary: Summary | None = context["summary"]
    if summary and context["year"]:
        context |= whatif.evaluate(summary.result.inputs, context["year"], request.GET)
    return render(request, "barriers/escalation/what_if.html", context)
