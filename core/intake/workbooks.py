"""Read XLSX, XLS and ODS workbooks, and choose the sheet that holds the table."""

from contextlib import closing
from itertools import islice

from core.errors import InputError
from core.intake import limits, workbook_reader
from core.intake.headings import Vocabulary
from core.intake.layout import filled_rows, find_header, frame_of_rows, is_filled, lay_out
from core.intake.sheet import ReadOptions, Sheet
from core.intake.text import quote, squash
from core.intake.workbook_reader import Page
from riskcalc import _isolation

_TOO_LARGE = "The workbook is too large to read. Delete stray cells far from the table, or save the sheet as CSV."


def pages_of(data: bytes) -> list[Page]:
    try:
        with closing(_isolation.Child(workbook_reader.__file__, limits.MAX_WORKBOOK_MEMORY_BYTES)) as child:
            pages: list[Page] = child.call(data, limits.MAX_CELLS, cpu_s=limits.MAX_WORKBOOK_SECONDS)
    except (_isolation.OutOfTime, _isolation.OutOfMemory):
        raise InputError(_TOO_LARGE) from None
    except (_isolation.Stopped, _isolation.Failed) as error:
        if "Cell limit" in str(error):
            raise InputError(_TOO_LARGE) from None
        raise InputError(
            "The workbook cannot be read: it is damaged, or protected by a password. Save it again as XLSX."
        ) from None
    return pages


def _choose(pages: list[Page], vocabulary: Vocabulary, wanted: str | None, table: str) -> Page:
    def listed(some: list[Page]) -> str:
        return ", ".join(quote(page[0]) for page in some[:20])

    if wanted:
        named = [page for page in pages if page[0] == wanted] or [p for p in pages if squash(p[0]) == squash(wanted)]
        if named:
            return named[0]
        if wanted in map(str, range(1, len(pages) + 1)):
            return pages[int(wanted) - 1]
        raise InputError(f"The workbook has no sheet {quote(wanted)}. Its sheets are: {listed(pages)}.")
    required = {column.name for column in vocabulary.columns if column.required}

    def fit(page: Page) -> tuple[int, bool, bool, bool]:
        top = list(islice(filled_rows(page[2]), limits.MAX_TITLE_ROWS + 2))
        position, names = find_header(top, vocabulary)
        # A few optional columns more do not show that a sheet is the one meant.
        score = limits.MAX_COLUMNS if required and required <= names else len(names)
        return score, len(top) > position + 1, page[1], squash(page[0]) == squash(table)

    fits = [fit(page) for page in pages]
    if not fits:
        raise InputError("The workbook has no sheets.")
    best = [page for page, value in zip(pages, fits, strict=True) if value == max(fits)]
    if len(best) > 1 and all(max(fits)[:2]):
        raise InputError(f"The sheets {listed(best)} fit equally well. Choose one with --sheet.")
    return best[0]


def sheet_of(page: Page, vocabulary: Vocabulary) -> Sheet:
    name, _, rows, merges = page
    notes: list[str] = []
    numbered = list(filled_rows(rows))  # before merged cells are filled, so that they make no rows of their own
    if sum(max(min(bottom, len(rows)) - top, 0) for top, bottom, _ in merges) > limits.MAX_CELLS:
        raise InputError(_TOO_LARGE)  # Only merged areas that overlap can cover more cells than the sheet has.
    filled = 0
    for top, bottom, column in merges:
        for row in rows[top + 1 : bottom + 1]:
            if column < len(row) and not is_filled(row[column]) and is_filled(rows[top][column]):
                row[column] = rows[top][column]
                filled += 1
    if filled:
        notes.append("A cell that is merged over several rows was read as the value of each of them.")
    layout = lay_out(iter(numbered), vocabulary, notes)
    return Sheet(frame_of_rows(layout.headings, list(layout.rows)), name=name, notes=notes)


def read_workbook(data: bytes, vocabulary: Vocabulary, options: ReadOptions, table: str) -> Sheet:
    return _chosen_sheet(pages_of(data), vocabulary, options, table)


def _chosen_sheet(pages: list[Page], vocabulary: Vocabulary, options: ReadOptions, table: str) -> Sheet:
    sheet = sheet_of(_choose(pages, vocabulary, options.sheet, table), vocabulary)
    if len(pages) > 1:
        sheet.notes.insert(0, f"The sheet {quote(sheet.name)} was read.")
    sheet.has_siblings = any(next(iter(filled_rows(page[2])), None) for page in pages if page[0] != sheet.name)
    return sheet
