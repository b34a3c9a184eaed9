"""The overview: the user's installations, and the results that are not current."""

from dataclasses import replace
from typing import Any

from django.core.paginator import Paginator
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from core import calculations, pages
from core.access import Role
from core.models import Result
from core.pages import Panel
from core.views import links, panels
from core.views.lookup import Request
from installations.models import Installation
from installations.selectors import installations_map
from reports.review.views import inbox_panel
from spills.criteria.selectors import open_breach_count, open_breaches

PAGE_ROWS = 25
MOST_CHECKED = 100  # Per calculation, of the results that no worker has confirmed.
MOST_NAMED = 10


@require_safe
@calculations.viewing()
def overview(request: Request) -> HttpResponse:
    installations = Installation.objects.restrict(request.user).active().defer("raw_row")
    if text := request.GET.get("q", "").replace("\0", "").strip():
        installations = installations.filter(
            Q(name__icontains=text) | Q(operator__name__icontains=text) | Q(kind__icontains=text)
        )
    builders: panels.Builders = {
        "installations": lambda: _installations(request, installations),
        "map": lambda: (
            Panel("Map", "core/_map.html", {"map": installations_map(installations)}) if installations else None
        ),
    }
    if request.user.role == Role.REVIEWER:  # An authority has no installations.
        builders = {"inbox": lambda: inbox_panel(request), "results": lambda: _behind(request, installations)}
    if panels.is_poll(request):
        return panels.answer_poll(request, builders)

    return render(request, "overview.html", {"panels": panels.draw(request, builders)})


def _behind(request: Request, installations: QuerySet[Installation]) -> Panel | None:
    found = _installations(request, installations)
    return replace(found, title="Results that are not current") if found.context["behind"] else None


def _installations(request: Request, installations: QuerySet[Installation]) -> Panel:
    about_installations = [each.name for each in calculations.calculations() if each.model is Installation]
    # A public list can add a thousand installations. Those whose risk is assessed stay on top.
    assessed = Exists(Result.objects.filter(calculation__in=about_installations, subject_id=OuterRef("pk")))
    ordered = installations.select_related("operator").order_by(assessed.desc(), "name")
    page = Paginator(ordered, PAGE_ROWS).get_page(request.GET.get("page"))
    shown = list(page)
    # Read before the figures, so that a change in between draws the panel again.
    watched = [status for name in about_installations for status in calculations.statuses(name, shown).values()]
    behind, complete = calculations.not_fresh(request.user, most_judged=MOST_CHECKED)
    breaches = open_breaches(request.user, most=MOST_NAMED)
    watched += [status for status, _ in breaches]
    columns = [build(request, shown) for build in pages.overview_columns()]
    context: dict[str, Any] = {
        "page": page,
        "breaches": breaches,
        "breach_count": open_breach_count(request.user),
        "columns": columns,
        "rows": [(each, [(column.cells.get(each.pk, ""), column.numeric) for column in columns]) for each in shown],
        "behind": [(each, links.record_url(each.calculation.model, each.subject.pk)) for each in behind[:MOST_NAMED]],
        "more_behind": len(behind[MOST_NAMED:]),
        "all_fresh": complete and not behind and bool(watched),
        "can_change": Installation.writable_by(request.user),
    }
    return Panel("Installations", "core/_overview.html", context, statuses=watched + behind[:MOST_NAMED])
