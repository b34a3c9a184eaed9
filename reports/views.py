from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.text import slugify
from django.views.decorators.http import require_safe

from controls.designs.views import chosen
from core.errors import InputError
from core.views.lookup import Request
from installations.models import Installation, SeaArea
from reports import services, sheets
from reports.checklist import views as checklist_views  # noqa: F401 (registers its panel)
from reports.responses import document_response
from shipping.parameters.models import ShippingScenario
from simulation.coastal.models import CoastalStudy


def _ending(request: Request) -> str:
    return "xlsx" if request.GET.get("format") == "xlsx" else "pdf"


@require_safe
def summary(request: Request, pk: int) -> HttpResponse:
    installation = get_object_or_404(Installation.objects.restrict(request.user), pk=pk)
    ending = _ending(request)
    try:
        if ending == "xlsx":
            data = sheets.summaries_workbook(installations=[installation])
        else:
            data = services.summary_pdf(installation=installation)
    except InputError as error:
        return render(request, "reports/refused.html", {"installation": installation, "error": error}, status=409)
    name = slugify(installation.name, allow_unicode=True)[:60] or f"installation-{installation.pk}"
    return document_response(data, f"{name}-summary.{ending}")


def _chosen(request: Request, name: str, model: Any) -> Any:
    if not (pk := request.GET.get(name)):
        return None
    for record in model.objects.restrict(request.user).active():
        if str(record.pk) == pk:
            return record
    raise Http404


@require_safe
def sea_area(request: Request) -> HttpResponse:
    area, scenario = _chosen(request, "area", SeaArea), _chosen(request, "scenario", ShippingScenario)
    ending = _ending(request)
    try:
        write = sheets.sea_area_workbook if ending == "xlsx" else services.sea_area_pdf
        data = write(actor=request.user, area=area, scenario=scenario)
    except InputError as error:
        return render(request, "reports/refused.html", {"error": error}, status=409)
    name = slugify(area.name if area else "all-waters", allow_unicode=True)[:60]
    return document_response(data, f"{name}-sea-area.{ending}")


@require_safe
def coastal(request: Request, pk: int) -> HttpResponse:
    study = get_object_or_404(CoastalStudy.objects.restrict(request.user), pk=pk)
    ending = _ending(request)
    try:
        if ending == "xlsx":
            data = sheets.coastal_workbook(actor=request.user, study=study)
        else:
            data = services.coastal_pdf(study=study, slick=request.GET.get("slick", ""))
    except InputError as error:
        return render(request, "reports/refused.html", {"error": error}, status=409)
    return document_response(data, f"{slugify(study.name, allow_unicode=True)[:60] or study.pk}-coastal.{ending}")


@require_safe
def comparison(request: Request) -> HttpResponse:
    first, second = chosen(request, "first"), chosen(request, "second")
    if not (first and second):
        raise Http404
    try:
        pdf = services.comparison_pdf(actor=request.user, first=first, second=second)
    except InputError as error:
        return render(request, "reports/refused.html", {"error": error}, status=409)
    return document_response(pdf, "design-comparison.pdf")
