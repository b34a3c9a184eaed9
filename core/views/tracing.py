"""The page "Where does this come from"."""

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from core import calculations, provenance
from core.models import Result
from core.views import history
from core.views.links import record_url
from core.views.lookup import Request

PAGE_ROWS = 25


@require_safe
def trace(request: Request, pk: int) -> HttpResponse:
    user = request.user
    result = get_object_or_404(Result.objects.restrict(user), pk=pk)
    found = provenance.trace(result, user)
    context = {"title": "Where does this come from", "result": result, "trace": found, "step": found.steps[0]}
    known = next((each for each in calculations.calculations() if each.name == result.calculation), None)
    if known:
        context["current"] = provenance.is_current(result)
        context["subject_url"] = record_url(known.model, result.subject_id)
    context["result_url"] = record_url(Result, result.pk)
    if found.groups:
        largest = max(found.groups, key=lambda each: (not each.whole_table, len(each.pks)))
        group = next((each for each in found.groups if each.name == request.GET.get("table")), largest)
        page = Paginator(group.pks, PAGE_ROWS).get_page(request.GET.get("page"))
        rows = provenance.input_rows(result, group.model, list(page.object_list), user)
        entries = history.entries(user, [row.event for row in rows])
        context |= {"group": group, "page": page, "rows": list(zip(rows, entries, strict=True))}
    return render(request, "core/trace.html", context)
