"""Decide a text file's encoding by fixed rules. Statistical guessers corrupt short files."""

import codecs
import re

from core.errors import InputError
from core.intake.text import UNSTORABLE, quote

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What DOS, Mac, Central European, Cyrillic and East Asian letters look like when they are read as Windows-1252.
_MISREAD = re.compile(
    "[A-Za-z][‚„…†‡ˆ‰‹›”¿¯³¹¾Ÿ][a-z]|[a-z][ŒŠŽ]|[¡-ÿ]{4}|[¡-ÿ][‚†‡ˆ‰‹›ŒŠŽŸ˜•]|[‚†‡ˆ‰‹›˜][¡-ÿ]|ƒ|[©¨][¡-ÿ]"
)
# Letters of Excel's "CSV (MS-DOS)" that the pattern above lets through: at the edge of a word, ß, and in units.
_MISREAD_DOS = re.compile(
    "[A-Za-z][†„]|[A-Za-z]‘(?!s\\b)[A-Za-z]|\\b[A-Z]‘s|(?<![A-Za-z‘])’[a-z]{3}|[™†][a-z]|[A-Z][™š][A-Z]|\\b[Žš][bdfghlmnprs]"
    "|(?:[ao]|ei|ie|au|[Ffr]u)á|\\dø ?\\d\\d?[.,']|\\b\\d*øC\\b|\\bk?m[üý](?![a-z])|\\dÿ[\\d%]"
)
# These look like quotation marks, and are letters where their line lacks the other mark of the pair.
_UNPAIRED = (
    ("[A-Za-z]›|›[a-z]", "‹"),
    ("[a-z]”|(?<!\\d)”[a-z]", "“”„"),
    ("„[a-z]", '“”"'),
    ("‘[a-z]{2}|[a-z]‘(?!s)", "’‚'"),
)
_DOS_LETTERS = set("æøåÆØÅäöüÄÖÜßéè°²³µ§\xa0")
_ADVICE = "Save it as UTF-8, or name its encoding with --encoding (such as cp1252, cp1250, cp850 or mac-roman)."


def _line(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _misread(text: str) -> re.Match[str] | None:
    """The first place where text read as Windows-1252 looks like another code page."""
    if found := _MISREAD.search(text):
        return found
    if not _could_be_dos(text.encode("cp1252")):
        return None
    for pattern, partners in _UNPAIRED:
        if (found := re.search(pattern, text)) and not _is_paired(text, found, partners):
            return found
    return _MISREAD_DOS.search(text)


def _is_paired(text: str, mark: re.Match[str], partners: str) -> bool:
    before, after = text[max(0, mark.start() - 300) : mark.start()], text[mark.end() : mark.end() + 300]
    line = before.rpartition("\n")[2] + after.partition("\n")[0]
    return any(partner in line for partner in partners)


def _could_be_dos(data: bytes) -> bool:
    return set(bytes(set(data.translate(None, bytes(range(128))))).decode("cp850")) <= _DOS_LETTERS


def _advice(data: bytes, position: int) -> str:
    """cp850 (Western Europe) and cp865 (Nordic) agree on the letters that `_could_be_dos` allows, but for ³."""
    if not _could_be_dos(data):
        return _ADVICE
    word = _around(data[max(0, position - 20) : position + 20].decode("cp850"), min(position, 20))
    return (
        f'Saved as "CSV (MS-DOS)", it reads {word}: if that is right, give --encoding cp850. '
        'Otherwise give --encoding cp1252 or another, or save it as "CSV UTF-8".'
    )


def _around(text: str, position: int) -> str:
    """The cell at this place, or some of it."""
    before, after = text[max(0, position - 20) : position], text[position : position + 20]
    return quote(re.split("[,;\t\r\n]", before)[-1] + re.split("[,;\t\r\n]", after)[0])


def _detect(data: bytes) -> str:
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError as error:
        if b"\0" not in data and re.search(rb"[\xc2\xc3][\xa0-\xbf]|\xc3[\x84-\x9f]|\xe2\x80[\x90-\xa6]", data):
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(f"The file mixes UTF-8 with another encoding, first in line {line}. {_ADVICE}") from None
        return "cp1252"
    return "utf-8"


def as_utf8(data: bytes, given: str | None, notes: list[str]) -> bytes:
    """The file in UTF-8, with no byte-order mark and no NUL."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not marked and not given and data.isascii() and b"\0" not in data and not data.endswith(b"\x1a"):
        return data
    encoding = marked or given or _detect(data)
    try:
        text = data.decode(encoding).lstrip("\ufeff").rstrip("\0\x1a")
    except UnicodeDecodeError as error:
        if not marked and not given and b"\0" in data:
            raise InputError("The file is not text, a workbook or a zipped shapefile.") from None
        line = data.count(b"\n", 0, error.start) + 1
        advice = _ADVICE if marked or given else _advice(data, error.start)
        raise InputError(f"Line {line} of the file is not valid {encoding}. {advice}") from None
    except (LookupError, ValueError):
        raise InputError(f"{quote(encoding)} is not a known encoding. Try utf-8, utf-16 or cp1252.") from None
    if bad := UNSTORABLE.search(text):
        raise InputError(
            f"The file is damaged or is not text: line {_line(text, bad.start())} holds a NUL or half a character."
        )
    if encoding == "cp1252" and not given and (odd := _misread(text)):
        word = _around(text, odd.start())
        raise InputError(
            f"The file's encoding is unclear: line {_line(text, odd.start())} would read {word}. "
            + _advice(data, odd.start())
        )
    if not encoding.startswith("utf-8"):
        notes.append(f"The file was read as {encoding}.")
    return text.encode()
