"""Storing a file's rows as records, and reporting what that changed."""

from __future__ import annotations

from typing import Any

from core.tables._shape import Writable
from core.tables.conversions import repeat_hint, review
from core.tables.incoming import Incoming, Load
from core.tables.reporting import Refused
from core.tables.writing import Planned, Writer
from core.work.progress import counted, task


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


def store_rows(table: Writable, load: Load, rows: list[Incoming], *, tolerant: bool) -> None:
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
    report.notes += [note for each in touched for note in table.forecast(each.record).notes]
    if touched:
        scoped = table.model.owner or table.model.reference_data
        source = load.keep(owners={_owner(table, each.record) for each in planned if scoped})
        for each in touched:
            each.record.source = source
            if each.changed:
                each.changed["source"] = (None, source)
        with task(f"Storing {len(touched):,} rows"):
            writer.save(touched)


def _owner(table: Writable, record: Any) -> int | None:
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
    return ", ".join(names[:10]) + (", ..." if len(names) > 10 else "")
