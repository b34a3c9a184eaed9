"""Reports, as PDF or as a workbook of their tables."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils import timezone
from ninja import Query, Router

from api.models import Scope
from api.v1 import _background
from api.v1.guards import Request, View, operation, take_heavy
from api.v1.problems import Refusal, invalid
from api.v1.schemas import files
from core._background.kinds import A
from core.intake.text import quote
from core.models import Organisation
from core.text import fold, suggestion
from installations.models import Installation, SeaArea
from reports import _jobs
from reports._answering import document_of
from reports._jobs import Order
from reports.annual.period import check_year, position_named
from reports.responses import XLSX
from shipping.parameters.models import ShippingScenario
from simulation.coastal.models import CoastalStudy

router = Router(tags=["Reports"])
Format = Literal["pdf", "xlsx"]
Name = Annotated[str, Query(max_length=200, description="Its name.")]
OptionalName = Annotated[str | None, Query(max_length=200, description="Its name.")]


def named(request: Request, records: QuerySet[Any], name: str) -> Any:
    """The record of that name, among those that the user may see."""
    visible = records.restrict(request.user)  # type: ignore[attr-defined]
    names = dict(visible.values_list("pk", "name"))
    for pk, known in names.items():
        if fold(known) == fold(name):
            return visible.get(pk=pk)
    what = f"{records.model._meta.verbose_name} {quote(name)}"
    raise Refusal("not_found", f"There is no {what} that you may see.{suggestion(name, names.values())}")


def _report(kind: str) -> Callable[[View], View]:
    extra = files("application/pdf", XLSX)
    route = f"GET /reports/{kind}"
    return operation(router, route, Scope.READ, refusals=[404, 409], spans_tables=True, extra=extra, background=True)


def _answer(request: Request, order: Order[A]) -> HttpResponse:
    """A report refuses to show a result that has failed, or is still being computed."""
    take_heavy(request)
    job = _background.start(request, order.kind, order.arguments, order.title)
    if _background.prefers_job(request):
        return _background.accepted(request, job)
    if job.code == "refused":
        raise Refusal("conflict", job.message)
    return document_of(job, request.user)


@_report("summary")
def get_summary_report(request: Request, installation: Name, format: Format = "pdf") -> HttpResponse:
    """An installation's risk summary.

    As for every report, stale results that are quick are computed first. One that is failed or still running gives 409.
    """
    found = named(request, Installation.objects.all(), installation)
    return _answer(request, _jobs.Summary.order(found, format))


@_report("annual")
def get_annual_report(
    request: Request,
    installation: OptionalName = None,
    operator: OptionalName = None,
    year: Annotated[int | None, Query(description="Default: the present year, to date.")] = None,
    as_of: Annotated[
        str | None, Query(max_length=100, description="A date, or `now`. Default: the year's end.")
    ] = None,
    format: Format = "pdf",
) -> HttpResponse:
    """The annual report of an installation, or of an operator."""
    if (installation is None) == (operator is None):
        raise invalid({"installation": "give either this or operator"})
    operators = Organisation.objects.filter(kind=Organisation.Kind.OPERATOR)
    if installation is None:
        subject = named(request, operators, operator or "")
    else:
        subject = named(request, Installation.objects.all(), installation)
    check_year(year := timezone.now().year if year is None else year)
    position = None if as_of is None else position_named(as_of)
    return _answer(request, _jobs.Annual.order(subject, year, position, format))


@_report("sea-area")
def get_sea_area_report(
    request: Request, area: OptionalName = None, scenario: OptionalName = None, format: Format = "pdf"
) -> HttpResponse:
    """The report on a sea area.

    By default it covers all waters, in the baseline shipping scenario.
    """
    place = None if area is None else named(request, SeaArea.objects.active(), area)
    case = None if scenario is None else named(request, ShippingScenario.objects.active(), scenario)
    return _answer(request, _jobs.SeaAreaReport.order(place, case, format))


@_report("coastal")
def get_coastal_report(request: Request, study: Name, format: Format = "pdf") -> HttpResponse:
    """The report on a coastal study."""
    found = named(request, CoastalStudy.objects.all(), study)
    return _answer(request, _jobs.Coastal.order(found, format))
