"""Dates and times as people write them, and the decision between day first and month first."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from core.intake.sheet import UndecidedError
from core.intake.text import as_text, clean, plain_dashes, quote

EXCEL_EPOCH = dt.datetime(1899, 12, 30)
_UNIX_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
_MONTH_NAMES = (
    "jan january januar jänner", "feb february februar", "mar march märz mär mrz maerz mars", "apr april", "may mai",
    "jun june juni", "jul july juli", "aug august", "sep sept september", "oct october okt oktober", "nov november",
    "dec december dez dezember des desember",
)  # fmt: skip
MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3}
_ISO = re.compile(
    r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:[0-5]\d)?)?|\d{8}T\d{4}(\d\d)?Z?", re.ASCII
)
_WEEKDAY = re.compile(
    r"^((mon|tue|wed|thu|fri|sat|sun|die|mit|don|fre|sam|son|man|tir|ons|tor|lør|søn)[a-z]*"
    r"|mo|di|mi|do|fr|sa|so|ma|ti|on|to|lø|sø)\.?,? "
)
_TIME = re.compile(
    r"(?:,? (?:at |um |kl\.? ?)?|(?<=\d)[t_])(\d{1,2})"
    r"(?:[:.](\d\d)(?:[:.](\d\d)(?:[.,](\d+))?)?|(?= ?[ap]\.?m|z$))(?: ?([ap])\.?m\.?| uhr)?"
    rf" ?({'|'.join(_ZONE_HOURS)})? ?(?:([+-])(\d\d?):?([0-5]\d)?)?$"
)
_NOT_A_DATE = "not a date, such as 2024-01-31 or 2024-01-31T06:00Z"


@dataclass(frozen=True, slots=True)
class Readings:
    """A date such as 01/02/2024, under each order; None where that order makes no date of it."""

    dmy: dt.datetime | None
    mdy: dt.datetime | None
    dotted: bool  # 01.02.2024 is day first wherever it is written
    year_unclear: bool  # 24-01-31 may as well start with the year


def _from_number(text: str) -> dt.datetime:
    if re.fullmatch(r"(18|19|20|21)\d{6}(\d\d){0,3}", text):
        try:
            parts = [int(text[start : start + 2]) for start in range(4, len(text), 2)]
            return dt.datetime(int(text[:4]), *parts)  # type: ignore[arg-type]
        except ValueError:
            pass
    number = float(text.replace(",", "."))
    if 10_000 <= number < 110_000:  # smaller numbers are more likely years or run numbers than days before 1927
        return EXCEL_EPOCH + dt.timedelta(seconds=round(number * 86_400))
    if 1e10 <= abs(number) < 1e13:
        return _UNIX_EPOCH + dt.timedelta(milliseconds=number)
    raise ValueError(_NOT_A_DATE)


def _split_time(text: str) -> tuple[str, dt.timedelta, dt.tzinfo | None]:
    match = _TIME.search(text)
    if not match or len(text[: match.start()]) < 6:
        return text, dt.timedelta(), None
    hours, minutes, seconds, fraction, half, zone, sign, zone_hours, zone_minutes = match.groups("")
    hour, minute, second = int(hours), int(minutes or 0), int(seconds or 0)
    if minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0) or (half and not 1 <= hour <= 12):
        raise ValueError("no such time of day")
    if half:
        hour = hour % 12 + (12 if half == "p" else 0)
    offset = dt.timedelta(hours=_ZONE_HOURS.get(zone, 0))
    if sign:
        offset = dt.timedelta(hours=int(zone_hours), minutes=int(zone_minutes or 0)) * (-1 if sign == "-" else 1)
    if abs(offset) > dt.timedelta(hours=14):
        raise ValueError("no such time zone")
    time = dt.timedelta(hours=hour, minutes=minute, seconds=second, microseconds=int(fraction[:6].ljust(6, "0")))
    return text[: match.start()], time, dt.timezone(offset) if zone or sign else None


def _read(cell: object) -> dt.datetime | Readings:
    if isinstance(cell, dt.date):
        if cell.year < 1901 and cell.year > 1898:
            raise ValueError("a spreadsheet's day zero, or a time with no date")
        return cell if isinstance(cell, dt.datetime) else dt.datetime.combine(cell, dt.time())
    text = as_text(cell)
    if _ISO.fullmatch(text):
        try:
            return dt.datetime.fromisoformat(text)
        except ValueError:
            pass
    text = _WEEKDAY.sub("", plain_dashes(clean(text[:100])).lower())
    if re.fullmatch(r"-?\d+([.,]\d+)?", text):
        return _from_number(text)
    text, time, zone = _split_time(text)

    def moment(year: str, month: str | int, day: str) -> dt.datetime | None:
        if len(year) not in (2, 4) or len(day) > 2:
            return None
        century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
        try:
            return dt.datetime(century + int(year), int(month), int(day), tzinfo=zone) + time
        except (ValueError, OverflowError):
            return None

    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b( of)?", "", text)
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text)
    parts = re.findall(r"\d+|[^\d\s.,/-]+", text)
    digits = [part for part in parts if part.isdecimal()]
    months = [MONTHS[part] for part in parts if part in MONTHS]
    if len(parts) == 2 and len(digits) == len(months) == 1:
        raise ValueError("not a date: it lacks its year or day. A spreadsheet saves CSV as shown, so show it whole")
    if len(parts) != 3 or len(digits) + len(months) != 3 or len(months) > 1:
        raise ValueError(_NOT_A_DATE)
    found: dt.datetime | Readings | None
    if months:
        year, day = digits if len(digits[0]) == 4 else digits[::-1]
        found = moment(year, months[0], day)
    elif len(digits[0]) == 4:
        found = moment(*digits)
    else:
        first, second, year = digits
        dmy, mdy = moment(year, second, first), moment(year, first, second)
        unclear = "-" in text and len(year) == 2 and moment(first, second, year) is not None
        found = Readings(dmy, mdy, "." in text, unclear) if dmy or mdy else None
    if found is None:
        raise ValueError("no such date")
    return found


def _order(open_cells: dict[object, Readings], given: str | None) -> tuple[str, object]:
    """The column's order, and the cell that proves it, if one does."""
    proofs = {cell: "dmy" if r.dmy else "mdy" for cell, r in open_cells.items() if not (r.dmy and r.mdy)}
    for cell, readings in open_cells.items():
        if readings.year_unclear and not given:
            question = (
                "the year could be first or last. Write it in full or, if it is last, give --date-order dmy or mdy"
            )
            raise UndecidedError(cell, question)
    if proofs:
        order = given if given and given in proofs.values() else Counter(proofs.values()).most_common(1)[0][0]
        return order, next(cell for cell, proof in proofs.items() if proof == order)
    for cell, readings in open_cells.items():
        if not given and not readings.dotted and readings.dmy != readings.mdy:
            raise UndecidedError(
                cell,
                f"this is {readings.dmy:%d %B %Y} with the day first and {readings.mdy:%d %B %Y} with the month first. "
                "Say which with --date-order dmy or --date-order mdy",
            )
    return given or "dmy", None


def read_moments(cells: Sequence[object], given_order: str | None) -> list[dt.datetime | ValueError]:
    """Each distinct cell of a column as a time (naive if it names no zone), or the cause why it is none."""
    found: list[dt.datetime | Readings | ValueError] = []
    for cell in cells:
        try:
            found.append(_read(cell))
        except ValueError as error:
            found.append(ValueError(str(error)))
    open_cells = {cell: item for cell, item in zip(cells, found, strict=True) if isinstance(item, Readings)}
    order, example = _order(open_cells, given_order)
    mixed = any(getattr(readings, order) is None for readings in open_cells.values())
    first = "day" if order == "dmy" else "month"
    fault = ValueError(f"the column mixes day and month orders: {quote(as_text(example))} has the {first} first")

    def choose(readings: Readings) -> dt.datetime | ValueError:
        if mixed and readings.dmy and readings.mdy and readings.dmy != readings.mdy:
            return fault
        return (readings.dmy if order == "dmy" else readings.mdy) or fault

    return [choose(item) if isinstance(item, Readings) else item for item in found]
