"""What saving a record form would set off, shown before it is saved."""

import hashlib
import json
from typing import Any

from core.errors import InputError
from core.pages.forms import RecordForm
from core.tables import RecordTable
from core.tables.services import _forecast
from core.views.lookup import Request


def has_forecast(table: RecordTable) -> bool:
    return type(table).forecast is not RecordTable.forecast


def on_opening(request: Request, table: RecordTable, record: Any) -> dict[str, Any]:
    """For edit.html."""
    if not has_forecast(table):
        return {}
    return {"has_forecast": True, "forecast": table.forecast(record) if record and request.method == "GET" else None}


def before_saving(request: Request, form: RecordForm, pk: int | None = None) -> dict[str, Any]:
    """For edit.html, if the form is to be shown again and not saved: on request, or once for long work.

    A program that posts only the columns and the reason is never held up.
    """
    asked, shown = "_forecast" in request.POST, request.POST.get("_forecast_of")
    if not has_forecast(form.table) or (shown is None and not asked):
        return {}
    try:
        found = _forecast(table=form.table, actor=request.user, texts=form.changed() if pk else form.typed(), pk=pk)
    except InputError as error:
        form.show(error)
        return {"forecast": None}
    values = hashlib.sha256(json.dumps(form.typed()).encode()).hexdigest()
    if asked or (found.is_long and shown != values):
        return {"forecast": found, "forecast_of": values, "unsaved": True}
    return {}
