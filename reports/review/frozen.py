"""The frozen register as pages show it. Only a submission's bundle is read, never the live register."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from core.errors import InputError
from core.formatting import significant
from core.intake import Column
from core.tables import ResultTable, Row, tables
from core.views import cells
from core.views.cells import Cell
from reports.bundle import Bundle, open_bundle
from reports.bundle.contents import FrozenTable, table_path
from reports.review.diff import RowChange, row_changes
from reports.submissions.models import Submission
from reports.submissions.selectors import bundle_of
from reports.submissions.standing import Movement
from spills.risk.indexes import RELEASED
from spills.risk.notices import WITH_OR_WITHOUT
from spills.risk.summary import COMPARTMENT_LABELS


def bundle(submission: Submission) -> Bundle:
    return open_bundle(bundle_of(submission))


def table_of(source: Bundle, name: str) -> FrozenTable:
    if name not in source.table_names():
        raise InputError("The submission has no such table.")
    return source.table(name)


def rows_of(source: Bundle, name: str) -> list[Row]:
    """A bundle leaves out a table that has no rows."""
    return source.table(name).rows if name in source.table_names() else []


def is_result(name: str) -> bool:
    return any(each.name == name and isinstance(each, ResultTable) for each in tables())


def key_text(table: FrozenTable, row: Mapping[str, Any]) -> str:
    return " / ".join(filter(None, (cells.in_full(each, row.get(each.name)) for each in _key_columns(table))))


def place(table: FrozenTable, row: int | None) -> str:
    if row is None:
        return table.title
    if not 1 <= row <= len(table.rows):
        raise InputError(f"{table.title} has no row {row}.")
    return f"{table.title}: {key_text(table, table.rows[row - 1]) or f'row {row}'}"


def _telling(table: FrozenTable) -> list[Column]:
    """Any change of an input gives every row of a result a new fingerprint, also those whose figures stay."""
    return [each for each in table.columns if each.name != "fingerprint" or not is_result(table.name)]


def _key_columns(table: FrozenTable) -> list[Column]:
    """Without the installation, which every row shares."""
    columns = {each.name: each for each in table.columns}
    return [columns[name] for name in [name for name in table.key if name != "installation"] or table.key]


def shown_columns(table: FrozenTable) -> list[Column]:
    """A list leaves out what is empty throughout, and the installation's name. A record and an export have it all."""
    filled = [each for each in _telling(table) if any(row[each.name] not in (None, "") for row in table.rows)]
    return [each for each in filled if each.name != "installation"]


def brief_cells(columns: list[Column], row: Row, *, entered: bool) -> list[Cell]:
    return [
        Cell(cells.in_brief(each, row[each.name], entered=entered), style="number" if cells.is_numeric(each) else "")
        for each in columns
    ]


def facts(table: FrozenTable, row: int) -> list[tuple[str, Cell]]:
    texts = ((cells.heading(each), cells.in_full(each, table.rows[row - 1][each.name])) for each in table.columns)
    return [(label, Cell(text, style="wide" if len(text) > 60 else "")) for label, text in texts if text]


@dataclass(frozen=True)
class Figure:
    value: float
    marks: tuple[str, ...] = ()  # What must be said wherever the figure stands.


def figures(source: Bundle) -> dict[str, Figure]:
    """By label."""
    stored, found = source.figures, {}
    for index in stored["indexes"]:
        name = COMPARTMENT_LABELS[index["compartment"]].lower()
        name += "" if index["compartment"] == RELEASED else f", {WITH_OR_WITHOUT[index['response']]}"
        marks = ["generated weather"] if index["generated_weather"] else []
        marks += [f"incomplete: without {', '.join(index['missing'])}"] if index["missing"] else []
        found[f"EXm {name} (t/year)"] = Figure(index["expected_t_per_year"], tuple(marks))
        if index["compartment"] == RELEASED:
            found["Spill frequency (1/year)"] = Figure(index["spill_frequency_per_year"], tuple(marks))
    if escalation := stored["escalation"]:
        of_year = (f"for {escalation['year']}",)
        for name, label in (("probability", "probability"), ("frequency_per_year", "frequency (1/year)")):
            if escalation[name] is not None:
                found[f"Escalation {label}"] = Figure(escalation[name], of_year)
    return found


def verdicts(source: Bundle) -> list[Row]:
    return rows_of(source, "verdicts")


def verdict_changes(before: Bundle, after: Bundle) -> list[tuple[str, Row | None, Row | None]]:
    """The criteria whose verdict or band differs, each with its row before and after."""
    old, new = ({(row["criterion"], row["set_by"]): row for row in verdicts(each)} for each in (before, after))
    pairs = ((key[0], old.get(key), new.get(key)) for key in new | old)
    return [(name, a, b) for name, a, b in pairs if not (a and b) or any(a[n] != b[n] for n in ("verdict", "band"))]


def figure_changes(before: Bundle, after: Bundle) -> list[tuple[str, Figure | None, Figure | None, str]]:
    """Label, before, after, and the change in words. That is empty if there is none."""
    old, new = figures(before), figures(after)
    return [(label, old.get(label), new.get(label), _change(old.get(label), new.get(label))) for label in new | old]


def change_text(before: float, after: float) -> str:
    return _change(Figure(before), Figure(after))


def _change(old: Figure | None, new: Figure | None) -> str:
    if old is None or new is None:
        return "new" if new else "gone"
    movement = Movement("", old.value, new.value)
    if not movement.moved:
        return ""
    return (
        "from zero"
        if movement.change is None
        else f"{'+' if movement.change > 0 else ''}{significant(100 * movement.change)} %"
    )


@dataclass(frozen=True)
class TableDiff:
    table: FrozenTable  # With the columns of both submissions.
    changes: list[RowChange]

    @property
    def summary(self) -> str:
        actions = [each.action for each in self.changes]
        return ", ".join(f"{actions.count(a):,} {a}" for a in ("added", "removed", "changed") if a in actions)

    @property
    def is_input(self) -> bool:
        return not is_result(self.table.name)

    @property
    def key_heading(self) -> str:
        return " / ".join(map(cells.heading, _key_columns(self.table))) or "Key"

    def described(self, change: RowChange) -> dict[str, Any]:
        columns = {each.name: each for each in self.table.columns}
        values = []
        for name, *pair in change.values:
            texts = [cells.in_brief(columns[name], each, entered=not is_result(self.table.name)) for each in pair]
            if texts[0] == texts[1]:  # Rounding must not hide the difference.
                texts = ["" if each is None else str(each) for each in pair]
            values.append((cells.heading(columns[name]), *texts))
        return {"action": change.action, "key": key_text(self.table, change.row), "values": values}


def table_diff(before: Bundle, after: Bundle, name: str) -> TableDiff:
    """A bundle leaves out a table that has no rows."""
    old, new = (each.table(name) if name in each.table_names() else None for each in (before, after))
    if (latest := new or old) is None:
        raise InputError("Neither submission has such a table.")
    columns = {column.name: column for each in (old, new) if each for column in _telling(each)}
    # A new name for the installation shows in its own table, and must not make every other row a new one.
    renamed = {"installation": after.manifest["submission"]["installation"]}
    was = before.manifest["submission"]["installation"]
    earlier = [row | renamed if row.get("installation") == was else row for row in old.rows] if old else []
    changes = row_changes(earlier, new.rows if new else [], names=list(columns), key=latest.key)
    return TableDiff(replace(latest, columns=list(columns.values())), changes)


def table_diffs(before: Bundle, after: Bundle, *, only_inputs: bool = False) -> list[TableDiff]:
    """Of the tables that differ, inputs before results."""
    names = sorted(dict.fromkeys([*after.table_names(), *before.table_names()]), key=is_result)
    names = [name for name in names if not (only_inputs and is_result(name))]
    old, new = before.manifest["parts"], after.manifest["parts"]
    diffs = (table_diff(before, after, n) for n in names if old.get(table_path(n)) != new.get(table_path(n)))
    return [each for each in diffs if each.changes]
