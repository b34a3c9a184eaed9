"""Every loadable table, as spreadsheets save it, gives the values that were typed or names the true cause."""

import re

import pytest

from core.errors import InputError
from core.intake import Raw, open_workbook, parse_sheet, read_page
from tests.core.intake import dialects
from tests.core.intake.samples import parse
from tests.core.intake.table_rows import columns_by_table, expected, grid_of, plain_rows

TABLES = columns_by_table()


def answering(data, columns, dialect):
    """The parsed file, and the options that its user was asked for on the way."""
    given = {}
    while True:
        try:
            return parse(data, columns, **given), set(given)
        except InputError as error:
            asked = re.search(r"--(decimal|date-order|encoding cp850)", str(error))
            option = asked and asked[1].split()[0].replace("-", "_")
            if not asked or option in given:
                raise
            given[option] = dialect.answers[option]


@pytest.mark.parametrize("name", dialects.TEXT_FILES)
def test_a_text_file_gives_the_typed_values(name):
    dialect = dialects.TEXT_FILES[name]
    fair_questions = {"encoding"} if "ms-dos" in name else set()
    if dialect.numbers == "grouped" and dialect.group in ".,":  # A table of counts may hold nothing but 2.000.
        fair_questions.add("decimal")
    for table, columns in TABLES.items():
        grid = grid_of(columns)
        parsed, asked = answering(dialect.save(grid), columns, dialect)
        assert plain_rows(parsed) == expected(grid), table
        assert asked <= fair_questions, table
        assert not [note for note in parsed.notes if re.search("spreadsheet|zeros|UTF-8", note)], table


@pytest.mark.parametrize("name", ["excel csv uk", "excel csv utf-8 us", "excel csv utf-8 de", "excel unicode text de"])
def test_one_row_that_could_be_read_in_two_ways_is_never_read_in_the_wrong_one(name):
    dialect, questions = dialects.TEXT_FILES[name], set()
    for table, columns in TABLES.items():
        grid = grid_of(columns, 1)
        parsed, asked = answering(dialect.save(grid), columns, dialect)
        assert plain_rows(parsed) == expected(grid), table
        questions |= asked
    assert questions


@pytest.mark.parametrize("name", dialects.WORKBOOKS)
def test_typed_cells_give_the_typed_values(name):
    grids = {table: grid_of(columns) for table, columns in TABLES.items()}
    pages = open_workbook(dialects.WORKBOOKS[name](grids))
    for page, (table, columns) in zip(pages, TABLES.items(), strict=True):
        assert plain_rows(parse_sheet(read_page(page, columns), columns)) == expected(grids[table]), table


@pytest.mark.parametrize("name", ["us", "de", "no"])
def test_an_error_value_is_named_in_every_column(name):
    dialect = dialects.SETTINGS[name]
    for table, columns in TABLES.items():
        grid = [[column.name for column in columns], *([error] * len(columns) for error in dialect.errors)]
        problems = parse(dialect.save(grid), columns).problems
        checked = sum(not isinstance(column.kind, Raw) for column in columns)
        assert [each.cause for each in problems] == ["a spreadsheet error"] * checked * len(dialect.errors), table


def test_a_name_that_ends_in_its_unit_needs_no_note():
    for table, columns in TABLES.items():
        notes = parse(dialects.UK.save(grid_of(columns)), columns).notes
        noted = {found[1] for note in notes if (found := re.match(r'Column "(\w+)": numbers with no unit', note))}
        assert noted <= {"dwt", "min_dwt"} or table == "point series", table
