from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone

from core._background.views import parameters
from core.errors import InputError
from core.intake import Integer, parse_value
from core.models import Organisation
from core.pages import Panel, panel
from core.views.lookup import Request
from installations.models import Installation
from reports._answering import answer, ending, refused, report_route
from reports._jobs import Annual
from reports.annual.period import FIRST_YEAR, check_year, position_named


def _respond(request: Request, subject: Installation | Organisation) -> HttpResponse:
    given, installation = parameters(request), subject if isinstance(subject, Installation) else None
    as_of = given.get("as_of", "").strip()
    try:
        typed = parse_value(Integer(), given.get("year", ""))
        position = position_named(as_of) if as_of else None
        check_year(year := typed if isinstance(typed, int) else timezone.now().year)
    except InputError as error:
        return refused(request, error, installation)
    return answer(request, Annual.order(subject, year, position, ending(request)), installation)


@report_route
def of_installation(request: Request, pk: int) -> HttpResponse:
    return _respond(request, get_object_or_404(Installation.objects.restrict(request.user), pk=pk))


@report_route
def of_operator(request: Request, pk: int) -> HttpResponse:
    operators = Organisation.objects.restrict(request.user).filter(kind=Organisation.Kind.OPERATOR)
    return _respond(request, get_object_or_404(operators, pk=pk))


def _panel(route: str, pk: int, **more: object) -> Panel:
    context = {"action": reverse(route, args=[pk]), "year": timezone.now().year, "first_year": FIRST_YEAR, **more}
    return Panel("Annual report", "reports/annual/_panel.html", context)


@panel(Installation, order=80, tab="Reports")
def annual(request: Request, record: Installation) -> Panel:
    return _panel("reports:annual", record.pk, installation=record)


@panel(Organisation, order=20)
def operator_annual(request: Request, record: Organisation) -> Panel | None:
    return _panel("reports:operator-annual", record.pk) if record.kind == Organisation.Kind.OPERATOR else None
