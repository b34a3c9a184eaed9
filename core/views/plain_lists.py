"""Search, sorting and export for the lists that are no register table: users, mail and tokens."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.http import content_disposition_header

from core.intake import Column, Text
from core.tables import exports


@dataclass(frozen=True)
class PlainList:
    name: str
    columns: Mapping[str, str]  # What is exported and can be sorted by: each name with its ORM lookup.
    searched: Sequence[str]
    page_rows: int = 50

    def answer(self, request: HttpRequest, rows: QuerySet[Any], template: str, context: dict[str, Any]) -> HttpResponse:
        """The page with ``page`` in its context, or with ``?format=csv`` the file."""
        rows = self._narrowed(request, rows)
        if request.method != "POST" and request.GET.get("format") == "csv":
            return self._file(rows)
        page = Paginator(rows, self.page_rows).get_page(request.GET.get("page"))
        return render(request, template, {**context, "page": page})

    def _narrowed(self, request: HttpRequest, rows: QuerySet[Any]) -> QuerySet[Any]:
        if text := request.GET.get("q", "").replace("\0", "").strip():
            found = Q()
            for name in self.searched:
                found |= Q(**{f"{self.columns[name]}__icontains": text})
            rows = rows.filter(found)
        sort = request.GET.get("sort", "")
        if lookup := self.columns.get(sort.removeprefix("-")):
            rows = rows.order_by(f"-{lookup}" if sort.startswith("-") else lookup, "pk")
        return rows

    def _file(self, rows: QuerySet[Any]) -> HttpResponse:
        cells = (dict(zip(self.columns, row, strict=True)) for row in rows.values_list(*self.columns.values()))
        content = exports.iter_bytes([Column(name, Text()) for name in self.columns], cells, "csv")
        disposition = str(content_disposition_header(as_attachment=True, filename=f"{self.name}.csv"))
        return HttpResponse(content, content_type=exports.FORMATS["csv"], headers={"Content-Disposition": disposition})
