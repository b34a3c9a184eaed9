"""Text that a spreadsheet has changed on its own: 007 to 7, 1.10 to 1.1, 1-2 to a date, Ørn to Ã˜rn.

The file no longer holds the original, so the change can only be suspected, or recognised beside the original.
"""

import datetime as dt
import re
from collections.abc import Hashable, Iterable, Iterator

from core.intake.dates import MONTHS
from core.intake.text import clean, guard, quote

KEEP_AS_TEXT = "Format the column as text before you type or import it, or start from the XLSX template or export"
THOUSANDFOLD = "A spreadsheet with decimal commas reads 1.234 in a CSV file as 1234, and 0.005 as 5"
_TRUTHS = {"true": True, "wahr": True, "sann": True, "false": False, "falsch": False, "usann": False}
_MONTH = "|".join(name for name in MONTHS if len(name) == 3)
_NO_YEAR = re.compile(rf"(\d\d?)(?:-|\. ?)({_MONTH})\.?|({_MONTH})(?:-| |\. ?)(\d\d)", re.IGNORECASE)
_FULL_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d\.\d\d\.(\d\d){1,2}|\d\d?/\d\d?/(\d\d){1,2}", re.ASCII)
_DATE_LIKE = re.compile(rf"(?:\d{{1,4}}|{_MONTH})(?:[-./ ]?(?<!\d)\d{{1,4}}|[-./ ]?(?:{_MONTH})){{1,2}}\.?", re.ASCII)
_SHORTEST = re.compile(r"-?(0|[1-9]\d{0,20})([.,]\d{0,20}[1-9])?", re.ASCII)
_SCIENTIFIC = re.compile(r"\d[.,](\d{1,14})E[+-]\d\d", re.ASCII)
_NUMERIC = re.compile(r"[+-]?\d{1,30}([.,]\d{1,30})?(e[+-]?\d\d?)?", re.ASCII)
_GARBLED = re.compile("Ã[¡-¿„…†˜–œŸ‰]|Â[°²³µ]|â€")


def is_shown_date(text: str) -> bool:
    """02-Jan, 01. Feb or jan.50, as Excel shows what it took for a date."""
    return bool(_NO_YEAR.fullmatch(text))


def suspicion(cell: object) -> str:
    """Why a cell of a text column may not be what was typed. Empty if nothing suggests that."""
    if isinstance(cell, dt.date) or (isinstance(cell, str) and is_shown_date(cell)):
        return f"is a date, which a spreadsheet makes of a code such as 1-2 or 1.10. {KEEP_AS_TEXT}"
    if isinstance(cell, float | int) or (isinstance(cell, str) and _SCIENTIFIC.fullmatch(cell)):
        return f"is a number, so a code such as 007 or 1.10 has lost its zeros, and a long one its end. {KEEP_AS_TEXT}"
    if isinstance(cell, str) and _GARBLED.search(cell):
        return "looks like UTF-8 that was opened as Windows-1252. Import the CSV as UTF-8, or use an XLSX export"
    return ""


def _parts(text: str) -> list[int]:
    return [MONTHS.get(part) or int(part) % 100 for part in re.findall(rf"\d+|{_MONTH}", text)]


def _shape(text: str) -> str:
    return re.sub(_MONTH, "m", re.sub(r"\d\d?", "9", text))


def _origins(text: str) -> Iterator[Hashable]:
    """What a spreadsheet may have understood, to write this."""
    folded = text.casefold()
    if _SHORTEST.fullmatch(text):
        yield float(text.replace(",", "."))
    elif found := _SCIENTIFIC.fullmatch(text):
        yield f"{float(text.replace(',', '.')):.{len(found[1])}e}"
    elif is_shown_date(text):
        yield tuple(sorted(_parts(folded)))
    elif _FULL_DATE.fullmatch(text):
        parts = _parts(text)
        year = parts.pop(0 if "-" in text else 2)
        yield tuple(sorted(parts))
        yield tuple(sorted([*parts, year]))
        if 1 in parts:  # A month and a year become the first of that month.
            yield tuple(sorted([max(parts), year]))
    elif folded in _TRUTHS:
        yield f"is {_TRUTHS[folded]}"
    elif "?" in text or text.startswith("'") or not text.isascii():
        yield f"reads {folded}"


def _meanings(text: str) -> Iterator[Hashable]:
    """What a spreadsheet may understand by this."""
    folded = text.casefold()
    if _NUMERIC.fullmatch(folded):
        number = float(folded.replace(",", "."))
        yield number
        if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
            yield float(re.sub("[.,]", "", text))
        if "e" in folded or len(text) > 11:
            yield from (f"{number:.{digits}e}" for digits in range(1, 15))
    if _DATE_LIKE.fullmatch(folded):
        yield tuple(sorted(_parts(folded)))
    if folded in _TRUTHS:
        yield f"is {_TRUTHS[folded]}"
    yield f"reads {guard(folded)}"
    if not text.isascii():
        yield f"reads {clean(text.encode().decode('cp1252', 'ignore')).casefold()}"
        yield f"reads {text.encode('cp1252', 'replace').decode('cp1252').casefold()}"


def originals(texts: Iterable[str], names: Iterable[str]) -> dict[str, str]:
    """For each text, another of the names that a spreadsheet may have made into it."""
    wanted: dict[Hashable, list[str]] = {}
    for text in texts:
        for origin in _origins(text):
            wanted.setdefault(origin, []).append(text)
    found: dict[str, str] = {}
    for name in names if wanted else ():
        for meaning in _meanings(name):
            for text in wanted.get(meaning, ()):
                # 2024-01-02 and 2024-02-01 share their parts, but neither was rewritten.
                alike = isinstance(meaning, tuple) and _shape(name.casefold()) == _shape(text.casefold())
                if name.casefold() != text.casefold() and not alike:
                    found.setdefault(text, name)
    return found


def may_be_converted(text: str) -> bool:
    return any(True for _ in _origins(text))


def made_of(original: str) -> str:
    return f"is what a spreadsheet makes of {quote(original)}"


def hint(text: str, names: Iterable[str]) -> str:
    """To end a message about an unknown name. Empty if no spreadsheet is to blame."""
    return "".join(f" It {made_of(name)}. {KEEP_AS_TEXT}." for name in originals([text], names).values())
