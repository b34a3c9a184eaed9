"""The site's own pages: the overview, which for a reviewer is the inbox, and the validation."""

from collections import Counter
from typing import Any

from django.core.paginator import Paginator
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from core import calculations
from core.access import Role
from core.calculations import Status
from core.models import Result
from core.pages import Panel
from core.pages import panels as pages
from core.views import panels
from core.views.lookup import Request
from installations.models import Installation
from installations.selectors import MAPPED, installations_map
from reports.review.views import inbox_panel
from riskregister.overview import due, installations, results
from riskregister.overview.answers import Answer, Item

PAGE_ROWS = 25
MOST_NAMED = 50  # On a page of an answer's full list.


@require_safe
@calculations.viewing()
def overview(request: Request) -> HttpResponse:
    own = Installation.objects.restrict(request.user).active()
    builders: panels.Builders
    if topic := request.GET.get("list"):
        builders = {"list": lambda: _full_list(request, own, topic)}
    elif request.user.role == Role.REVIEWER:  # An authority has no installations.
        builders = {"inbox": lambda: inbox_panel(request), "results": lambda: _besides_the_inbox(request)}
    else:
        builders = {"installations": lambda: _today(request, own), "map": lambda: _map(_matching(request, own))}
    if panels.is_poll(request):
        return panels.answer_poll(request, builders)
    return render(request, "overview.html", {"panels": panels.draw(request, builders), "is_list": bool(topic)})


def _matching(request: Request, own: QuerySet[Installation]) -> QuerySet[Installation]:
    text = request.GET.get("q", "").replace("\0", "").strip()
    found = Q(name__icontains=text) | Q(operator__name__icontains=text) | Q(kind__icontains=text)
    return own.filter(found) if text else own


def _about_installations() -> list[str]:
    return [each.name for each in calculations.calculations() if each.model is Installation]


def _is_assessed() -> Exists:
    return Exists(Result.objects.filter(calculation__in=_about_installations(), subject_id=OuterRef("pk")))


def _answers(request: Request, own: QuerySet[Installation]) -> list[Answer]:
    # First, because the others use what it has judged.
    behind = results.results(request.user, any_computed=own.filter(_is_assessed()).exists())
    # A design option is nobody's real risk.
    names = dict(own.filter(design_option_of="").order_by("name").values_list("pk", "name"))
    return [installations.criteria(request.user, names), installations.barriers(names), behind, due.due(request.user)]


def _watched(items: list[Item], shown: list[Installation]) -> list[Status]:
    """The statuses whose change draws the panel again: those of every installation and result that it names."""
    pks = {each.pk for each in shown} | {i.arguments[1] for i in items if i.arguments[:1] == ("installations",)}
    found = [status for name in _about_installations() for status in calculations.statuses(name, pks).values()]
    return found + [item.status for item in items if item.status]


def _today(request: Request, own: QuerySet[Installation]) -> Panel:
    answers = _answers(request, own)
    # A public list can add a thousand installations. Those whose risk is assessed stay on top.
    ordered = (
        _matching(request, own).defer("raw_row").select_related("operator").order_by(_is_assessed().desc(), "name")
    )
    page = Paginator(ordered, PAGE_ROWS).get_page(request.GET.get("page"))
    shown = list(page)
    watched = _watched([item for answer in answers for item in answer.named], shown)
    columns = [build(request, shown) for build in pages.overview_columns()]
    is_empty = not shown and not own.exists()
    context: dict[str, Any] = {
        "answers": [each for each in answers if each.items or not is_empty],
        "is_empty": is_empty,
        "page": page,
        "columns": columns,
        "rows": [(each, [(column.cells.get(each.pk, ""), column.numeric) for column in columns]) for each in shown],
        "can_change": Installation.writable_by(request.user),
    }
    return Panel("First steps" if is_empty else "Today", "core/_overview.html", context, statuses=watched)


def _map(found: QuerySet[Installation]) -> Panel | None:
    mapped = list(found.only(*MAPPED))
    return Panel("Map", "core/_map.html", {"map": installations_map(mapped)}) if mapped else None


def _besides_the_inbox(request: Request) -> Panel | None:
    answers = [each for each in (results.results(request.user, any_computed=True), due.due(request.user)) if each.items]
    watched = [item.status for answer in answers for item in answer.named if item.status]
    context = {"answers": answers}
    return Panel("Reference data and schedules", "overview/_answers.html", context, watched) if answers else None


def _full_list(request: Request, own: QuerySet[Installation], topic: str) -> Panel:
    answer = next((each for each in _answers(request, own) if each.topic == topic), None)
    if answer is None:
        raise Http404
    page = Paginator(answer.every_item, MOST_NAMED).get_page(request.GET.get("page"))
    context = {"answer": answer, "page": page}
    return Panel(f"{answer.question}: {answer.headline}", "overview/_list.html", context, _watched(list(page), []))


@require_safe
def validation(request: Request) -> HttpResponse:
    from riskregister.validation import NOT_CHECKED, SCREENING, recorded

    rows = recorded()
    counts = Counter(row["verdict"] for row in rows).most_common()
    context = {
        "title": "Validation",
        "rows": rows,
        "counts": counts,
        "screening": SCREENING,
        "not_checked": NOT_CHECKED,
    }
    return render(request, "validation.html", context)
