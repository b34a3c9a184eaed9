"""The study on an installation's page, its buttons and its downloads."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.views.decorators.http import require_POST, require_safe

from core.errors import InputError
from core.pages import Panel, panel
from core.views.lookup import Request
from installations.models import Installation
from simulation.studies import grids, selectors, services
from simulation.studies.models import Study
from simulation.studies.summary import Summary
from spills.scenarios.models import Scenario

ACTIONS = {"start": services.start_screening, "cancel": services.cancel, "resume": services.resume}


def _summary(request: Request, progress: selectors.Progress) -> Summary:
    return Summary(progress, request.GET.get("scenario", ""), request.GET.get("response") == "yes")


def _address(installation: Installation, **query: str) -> str:
    return reverse("core:detail", args=["installations", installation.pk], query={"tab": "drift", **query})


@panel(Installation, order=45, tab="Drift")
def study(request: Request, record: Installation) -> Panel:
    progress = selectors.progress(record)
    context: dict[str, Any] = {
        "installation": record,
        "progress": progress,
        "can_change": Study.writable_by(request.user) and not record.retired,
        "screening": services.SCREENING,
    }
    if progress and progress.finished and not progress.pending:
        context["summary"] = summary = _summary(request, progress)
        try:
            # Read here, so that runs which are missing or damaged give a message.
            if request.GET.get("show") == "budgets":
                context |= {"budget_charts": summary.budget_charts, "seasons": summary.figures.season_chart()}
                context["comparison"] = summary.comparison
            else:
                context["maps"] = summary.maps
        except InputError as error:
            context["problem"] = str(error)
    statuses = list(progress.statuses.values()) if progress else []
    return Panel("Drift study", "simulation/studies/_study.html", context, statuses=statuses)


@panel(Study, order=10)
def study_results(request: Request, record: Study) -> Panel | None:
    context = {"address": _address(record.installation), "installation": record.installation}
    return None if record.retired else Panel("Results", "simulation/studies/_link.html", context)


@panel(Scenario, order=30)
def scenario_drift(request: Request, record: Scenario) -> Panel | None:
    if record.retired or not selectors.study_of(record.installation):
        return None
    context = {"address": _address(record.installation, scenario=record.code), "installation": record.installation}
    return Panel("Drift", "simulation/studies/_link.html", context)


@require_POST
def act(request: Request, pk: int, action: str) -> HttpResponse:
    installation = get_object_or_404(Installation.objects.restrict(request.user), pk=pk)
    if not Installation.objects.restrict(request.user, "change").filter(pk=pk).exists():
        raise PermissionDenied
    try:
        ACTIONS[action](installation=installation, actor=request.user)
    except InputError as error:
        messages.error(request, str(error))
    return redirect(_address(installation))


@require_safe
def download(request: Request, pk: int, kind: str) -> HttpResponse:
    installation = get_object_or_404(Installation.objects.restrict(request.user), pk=pk)
    if kind not in grids.FORMATS or not (progress := selectors.progress(installation)):
        raise Http404
    write, ending, media_type = grids.FORMATS[kind]
    summary = _summary(request, progress)
    try:
        data = write(summary.figures, summary.notices)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(_address(installation))
    name = slugify(f"{installation.name[:60]} {summary.code} {'with' if summary.response else 'without'} response")
    disposition = str(content_disposition_header(as_attachment=True, filename=f"{name}.{ending}"))
    return HttpResponse(data, content_type=media_type, headers={"Content-Disposition": disposition})
