"""The page "What changed"."""

from datetime import UTC, datetime
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_safe

from core import audit, calculations
from core.errors import InputError
from core.views import history
from core.views.filters import parameter
from core.views.links import record_url
from core.views.lookup import Request
from installations.models import Installation
from spills.changes import selectors, states
from spills.risk.calculations import RISK_INDEXES

PAGE_LINES, SHOWN_EVENTS, EARLIER_RESULTS = 50, 3, 5


@require_safe
def changes(request: Request, pk: int) -> HttpResponse:
    """With no dates, it explains the latest change of the risk."""
    installation = get_object_or_404(Installation.objects.restrict(request.user), pk=pk)
    results = calculations.results(RISK_INDEXES, installation).values("audit_position", "computed_at")
    earlier = list(results[1 : 1 + EARLIER_RESULTS])
    default = f"#{earlier[0]['audit_position']}" if earlier else f"{datetime.now(UTC).year}-01-01"
    since, until = request.GET.get("since", "").strip() or default, request.GET.get("until", "").strip()
    context: dict[str, Any] = {"title": "What changed", "installation": installation, "earlier": earlier}
    context |= {"since": since, "until": until, "installation_url": record_url(Installation, pk)}
    try:
        start = states.position_of(since, end_of_day=False)
        end = states.position_of(until, end_of_day=True) if until else audit.head().position
        comparison = selectors.compare(installation, start, end, request.user, until_now=not until)
    except InputError as error:
        return render(request, "spills/changes.html", context | {"error": str(error)})
    page = Paginator(comparison.lines, PAGE_LINES).get_page(request.GET.get("page"))
    shown = {event.pk: event for line in page for event in line.events[-SHOWN_EVENTS:]}
    entries = dict(zip(shown, history.entries(request.user, shown.values()), strict=True))
    where = {"installation": installation.name, "since": f"#{start}", "until": f"#{end}"}
    query = urlencode({parameter(name): value for name, value in where.items()})
    context |= {
        "comparison": comparison,
        "page": page,
        "lines": [
            (line, [entries[event.pk] for event in line.events[-SHOWN_EVENTS:]], len(line.events[:-SHOWN_EVENTS]))
            for line in page
        ],
        "export_url": f"{reverse('core:export', args=['risk-changes'])}?{query}",
    }
    return render(request, "spills/changes.html", context)
