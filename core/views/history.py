"""Audit events in words: headings for database columns, and names for record numbers."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import DateTimeField, FloatField

from core import audit
from core.access import Actor
from core.audit.schema import audited_models
from core.intake import Column, Number, Raw
from core.models import Audited, AuditEvent
from core.tables import table_of
from core.tables.columns import as_text, path_of
from core.views.cells import heading, in_full
from core.views.links import record_url

_VERBS = {"insert": "Created", "update": "Changed", "delete": "Deleted", "schema": "Upgraded"}
_CHANNELS = {"web": "browser", "command": "command line", "sql": "raw SQL", "api": "API"}


@dataclass(frozen=True)
class Line:
    label: str
    before: str
    after: str
    concealed: bool = False  # A password or a bulky value: the trail holds only its checksum.


@dataclass(frozen=True)
class Entry:
    event: AuditEvent
    verb: str
    channel: str
    lines: list[Line]
    link: str
    source: tuple[int, str] | None  # Number and name of the file that made the change, if the reader may open it.


class _Reader:
    def __init__(self, actor: Actor, events: list[AuditEvent]) -> None:
        self.models = {model._meta.db_table: model for model in audited_models()}
        self.fields: dict[tuple[str, str | None], Any] = {
            (name, field.column): field for name, model in self.models.items() for field in model._meta.concrete_fields
        }
        wanted: dict[Any, set[Any]] = {}
        for event in events:
            for change in audit.changes(event):
                related = getattr(self.fields.get((event.table_name, change.column)), "related_model", None)
                if related and issubclass(related, Audited):
                    wanted.setdefault(related, set()).update({change.before, change.after} - {None})
        # Scoped: a record's past must not give away a name that the reader may not see.
        self.names = {
            (model, record.pk): str(record)
            for model, pks in wanted.items()
            for record in model.objects.restrict(actor).filter(pk__in=pks).select_related()
        }

    def entry(self, event: AuditEvent) -> Entry:
        model, verb, source, lines = self.models.get(event.table_name), _VERBS[event.action], None, []
        for change in audit.changes(event):
            field = self.fields.get((event.table_name, change.column))
            if change.column == "retired" and event.action == "update":
                verb = "Retired" if change.after else "Restored"
            elif change.column == "source_id" and field:
                name = self.names.get((field.related_model, change.after))
                source = (int(str(change.after)), name) if name else None
            elif change.column != "retired" or change.after:
                lines.append(self._line(field, change))
        order = _order(model)
        lines = sorted(
            (line for line in lines if line.before or line.after), key=lambda line: order.get(line.label, 999)
        )
        link = record_url(model, event.row_id) if model and event.action != "delete" else ""
        return Entry(event, verb, _CHANNELS.get(event.channel, event.channel), lines, link, source)

    def _line(self, field: Any, change: audit.Change) -> Line:
        name = field.name if field else change.column
        plain = Column(name, Number() if isinstance(field, FloatField) else Raw())
        column = _by_path(field and field.model).get(name, plain)
        before, after = (self._text(field, column, value) for value in (change.before, change.after))
        if before == after:  # The change lies beyond the digits that pages show.
            before, after = as_text(change.before), as_text(change.after)
        return Line(heading(column), before, after, concealed=bool(field) and name in field.model.audit_digest)

    def _text(self, field: Any, column: Column, value: Any) -> str:
        if value is not None and field and field.related_model:
            return self.names.get((field.related_model, value), f"#{value}")
        if isinstance(field, FloatField | DateTimeField):
            with suppress(ValidationError, TypeError):  # The column had another type then.
                value = field.to_python(value)
        return in_full(column, value)


def _columns(model: Any) -> Iterable[Column]:
    table = table_of(model)
    return table.columns if table else ()


@cache
def _order(model: Any) -> dict[str, int]:
    return {heading(column): index for index, column in enumerate(_columns(model))}


@cache
def _by_path(model: Any) -> dict[str, Column]:
    return {path_of(column): column for column in reversed(list(_columns(model)))}


def entries(actor: Actor, events: Iterable[AuditEvent]) -> list[Entry]:
    """The caller has checked that the actor may see these events."""
    events = list(events)
    reader = _Reader(actor, events)
    return [reader.entry(event) for event in events]
