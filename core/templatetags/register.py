"""Filters and tags for the register's pages: `{% load register %}`."""

import re
from datetime import UTC, datetime
from typing import Any

from django import template
from django.utils.html import escape
from django.utils.safestring import SafeString

from core import formatting, tables
from core.access import Actor
from core.calculations import State, Status
from core.views.links import list_url

register = template.Library()


@register.filter
def sig(value: float | str | None, digits: int = 3) -> str:
    """Three significant digits. Text passes unchanged, since a missing variable arrives as ""."""
    return value if isinstance(value, str) else formatting.significant(value, digits)


@register.filter
def as_entered(value: float | str | None) -> str:
    return value if isinstance(value, str) else formatting.as_entered(value)


@register.filter
def percent(share: float | str | None) -> str:
    return share if isinstance(share, str) else formatting.percent(share)


@register.filter
def whole_numbers(text: str) -> SafeString:
    """A browser may break a line inside 1.5e-4, and the halves then read as two other numbers."""
    return SafeString(re.sub(r"\d[\d.]*e-\d+", r'<span class="unbroken">\g<0></span>', escape(text)))


@register.filter
def utc(moment: datetime | None) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%d %H:%M:%S}" if moment else ""


@register.filter
def retryable_by(status: Status, actor: Actor) -> bool:
    """Inputs that cannot even be read have no fingerprint: they need correcting, not another attempt."""
    cause = status
    while cause.waiting_for:
        cause = cause.waiting_for
    return (
        status.state in (State.FAILED, State.CANCELLED)
        and bool(cause.fingerprint)
        and status.calculation.model.writable_by(actor)
    )


@register.inclusion_tag("core/_lists.html", takes_context=True)
def lists(context: template.Context, *names: str, **values: Any) -> dict[str, Any]:
    """Under a panel's table: the lists that hold its rows, narrowed to these values of their columns."""
    found = [table for table in map(tables.table, names) if table.can_view(context["request"].user)]
    return {"lists": [(table.title, list_url(table, values)) for table in found]}


@register.inclusion_tag("core/_sort_heading.html", takes_context=True)
def sort_heading(context: template.Context, name: str, text: str, numeric: bool = False) -> dict[str, Any]:
    """The heading of a PlainList's column. A click sorts by it, and a second reverses."""
    request = context["request"]
    direction = {name: "ascending", f"-{name}": "descending"}.get(request.GET.get("sort", ""))
    sort = f"-{name}" if direction == "ascending" else name
    return {"request": request, "text": text, "numeric": numeric, "sorted": direction, "sort": sort}
