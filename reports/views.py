from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404

from controls.designs.views import chosen
from core.views.lookup import Request
from installations.models import Installation, SeaArea
from reports import _jobs
from reports._answering import answer, ending, report_route
from reports.checklist import views as checklist_views  # noqa: F401 (registers its panel)
from shipping.parameters.models import ShippingScenario
from simulation.coastal.models import CoastalStudy


@report_route
def summary(request: Request, pk: int) -> HttpResponse:
    installation = get_object_or_404(Installation.objects.restrict(request.user), pk=pk)
    return answer(request, _jobs.Summary.order(installation, ending(request)), installation)


def _chosen(request: Request, name: str, model: Any) -> Any:
    if not (pk := request.GET.get(name)):
        return None
    for record in model.objects.restrict(request.user).active():
        if str(record.pk) == pk:
            return record
    raise Http404


@report_route
def sea_area(request: Request) -> HttpResponse:
    area, scenario = _chosen(request, "area", SeaArea), _chosen(request, "scenario", ShippingScenario)
    return answer(request, _jobs.SeaAreaReport.order(area, scenario, ending(request)))


@report_route
def coastal(request: Request, pk: int) -> HttpResponse:
    study = get_object_or_404(CoastalStudy.objects.restrict(request.user), pk=pk)
    return answer(request, _jobs.Coastal.order(study, ending(request), request.GET.get("slick", "")))


@report_route
def comparison(request: Request) -> HttpResponse:
    first, second = chosen(request, "first"), chosen(request, "second")
    if not (first and second):
        raise Http404
    return answer(request, _jobs.Comparison.order(first, second))
