"""Comparing a file with what is stored, to find what a spreadsheet changed on the way.

A scenario 007 that comes back as 7 would be stored beside its original, and count twice.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable
from typing import Any

from core.access import Actor
from core.intake import Problem, Text
from core.intake.conversions import KEEP_AS_TEXT, THOUSANDFOLD, made_of, may_be_converted, originals
from core.intake.text import quote
from core.tables.columns import Reference, path_of
from core.tables.incoming import Incoming, Load
from core.tables.writing import Planned, Writer
from core.text import fold

Name = tuple[Hashable, str]  # What the name is unique in, and the name.
_MOST_NOTES = 5


def _twins(named: Collection[Name], stored: Callable[[], Iterable[Name]]) -> dict[Name, str]:
    """For each name, a stored one that it may have been. One that the file has too was evidently not changed."""
    suspects: dict[Hashable, list[str]] = defaultdict(list)
    for scope, text in named:
        if may_be_converted(text):
            suspects[scope].append(text)
    if not suspects:
        return {}
    in_file, absent = {(scope, fold(text)) for scope, text in named}, defaultdict(list)
    for scope, text in stored():
        if scope in suspects and text and (scope, fold(text)) not in in_file:
            absent[scope].append(text)
    return {(scope, text): old for scope in absent for text, old in originals(suspects[scope], absent[scope]).items()}


def reference_twins(column: Reference, actor: Actor, records: Collection[Any]) -> dict[Any, str]:
    """The records that a file names where it may have meant another, with that one's name."""
    named = {
        (column.within and getattr(each, f"{column.within}_id"), getattr(each, column.by)): each for each in records
    }

    def stored() -> Iterable[Name]:
        if not column.within:
            return (("", name) for name in column.choices(actor).values_list(column.by, flat=True))
        inside = {f"{column.within}__in": {scope for scope, _ in named}}
        return column.choices(actor).filter(**inside).values_list(column.within, column.by)

    return {named[name]: original for name, original in _twins(named, stored).items()}


def doubt(column: str, text: str, original: str) -> str:
    return (
        f"Column {column}: {quote(text)} {made_of(original)}, which is stored too. Check that the right one is meant."
    )


def _refuse(row: Incoming, column: str, text: str, original: str, otherwise: str) -> None:
    cause = f"{made_of(original)}, which is stored. {KEEP_AS_TEXT}. If it is meant to be new, {otherwise}"
    row.problems.append(Problem(row.number, column, text, cause))


def _keys(writer: Writer, planned: list[Planned]) -> Iterable[str]:
    def scope(values: Iterable[Any]) -> Hashable:
        return tuple((fold(each) or None) if isinstance(each, str) else each for each in values)

    for column in writer.key:
        if isinstance(column, Reference) or not isinstance(column.kind, Text):
            continue
        others = [writer.fields[path_of(each)].attname for each in writer.key if each is not column]
        named = {
            (scope(getattr(each.record, name) for name in others), text): each
            for each in planned
            if (text := each.row.values.get(column.name))
        }
        records = writer.table.model.objects.restrict(writer.actor).filter(retired=False)
        stored = records.values_list(path_of(column), *others)
        found = _twins(named, lambda stored=stored: ((scope(rest), text) for text, *rest in stored))  # type: ignore[misc]
        for name, original in found.items():
            if named[name].is_new:
                _refuse(named[name].row, column.name, name[1], original, "put both in the file, or add it in a form")
            elif named[name].changed:
                yield doubt(column.name, name[1], original)


def _references(writer: Writer, planned: list[Planned]) -> Iterable[str]:
    for column in writer.references:
        rows = {record: each.row for each in planned[::-1] if (record := each.row.values.get(column.name))}
        for record, original in reference_twins(column, writer.actor, rows).items():
            text = getattr(record, column.by)
            if record in writer.resolver.created:
                _refuse(rows[record], column.name, text, original, "add it to its own table first")
            else:
                yield doubt(column.name, text, original)


def _is_rounded(before: float, after: float) -> bool:
    return any(after == float(f"{before:.{digits}g}") for digits in range(3, 15))


def _lost_points(writer: Writer, planned: list[Planned], *, refuse: bool) -> Iterable[str]:
    for each in planned:
        for column in writer.stored.values() if each.changed else ():
            before, after = each.changed.get(path_of(column), (None, None))
            if (
                isinstance(before, float)
                and re.fullmatch(r"-?\d{1,3}\.\d{3}", repr(before))
                and after == round(before * 1000)
            ):
                cause = f"is the stored {before} without its point. {THOUSANDFOLD}"
                if refuse:
                    cause += ". Start from the XLSX export or, if the change is meant, make it in the form"
                    each.row.problems.append(Problem(each.row.number, column.name, f"{after:g}", cause))
                else:
                    yield f"Row {each.row.number}, column {column.name}: {after:g} {cause}."


def _values(planned: list[Planned]) -> Iterable[str]:
    rounded = 0
    for each in planned:
        for name, (before, after) in list(each.changed.items()):
            if isinstance(before, float) and isinstance(after, float):
                if after == float(f"{before:.15g}"):  # All that a spreadsheet keeps of a number, so it is no change.
                    setattr(each.record, name, each.changed.pop(name)[0])
                else:
                    rounded += _is_rounded(before, after)
            elif (
                isinstance(before, str)
                and isinstance(after, str)
                and name != "raw_row"
                and originals([after], [before])
            ):
                yield f"Row {each.row.number}, column {name}: {quote(after)} {made_of(before)}. {KEEP_AS_TEXT}."
    if rounded:
        yield (
            f"Changed numbers that are only the stored ones rounded: {rounded:,}. "
            "A spreadsheet saves CSV with the digits that it shows; XLSX keeps them all."
        )


def review(writer: Writer, load: Load, planned: list[Planned]) -> list[Planned]:
    """The rows that may be stored. The others get a problem, and what is only doubtful gets a note."""
    load.file.seek(0)
    start = load.file.read(100)
    if start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith((b"[", b"{")):  # No spreadsheet saves JSON.
        return planned
    # Scripts write comma-separated files, and mean what they write.
    from_spreadsheet = start.startswith((b"PK", b"\xd0\xcf", b"\xff\xfe")) or b";" in start.partition(b"\n")[0]
    points = _lost_points(writer, planned, refuse=from_spreadsheet)
    for notes in (points, _values(planned), _keys(writer, planned), _references(writer, planned)):
        load.report.notes += list(notes)[:_MOST_NOTES]
    return [each for each in planned if not each.row.problems]


def repeat_hint(key: Iterable[object]) -> str:
    """To end the message about a repeated key."""
    if any(isinstance(part, str) and part[:1].isdigit() and may_be_converted(part) for part in key):
        return ". A spreadsheet may have made two codes one, such as 1.1 and 1.10: format the column as text"
    return ""
