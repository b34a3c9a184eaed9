"""Reports, as PDF or as a workbook of their tables."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal

from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils import timezone
from django.utils.text import slugify
from ninja import Query, Router

from api.models import Scope
from api.v1.guards import Request, View, operation, take_heavy
from api.v1.problems import Refusal, invalid
from api.v1.schemas import files
from core.errors import InputError
from core.intake.text import quote
from core.models import Organisation
from core.text import fold, suggestion
from installations.models import Installation, SeaArea
from reports import services, sheets
from reports.annual.period import check_year, position_named
from reports.annual.services import annual_report
from reports.responses import XLSX, document_response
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
    return operation(router, f"GET /reports/{kind}", Scope.READ, refusals=[404, 409], spans_tables=True, extra=extra)


@contextmanager
def _writing(request: Request) -> Iterator[None]:
    """A report refuses to show a result that has failed, or is still being computed."""
    take_heavy(request)
    try:
        yield
    except InputError as error:
        raise Refusal("conflict", str(error)) from error


def _file(data: bytes, subject: object, kind: str, format: str) -> HttpResponse:
    return document_response(data, f"{slugify(str(subject), allow_unicode=True)[:60] or 'report'}-{kind}.{format}")


@_report("summary")
def get_summary_report(request: Request, installation: Name, format: Format = "pdf") -> HttpResponse:
    """An installation's risk summary.

    As for every report, stale results that are quick are computed first. One that is failed or still running gives 409.
    """
    found = named(request, Installation.objects.all(), installation)
    with _writing(request):
        write = sheets.summaries_workbook if format == "xlsx" else services.summaries_pdf
        return _file(write(installations=[found]), found, "summary", format)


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
    installations = [] if installation is None else [named(request, Installation.objects.all(), installation)]
    organisation = None if operator is None else named(request, operators, operator)
    check_year(year := timezone.now().year if year is None else year)
    position = None if as_of is None else position_named(as_of)
    with _writing(request):
        report = annual_report(installations=installations, operator=organisation, year=year, position=position)
        return document_response(report.workbook if format == "xlsx" else report.pdf, f"{report.filename}.{format}")


@_report("sea-area")
def get_sea_area_report(
    request: Request, area: OptionalName = None, scenario: OptionalName = None, format: Format = "pdf"
) -> HttpResponse:
    """The report on a sea area.

    By default it covers all waters, in the baseline shipping scenario.
    """
    place = None if area is None else named(request, SeaArea.objects.active(), area)
    case = None if scenario is None else named(request, ShippingScenario.objects.active(), scenario)
    with _writing(request):
        write = sheets.sea_area_workbook if format == "xlsx" else services.sea_area_pdf
        return _file(write(actor=request.user, area=place, scenario=case), place or "all-waters", "sea-area", format)


@_report("coastal")
def get_coastal_report(request: Request, study: Name, format: Format = "pdf") -> HttpResponse:
    """The report on a coastal study."""
    found = named(request, CoastalStudy.objects.all(), study)
    with _writing(request):
        if format == "xlsx":
            return _file(sheets.coastal_workbook(actor=request.user, study=found), found, "coastal", format)
        return _file(services.coastal_pdf(study=found), found, "coastal", format)
