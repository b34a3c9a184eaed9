"""Rows for every loadable table, made from its declaration, so that a new table is tried with no work."""

import datetime as dt
from decimal import Decimal

from core import tables
from core.intake import Boolean, Choice, Date, DateTime, Integer, Latitude, Longitude, Number
from simulation.metocean import points
from tests.core.intake.dialects import Share

NAMES = ["Værøy Sør", 'Größe; "Übung", Öl', "1.10", "007", "1-2", "Åsgård Ærø ä"]
NUMBERS = ["2227", "1234.5", "-3.05", "0.0000673", "1.234", "0.125", "1500000", "12", "835.25", "0.05", "100.5", "0"]
MOMENTS = [(2024, 2, 1, 6, 0), (2024, 1, 31, 18, 30), (1999, 12, 31, 0, 0), (2001, 3, 4, 12, 5)]


def columns_by_table():
    found = {each.name: getattr(each, "file_columns", each.input_columns) for each in tables.tables() if each.loadable}
    return found | {"point series": points.COLUMNS}


def _within(kind, value):
    above, least, most = getattr(kind, "above", None), kind.minimum, kind.maximum
    return (above is None or value > above) and (least is None or value >= least) and (most is None or value <= most)


def _values(kind):
    """The first is the one that can most easily be read in two ways."""
    match kind:
        case Number():
            fitting = [each for each in map(Decimal, NUMBERS) if _within(kind, float(each))]
            fitting = fitting or [Decimal(f"{kind.maximum:g}")]
            return [Share(each) if not kind.unit and each in (Decimal("0.125"), 0) else each for each in fitting]
        case Integer():
            return [each for each in (2000, 1500000, 12, 3, 1) if _within(kind, each)] or [kind.minimum]
        case Latitude():
            return [Decimal(each) for each in ("58.125", "-0.5", "71.3112")]
        case Longitude():
            return [Decimal(each) for each in ("-3.125", "22.25", "2")]
        case DateTime():
            return [dt.datetime(*each) for each in MOMENTS]
        case Date():
            return [dt.date(*each[:3]) for each in MOMENTS]
        case Boolean():
            return [True, False]
        case Choice():
            return [str(each) for each in kind.values]
    longest = getattr(kind, "max_length", 200)
    return [each[:longest].strip() for each in NAMES + ["Two\nlines"] * getattr(kind, "multiline", False)]


def grid_of(columns, count=7):
    """The headings and `count` rows. The last of several has its optional cells empty."""
    values = [_values(column.kind) for column in columns]
    rows = [[each[number % len(each)] for each in values] for number in range(count)]
    sparse = [value if column.required else None for column, value in zip(columns, rows[0], strict=True)]
    return [[column.name for column in columns], *rows, *[sparse] * (count > 1 and any(sparse))]


def expected(grid):
    def plain(value):
        if isinstance(value, dt.datetime):
            return value.replace(tzinfo=dt.UTC)
        return float(value) if isinstance(value, Decimal) else value

    return [list(map(plain, row)) for row in grid[1:]]


def plain_rows(parsed):
    assert parsed.problems == []
    rows = zip(*(parsed.values[name].tolist() for name in parsed.values), strict=True)
    return [[None if value != value else value for value in row] for row in rows]
