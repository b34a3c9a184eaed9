"""The page that loads a workbook, and the two downloads."""

from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.views.decorators.http import require_http_methods, require_safe

from core.intake import ReadOptions
from core.pages.forms import UploadForm
from core.tables.exports import FORMATS
from core.views.lookup import Request
from core.views.uploading import _upload_page
from installations._jobs import WorkbookLoad
from installations.models import Installation
from installations.workbook import sheets

TEMPLATE = "installations/workbook.html"


class WorkbookForm(forms.Form):
    file = forms.FileField(required=False, help_text="XLSX, XLS or ODS.")
    held, reason, decimal, date_order = (
        UploadForm.base_fields[name] for name in ("held", "reason", "decimal", "date_order")
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.reading_fields():  # A message about a file names the option as the command line spells it.
            field.help_text = f"--{field.name.replace('_', '-')}"

    def main_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in ("file", "held", "reason")]

    def reading_fields(self) -> list[forms.BoundField]:
        return [self["decimal"], self["date_order"]]

    def arguments(self) -> dict[str, Any]:
        given = self.cleaned_data
        options = ReadOptions(decimal=given["decimal"] or None, date_order=given["date_order"] or None)
        return {"options": options, "reason": given["reason"]}


@require_http_methods(["GET", "HEAD", "POST"])
def upload(request: Request) -> HttpResponse:
    if not Installation.writable_by(request.user):
        raise PermissionDenied
    context: dict[str, Any] = {"title": "Load a workbook", "tables": sheets.sheet_tables()}
    return _upload_page(request, WorkbookLoad(), "", WorkbookForm, TEMPLATE, context)


@require_safe
def template(request: Request) -> HttpResponse:
    from installations.workbook import writing

    return _download(writing.template(request.user), "installation")


@require_safe
def export(request: Request, pk: int) -> HttpResponse:
    from installations.workbook import writing

    installation = get_object_or_404(Installation.objects.restrict(request.user), pk=pk)
    return _download(writing.export(installation, request.user), slugify(installation.name[:60]) or "installation")


def _download(data: bytes, name: str) -> HttpResponse:
    disposition = str(content_disposition_header(as_attachment=True, filename=f"{name}.xlsx"))
    return HttpResponse(data, content_type=FORMATS["xlsx"], headers={"Content-Disposition": disposition})
