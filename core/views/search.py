"""The page behind the header's search box."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from core import calculations
from core.errors import InputError
from core.pages import navigation, search
from core.tables import ModelTable
from core.views.lookup import Request


@require_safe
@calculations.viewing()  # Some tables read results to describe their rows.
def results(request: Request) -> HttpResponse:
    text = " ".join(request.GET.get("q", "").replace("\0", "").split())
    entries, shown = navigation.entries(request.user), text[: search.MAX_CHARACTERS]
    tables = [each for each in navigation.offered_tables(request.user) if isinstance(each, ModelTable)]
    context: dict[str, Any] = {"title": "Search", "searched": shown, "entries": search.entries_named(entries, shown)}
    try:
        context["groups"] = search.records(tables, request.user, text) if text else []
    except InputError as error:
        context["problem"] = error
    if not context["entries"] and not context.get("groups"):
        context["similar"] = search.entries_like(entries, shown)
    return render(request, "search.html", context)
