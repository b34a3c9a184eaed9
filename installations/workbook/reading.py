"""Matching a workbook's sheets to their tables."""

import difflib
from dataclasses import dataclass, field
from itertools import islice

from core.errors import InputError
from core.intake import ReadOptions, Sheet, limits, open_workbook, read_page
from core.intake.headings import Vocabulary
from core.intake.layout import filled_rows, find_header
from core.intake.text import quote
from core.intake.workbook_reader import Page
from core.tables import RecordTable, tables
from installations.workbook import sheets
from installations.workbook.report import SheetProblem

MAX_SHEETS = 200
_TYPO_LIKENESS = 0.8


@dataclass
class Contents:
    filled: dict[RecordTable, Sheet] = field(default_factory=dict)  # In the order of loading.
    problems: list[SheetProblem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_contents(data: bytes, options: ReadOptions) -> Contents:
    pages = open_workbook(data)
    if len(pages) > MAX_SHEETS:
        raise InputError(f"The workbook has more than {MAX_SHEETS} sheets, which is the limit.")
    known = {spelling: each for each in sheets.sheet_tables() for spelling in sheets.spellings(each.name, each.title)}
    contents, found = Contents(), dict[RecordTable, Sheet]()
    for page in pages:
        name, visible, rows = page[:3]
        if name in (sheets.INSTRUCTIONS, sheets.CHOICES) or not any(filled_rows(rows)):
            continue
        try:
            if (table := known.get(sheets.stem(name))) is None:
                _refuse_if_meant_to_load(page, known)
                contents.notes.append(f"The sheet {quote(name)} holds data but is no table here, so it was not read.")
                continue
            sheet = read_page(page, table.file_columns, options)
            if sheet.cells.empty:
                _refuse_if_headless(sheet, table)
            elif table in found:
                raise InputError(f"holds {table.name}, as {quote(found[table].name)} does. Put them in one sheet")
            else:
                found[table] = sheet
                if not visible:
                    sheet.notes.append("The sheet is hidden, and was read all the same.")
        except InputError as error:
            contents.problems.append(SheetProblem.whole(name, error))
    unread = {sheets.stem(each.sheet) for each in contents.problems}
    if sheets.stem(sheets.INSTALLATIONS) not in unread | {sheets.stem(each.name) for each in found}:
        cause = (
            "is missing or empty. It takes one row: the installation that the other sheets describe. "
            "A file with a single table goes to that table's own upload page, or to `riskregister load`"
        )
        contents.problems.insert(0, SheetProblem.whole(sheets.INSTALLATIONS, cause))
    contents.filled = {table: found[table] for table in sheets.sheet_tables() if table in found}
    return contents


def _refuse_if_headless(sheet: Sheet, table: RecordTable) -> None:
    """One row of data that was pasted over the headings must not pass for an empty sheet."""
    named = Vocabulary(table.file_columns).recognised(list(sheet.cells.columns))
    if len(named) * 2 <= len(sheet.cells.columns):
        raise InputError("has one row, and that is not the row of headings. Put the headings above it")


def _refuse_if_meant_to_load(page: Page, known: dict[str, RecordTable]) -> None:
    """Notes and workings may stand beside the tables. A table under a wrong name must not be left out quietly."""
    stem = sheets.stem(page[0])
    for other in tables():
        if other.loadable and stem in sheets.spellings(other.name, other.title):
            raise InputError(f"{other.name} is no part of this workbook. Move the sheet out, and load it on its own")
    contained = [
        spelling for spelling in sorted(known, key=len, reverse=True) if len(spelling) > 5 and spelling in stem
    ]
    close = difflib.get_close_matches(stem, known, 1, _TYPO_LIKENESS) or contained
    top = list(islice(filled_rows(page[2]), limits.MAX_TITLE_ROWS))
    meant = _table_with_headings(top) or (known[close[0]] if close else None)
    if meant and not stem.startswith("note"):
        raise InputError(
            f"is not the name of a table, but it looks like {meant.name}. "
            'Give it that name or, to leave it out, one that starts with "notes"'
        )


def _table_with_headings(top: list[tuple[int, list[object]]]) -> RecordTable | None:
    """The table most of whose required columns the rows name, if that is at least two."""
    fits = {}
    for table in sheets.sheet_tables():
        columns = sheets.typed_columns(table)
        _, named = find_header(top, Vocabulary(columns))
        required = {each.name for each in columns if each.required}
        if len(named) > 1 + (len(required) < 2) and len(required & named) >= 0.75 * len(required):
            fits[table] = len(named)
    return max(fits, key=fits.__getitem__, default=None)
