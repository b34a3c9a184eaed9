"""Turn the distinct cells of one column into values of its kind."""

import datetime as dt
import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from core.intake import conversions, numerals
from core.intake.dates import read_moments
from core.intake.kinds import Boolean, Choice, Date, DateTime, Integer, Kind, Latitude, Longitude, Number, Raw, Text
from core.intake.positions import read_coordinate
from core.intake.text import UNSTORABLE, as_text, clean, normalise, plain_dashes, quote, squash
from core.intake.units import SAME, Conversion
from core.text import suggestion

_UNKNOWN = {"", "-", "--", "na", "n/a", "n.a.", "null", "none"}
_BOOLEANS = {
    **dict.fromkeys(("yes", "y", "true", "t", "1", "1.0", "ja", "j", "wahr", "sann"), True),
    **dict.fromkeys(("no", "n", "false", "f", "0", "0.0", "nei", "nein", "nej", "falsch", "usann"), False),
}
_SPREADSHEET_ERROR = re.compile(
    r"#(N/A|NV|I/T|(DIV/0|VALUE|WERT|VERDI|REF|BEZUG|NUM|ZAHL|NULL|SPILL|ÜBERLAUF|OVERFLYT|CALC|KALK|ERROR)!"
    r"|(NAME|NAVN)\?|#{2,})|(Err|Fehler|Feil):\d{3}"
)
_UNCALCULATED = "#UNCALCULATED!"  # workbook_reader puts this in place of a formula with no saved result
_DATE_FOR_NUMBER = "not a number but a date, which a spreadsheet with decimal commas makes of 1.5. Type it again"
_PERCENT_CELL = re.compile(r"(-?\d\.\d{14}e[+-]\d+) %")  # as workbook_reader writes one
_ACCOUNTING_ZERO = re.compile(r"[ $€]*-  +[$€]? *")
_LARGEST_INTEGER = 2**53 - 1


@dataclass
class Context:
    """What is known about a column besides its cells."""

    decimal: str | None = None
    date_order: str | None = None
    convert: Conversion = SAME
    usual_decimal: str = ""
    marks_elsewhere: Callable[[], Collection[str]] = frozenset
    notes: list[str] = field(default_factory=list)


def _each(convert: Callable[[Any], object], items: Iterable[object]) -> list[object]:
    results: list[object] = []
    for item in items:
        try:
            results.append(item if isinstance(item, ValueError) else convert(item))
        except ValueError as error:
            results.append(ValueError(str(error)))  # a copy holds no traceback
    return results


def check_number(kind: Number | Integer, value: float) -> float | int:
    unit = f" {kind.unit}" if isinstance(kind, Number) and kind.unit else ""
    if not math.isfinite(value):
        raise ValueError("not a finite number")
    if isinstance(kind, Number) and kind.above is not None and value <= kind.above:
        raise ValueError(f"must be above {kind.above:.15g}{unit}")
    if kind.minimum is not None and value < kind.minimum:
        raise ValueError("must not be negative" if kind.minimum == 0 else f"must be at least {kind.minimum:.15g}{unit}")
    if kind.maximum is not None and value > kind.maximum:
        raise ValueError(f"must be at most {kind.maximum:.15g}{unit}")
    if isinstance(kind, Number):
        return value + 0.0  # no negative zero
    if not value.is_integer():
        raise ValueError("not a whole number")
    if abs(value) > _LARGEST_INTEGER:
        raise ValueError("too large")
    return int(value)


def _grouping_in_doubt(mark: str, doubtful: list[str], cells: Sequence[object], context: Context) -> bool:
    """Whether 1,234 beside 0.5 is likelier a slip than a thousand: the rest of the file has decimal commas."""
    other = "," if mark == "." else "."
    if context.decimal == mark or not any(other in cell for cell in doubtful):
        return False
    if any(isinstance(cell, str) and (cell.count(other) > 1 or (other in cell and mark in cell)) for cell in cells):
        return False
    return other in (context.decimal, context.usual_decimal, *context.marks_elsewhere())


def _numbers(kind: Number | Integer, cells: Sequence[object], context: Context) -> list[object]:
    found = [numerals.read_numeral(cell) for cell in cells]
    proofs = Counter(numeral.proof for numeral in found if numeral and numeral.proof)
    doubtful = [str(cell) for cell, numeral in zip(cells, found, strict=True) if numeral and numeral.ambiguous]
    mark, example, mixed = context.decimal or ".", "", False
    if proofs:
        mark = context.decimal if context.decimal and context.decimal in proofs else proofs.most_common(1)[0][0]
        example = next(
            str(cell) for cell, numeral in zip(cells, found, strict=True) if numeral and numeral.proof == mark
        )
        mixed = len(proofs) > 1 or _grouping_in_doubt(mark, doubtful, cells, context)
    elif doubtful and not context.decimal:
        mark = numerals.mark_from_file(doubtful, context.marks_elsewhere(), context.usual_decimal)
    # A point is no surprise, unless the format or a count suggests that 2.000 is two thousand.
    plain = mark == "." and context.usual_decimal != "," and isinstance(kind, Number)
    if not mixed and (surprising := next((cell for cell in doubtful if "," in cell or not plain), None)):
        context.notes.append(f"{quote(surprising)} was read with a decimal {numerals.MARK_NAMES[mark]}")
    unit = kind.unit if isinstance(kind, Number) else ""

    def convert(pair: tuple[object, numerals.Numeral | None]) -> float | int:
        cell, numeral = pair
        if isinstance(cell, dt.date) or (isinstance(cell, str) and conversions.is_shown_date(cell)):
            raise ValueError(_DATE_FOR_NUMBER)
        if numeral is None:
            raise ValueError("not a number")
        if mixed and (numeral.ambiguous or numeral.proof not in ("", mark)):
            raise numerals.mixed_marks(mark, example)
        return check_number(kind, numerals.quantity(numeral, mark, unit, context.convert))

    return _each(convert, zip(cells, found, strict=True))


def _in_utc(moment: dt.datetime) -> dt.datetime:
    if not 1678 <= moment.year <= 2261:
        raise ValueError("the year must be between 1678 and 2261")
    return moment.astimezone(dt.UTC) if moment.tzinfo else moment.replace(tzinfo=dt.UTC)


def _text(kind: Text, cell: object) -> str:
    text = clean(as_text(cell), multiline=kind.multiline)
    if isinstance(cell, dt.time) and not cell.second:
        text = f"{cell:%H:%M}"
    elif text.endswith("%") and (share := _PERCENT_CELL.fullmatch(text)):
        text = f"{float(share[1]):.15g}%"
    if len(text) > kind.max_length:
        raise ValueError(f"longer than {kind.max_length:,} characters")
    return text


def _boolean(cell: object) -> bool:
    if (value := _BOOLEANS.get(clean(as_text(cell)).casefold())) is None:
        raise ValueError("must be yes or no")
    return value


def _choices(kind: Choice, cells: Sequence[object]) -> list[object]:
    spellings = {**kind.synonyms, **{value: value for value in kind.values}}
    folded = {squash(spelling): value for spelling, value in spellings.items() if normalise(spelling)}
    if set(kind.values) == {"yes", "no"}:
        folded = {word: "yes" if truth else "no" for word, truth in _BOOLEANS.items() if word.isalnum()} | folded

    def convert(cell: object) -> str | None:
        text = clean(as_text(cell))
        if re.fullmatch(r"\d+[.,]0{1,2}", text) and text not in spellings:
            text = re.split("[.,]", text)[0]
        # Folding would make 1.2 into 12, and -1 into 1.
        value = spellings.get(text) or (
            folded.get(squash(text)) if text.isdigit() or re.search(r"[^\W\d]", text) else None
        )
        if value is None and text.casefold() not in _UNKNOWN:
            hint = suggestion(text, kind.values) if len(cells) < 50 else ""
            raise ValueError(f"must be {kind.describe()}" + (f".{hint}" if hint else ""))
        return value

    return _each(convert, cells)


def _convert(kind: Kind, cells: Sequence[object], context: Context) -> list[object]:
    match kind:
        case Number() | Integer():
            return _numbers(kind, cells, context)
        case Date():
            return _each(dt.datetime.date, read_moments(cells, context.date_order))
        case DateTime():
            return _each(_in_utc, read_moments(cells, context.date_order))
        case Latitude() | Longitude():
            axis = "latitude" if isinstance(kind, Latitude) else "longitude"
            return _each(lambda cell: read_coordinate(cell, axis), cells)
        case Boolean():
            return _each(_boolean, cells)
        case Choice():
            return _choices(kind, cells)
        case Text():
            return _each(lambda cell: _text(kind, cell), cells)
        case Raw():
            return [as_text(cell).strip() for cell in cells]
    raise TypeError(f"Unknown kind of value: {kind!r}")


def _blame_lost_points(kind: Kind, cells: Sequence[object], values: list[object], context: Context) -> None:
    """A workbook made from CSV under a decimal comma holds 0.5 as text, and 0.005 as the number 5."""
    whole = [place for place, cell in enumerate(cells) if isinstance(cell, float) and cell and cell.is_integer()]
    if whole and any(isinstance(cell, str) and re.fullmatch(r"-?\d+\.\d+", cell) for cell in cells):
        context.notes.append(f"some numbers are text, so check the others. {conversions.THOUSANDFOLD}")
    for place in [place for place in whole if isinstance(values[place], ValueError)][:100]:
        thousandth = float(as_text(cells[place])) / 1000
        if not isinstance(_convert(kind, [thousandth], context)[0], ValueError):
            values[place] = ValueError(f"{values[place]}. {conversions.THOUSANDFOLD}")


_FILLED = object()


def _screen(kind: Kind, cell: object) -> object:
    """None for an empty cell, an error for one that no kind can use, else `_FILLED`."""
    if not isinstance(cell, str):
        return _FILLED if as_text(cell) else None
    if UNSTORABLE.search(cell):
        return ValueError("holds a character that cannot be stored (NUL or half a surrogate pair)")
    text = clean(cell)
    if not text or isinstance(kind, Raw):
        return _FILLED if text else None
    if text == _UNCALCULATED:
        return ValueError("a formula with no saved result; open the file in a spreadsheet program and save it")
    if text[0] in "#EF" and _SPREADSHEET_ERROR.fullmatch(text):
        return ValueError("a spreadsheet error")
    unknown = len(text) < 5 and not isinstance(kind, Text | Choice) and plain_dashes(text).casefold() in _UNKNOWN
    return None if unknown else _FILLED


def read_values(kind: Kind, cells: Sequence[object], context: Context) -> list[object]:
    """For each cell its value, None if it is empty, or a ValueError with the cause. Raises UndecidedError."""
    screened = [_screen(kind, cell) for cell in cells]
    filled = [cell for cell, state in zip(cells, screened, strict=True) if state is _FILLED]
    if isinstance(kind, Text):
        if suspect := next(filter(conversions.suspicion, filled), None):
            context.notes.append(f"{quote(as_text(suspect))} {conversions.suspicion(suspect)}")
    elif isinstance(kind, Number | Integer):
        empty = (cell for cell, state in zip(cells, screened, strict=True) if state is None and isinstance(cell, str))
        if any(map(_ACCOUNTING_ZERO.fullmatch, empty)):
            context.notes.append('"-" was read as empty. If it is a 0 in accounting format, save it as a plain number')
    converted = _convert(kind, filled, context)
    if not context.usual_decimal and isinstance(kind, Number | Latitude | Longitude):
        _blame_lost_points(kind, filled, converted, context)
    values = iter(converted)
    return [next(values) if state is _FILLED else state for state in screened]
