"""One record's page, and the files that records came from."""

from functools import partial
from typing import Any

from django.core.paginator import Paginator
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.template.loader import render_to_string
from django.views.decorators.http import require_safe

from core import audit, calculations, pages
from core.models import SourceFile
from core.pages import Panel
from core.pages import panels as page_panels
from core.tables import ModelTable, RecordTable
from core.tables.columns import is_listed
from core.views import cells, history, links, panels
from core.views.cells import Cell
from core.views.lookup import Request, may_change, visible_record, visible_table

HISTORY_ROWS = 20
WORD_CHARACTERS = 20
WIDE_CHARACTERS = 60
FOLDED_CHARACTERS = 600
GEOMETRY = ("POLYGON", "MULTIPOLYGON")  # Nobody reads coordinates, and a map shows them.


@require_safe
@calculations.viewing()
def detail(request: Request, table: str, pk: int) -> HttpResponse:
    declared, user = visible_table(request, table, ModelTable), request.user
    record = visible_record(request, declared, pk)
    tabs = page_panels.record_tabs(declared.model)
    tab = request.GET["tab"] if request.GET.get("tab") in tabs else ""
    builders = {
        name: partial(build, request, record) for name, build in page_panels.record_panels(declared.model, tab).items()
    }
    if panels.is_poll(request):
        response = panels.answer_poll(request, builders)
        if response.status_code == 200:  # New figures must not stand under the old inputs.
            changed = _stored(request, declared, record) | {"out_of_band": True, "tabs": tabs}
            for template in ["core/_facts.html"] if tab else ["core/_facts.html", "core/_record_history.html"]:
                response.write(render_to_string(template, changed, request))
        return response
    context = _stored(request, declared, record)
    context |= {
        "title": str(record),
        "table": declared,
        "tabs": tabs,
        "tab": tab,
        "can_change": isinstance(declared, RecordTable) and may_change(request, declared, pk),
        "related": links.related_lists(declared, user, record, context["row"]),
        "panels": [each for each in panels.draw(request, builders) if each],
    }
    return render(request, "core/detail.html", context)


def _room(text: str) -> str:
    """The CSS class that gives a value room enough not to break inside a word."""
    if len(text) > WIDE_CHARACTERS:
        return "wide folded" if len(text) > FOLDED_CHARACTERS or text.startswith(GEOMETRY) else "wide"
    return "double" if any(len(word) > WORD_CHARACTERS for word in text.split()) else ""


def _stored(request: Request, table: ModelTable, record: Any) -> dict[str, Any]:
    """The record's values and its history."""
    user = request.user
    row, targets = table.row(user, record.pk), links.references(table, user, [record.pk])
    facts = []
    for column in table.columns:
        text = cells.in_full(column, row[column.name])
        if text or is_listed(column):
            facts.append((cells.heading(column), Cell(text, targets.get((record.pk, column.name), ""), _room(text))))
    events = audit.history(record) if audit.may_trace(record, user) else audit.history(record).none()
    page = Paginator(events, HISTORY_ROWS).get_page(request.GET.get("page"))
    source = SourceFile.objects.restrict(user).filter(pk=getattr(record, "source_id", 0) or 0).first()
    entries = history.entries(user, page.object_list)
    return {"record": record, "row": row, "facts": facts, "source": source, "page": page, "entries": entries}


@pages.panel(SourceFile, order=0)
def stored_file(request: Request, record: SourceFile) -> Panel:
    return Panel("File", "core/_source.html", {"source": record})


@require_safe
def source_file(request: Request, pk: int) -> FileResponse:
    source = get_object_or_404(SourceFile.objects.restrict(request.user), pk=pk)
    # Never the type that its name suggests: a browser must not run somebody's upload as a page.
    return FileResponse(
        source.open(), as_attachment=True, filename=source.name, content_type="application/octet-stream"
    )
