from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from core.access import Role, is_administrator
from core.models import Organisation
from core.tables.exports import FORMATS
from core.views.lookup import Request
from reports._answering import answer, report_route
from reports._jobs import Overview
from reports.submissions.models import Submission

TYPES = {"pdf": "application/pdf", "xlsx": FORMATS["xlsx"]}


def _authorities(request: Request) -> list[Organisation]:
    found = Organisation.objects.filter(kind=Organisation.Kind.AUTHORITY).order_by("name")
    if is_administrator(request.user):
        return list(found)
    if request.user.role != Role.REVIEWER:
        raise Http404
    return [each for each in found if each.pk == request.user.organisation_id]


@require_safe
def years(request: Request) -> HttpResponse:
    lines = []
    for authority in _authorities(request):
        received = Submission.objects.filter(authority=authority, submitted_at__isnull=False)
        known = {year for pair in received.values_list("year", "submitted_at__year") for year in pair}
        lines += [(authority, year) for year in sorted(known | {timezone.now().year}, reverse=True)]
    return render(request, "reports/overview/years.html", {"lines": lines})


@report_route
def download(request: Request, pk: int, year: int, ending: str) -> HttpResponse:
    authority = next((each for each in _authorities(request) if each.pk == pk), None)
    if authority is None or ending not in TYPES or not 1900 <= year <= timezone.now().year + 1:
        raise Http404
    return answer(request, Overview.order(authority, year, ending))
