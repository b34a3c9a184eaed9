"""What goes into and comes out of reading and parsing."""

from dataclasses import dataclass, field

import pandas as pd

from core.errors import InputError
from core.intake.text import quote


@dataclass(frozen=True)
class ReadOptions:
    """The user's answers for when a file cannot decide."""

    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    date_order: str | None = None

    def __post_init__(self) -> None:
        if self.decimal and self.decimal not in (".", ","):
            raise InputError(f'--decimal must be "." or ",", not {quote(self.decimal)}.')
        if self.date_order and self.date_order not in ("dmy", "mdy"):
            raise InputError(f"--date-order must be dmy or mdy, not {quote(self.date_order)}.")


NO_OPTIONS = ReadOptions()


@dataclass(frozen=True)
class Problem:
    row: int | None  # as the user sees it in the file; None for the whole column
    column: str
    value: str
    cause: str

    def __str__(self) -> str:
        place = [
            f"row {self.row}" if self.row is not None else "",
            f"column {self.column}" if self.column else "",
            f"value {quote(self.value)}" if self.value else "",
        ]
        cause = self.cause.removeprefix(f"{quote(self.value)}: ")  # as parse_value begins its message
        return ": ".join(filter(None, [", ".join(filter(None, place)), cause]))


@dataclass
class Sheet:
    """Raw cells, labelled by the headings as written and indexed by the user's row numbers."""

    cells: pd.DataFrame
    name: str = ""
    geometry: pd.Series | None = None  # GeoJSON geometries in WGS84
    notes: list[str] = field(default_factory=list)
    usual_decimal: str = ""  # the mark that the format or separator suggests
    proven_decimals: frozenset[str] = frozenset()  # marks of the columns that were turned into floats while reading
    known: frozenset[str] = frozenset()  # other expected headings, which are never taken for typing errors
    has_siblings: bool = False  # the file holds other tables too
    shifted: list[Problem] = field(default_factory=list)  # short rows whose values may stand under the wrong headings


@dataclass
class Parsed:
    values: pd.DataFrame
    problems: list[Problem]
    ignored: list[str]
    notes: list[str]


class UndecidedError(Exception):
    """A column can be read in two ways. `cell` is the first value that shows it."""

    def __init__(self, cell: object, question: str) -> None:
        super().__init__(question)
        self.cell = cell
