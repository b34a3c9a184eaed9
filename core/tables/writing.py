"""Turning incoming rows into records. Files and forms take the same path, so they obey the same rules."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from django.db.models import Field as ModelField

from core.access import Actor
from core.errors import InputError
from core.intake import Column, Problem
from core.tables.columns import Reference, as_text, path_of
from core.tables.conversions import repeat_hint, review
from core.tables.loading import Load, Refused, RowChange
from core.tables.records import Incoming, RecordTable
from core.tables.references import Resolver
from core.text import fold
from core.work.progress import counted, task


@dataclass
class Planned:
    """A record with a row's values applied, not yet saved."""

    row: Incoming
    record: Any
    is_new: bool
    changed: dict[str, tuple[Any, Any]] = field(default_factory=dict)  # Model field: before, after.


class Writer:
    def __init__(self, table: RecordTable, actor: Actor) -> None:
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


def _plan_rows(writer: Writer, rows: list[Incoming], *, tolerant: bool) -> list[Planned]:
    for row in counted(rows, "Finding names", unit="rows"):
        writer.resolve(row)
    usable = [row for row in rows if not row.problems]
    existing = writer.existing(usable)
    changeable = writer.table.model.objects.restrict(writer.actor, "change").filter(pk__in=existing.values())
    records = {record.pk: record for record in changeable.select_for_update(of=("self",), no_key=True).order_by("pk")}
    first_row: dict[tuple[Any, ...], int | None] = {}
    planned = []
    for row in counted(usable, "Checking", unit="rows"):
        key = writer.key_of(row)
        if key in first_row:
            writer.problem_with_key(row, f"repeats row {first_row[key]}{repeat_hint(key)}")
        elif key in existing and existing[key] not in records:
            writer.problem_with_key(row, "is taken by a record that you may not change")
        else:
            first_row[key] = row.number
            if not tolerant:  # An operator who loads a record means it to count; a third party's list restores nothing.
                row.values.setdefault("retired", False)
            planned.append(writer.plan(row, records.get(existing.get(key)), keep_key=True))
    return [each for each in planned if not each.row.problems]


def store_rows(table: RecordTable, load: Load, rows: list[Incoming], *, tolerant: bool) -> None:
    writer, report = Writer(table, load.actor), load.report
    planned = review(writer, load, _plan_rows(writer, rows, tolerant=tolerant))
    problems = [problem for row in rows for problem in row.problems]
    if problems and not (tolerant and planned):
        raise Refused(problems)
    report.set_aside += problems
    touched = [each for each in planned if each.is_new or each.changed]
    report.created += sum(each.is_new for each in touched)
    report.changed += sum(not each.is_new for each in touched)
    report.unchanged += len(planned) - len(touched)
    report.changes += [change for each in touched for change in writer.changes(each)]
    report.notes += _notes(writer, planned)
    if touched:
        scoped = table.model.owner or table.model.reference_data
        source = load.keep(owners={_owner(table, each.record) for each in planned if scoped})
        for each in touched:
            each.record.source = source
            if each.changed:
                each.changed["source"] = (None, source)
        with task(f"Storing {len(touched):,} rows"):
            writer.save(touched)


def _owner(table: RecordTable, record: Any) -> int | None:
    if not table.model.owner:
        return None
    *steps, last = table.model.owner.split("__")
    for step in steps:
        record = record and getattr(record, step)
    owner: int | None = record and getattr(record, f"{last}_id")
    return owner


def _notes(writer: Writer, planned: list[Planned]) -> list[str]:
    created: dict[str, list[str]] = {}
    for record in writer.resolver.created:
        created.setdefault(record._meta.verbose_name_plural, []).append(str(record))
    notes = [f"New {kind} ({len(names)}): {_some(names)}." for kind, names in created.items()]
    referenced = {each.row.values.get(column.name) for each in planned for column in writer.references}
    if retired := sorted(str(record) for record in referenced if getattr(record, "retired", False)):
        notes.append(f"Some rows name retired records: {_some(retired)}.")
    return notes


def _some(names: list[str]) -> str:
    return ", ".join(names[:10]) + ", ..." * (len(names) > 10)
