"""Turning incoming rows into records. Files and forms take the same path, so they obey the same rules."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from django.db.models import Field as ModelField

from core.access import Actor
from core.errors import InputError
from core.intake import Column, Problem
from core.tables._shape import Writable
from core.tables.columns import Reference, as_text, path_of
from core.tables.incoming import Incoming
from core.tables.references import Resolver
from core.tables.reporting import RowChange
from core.text import fold


@dataclass
class Planned:
    """A record with a row's values applied, not yet saved."""

    row: Incoming
    record: Any
    is_new: bool
    changed: dict[str, tuple[Any, Any]] = field(default_factory=dict)  # Model field: before, after.


class Writer:
    def __init__(self, table: Writable, actor: Actor) -> None:
        self.table = table
        self.actor = actor
        self.resolver = Resolver(actor)
        self.fields: dict[str, ModelField[Any, Any]] = {each.name: each for each in table.model._meta.concrete_fields}
        self.stored = {column.name: column for column in table.file_columns if path_of(column) in self.fields}
        self.key = [self.stored[name] for name in table.key if name in self.stored]
        self.references = [column for column in table.input_columns if isinstance(column, Reference)]

    def resolve(self, row: Incoming) -> None:
        """Replace the names in reference columns by their records."""
        for column in self.references:
            name, parent = row.values.get(column.name), row.values.get(column.within)
            if name is None or row.problems:
                continue
            if column.within and parent is None:
                row.problems.append(Problem(row.number, column.within, "", f"is needed to find the {column.name}"))
                continue
            try:
                row.values[column.name] = self.resolver.find(column, name, parent)
            except InputError as error:
                row.problems.append(Problem(row.number, column.name, name, str(error)))

    def key_of(self, row: Incoming) -> tuple[Any, ...]:
        return tuple(_comparable(row.values.get(column.name)) for column in self.key)

    def label(self, row: Incoming) -> str:
        return " / ".join(self._shown(self.table.column(name), row.values.get(name)) for name in self.table.key)

    def existing(self, rows: list[Incoming]) -> dict[tuple[Any, ...], int]:
        """The primary keys of the rows' records, whoever owns them."""
        candidates = self.table.model.objects.order_by()
        for column in self.key:
            values = {row.values.get(column.name) for row in rows}
            if isinstance(column, Reference) and None not in values:
                candidates = candidates.filter(**{f"{path_of(column)}__in": values})
        wanted = {self.key_of(row) for row in rows}
        found = candidates.values_list("pk", *map(path_of, self.key))
        return {key: pk for pk, *values in found if (key := tuple(map(_comparable, values))) in wanted}

    def plan(self, row: Incoming, record: Any, *, keep_key: bool) -> Planned:
        """Apply the row to the record, or to a new one, and run the table's checks."""
        planned = Planned(row, record or self.table.model(), is_new=record is None)
        skipped = {column.name for column in self.key} if keep_key and record else set()
        values = {
            path_of(self.stored[name]): row.values[name] for name in self.stored if name in row.values.keys() - skipped
        }
        for name, value in (values | row.extra).items():
            model_field = self.fields[name]
            if value is None and not model_field.null:
                value = model_field.get_default()
            if not planned.is_new and getattr(record, model_field.attname) != getattr(value, "pk", value):
                planned.changed[name] = (getattr(record, name), value)
            setattr(planned.record, name, value)
        for name, cause in self.table.check(planned.record):
            shown = self._shown(self.table.column(name), row.values.get(name))
            row.problems.append(Problem(row.number, name, shown, cause))
        return planned

    def problem_with_key(self, row: Incoming, cause: str) -> None:
        row.problems.append(Problem(row.number, self.table.key[-1], self.label(row), cause))

    def save(self, planned: list[Planned]) -> None:
        self.table.model.objects.bulk_create([each.record for each in planned if each.is_new], batch_size=1000)
        for each in planned:
            if each.changed:
                each.record.save(update_fields=list(each.changed))
        # Checked again after the save: a reference may have moved a record out of the actor's reach.
        saved = {each.record.pk for each in planned}
        if self.table.model.objects.restrict(self.actor, "change").filter(pk__in=saved).count() != len(saved):
            raise InputError("Nothing was stored: you may only change your own organisation's records.")

    def changes(self, planned: Planned) -> list[RowChange]:
        return [
            RowChange(self.label(planned.row), column.name, *(self._shown(column, value) for value in values))
            for column in self.stored.values()
            if (values := planned.changed.get(path_of(column)))
        ]

    @staticmethod
    def _shown(column: Column, value: Any) -> str:
        return as_text(getattr(value, column.by, value) if isinstance(column, Reference) else value)


def _comparable(value: Any) -> Any:
    return (fold(value) or None) if isinstance(value, str) else getattr(value, "pk", value)
