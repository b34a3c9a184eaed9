"""Match a file's headings to the declared columns, and read the units that they carry."""

import difflib
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from core.errors import InputError
from core.intake.kinds import Column, Date, DateTime, Integer, Latitude, Longitude, Number
from core.intake.text import clean, normalise, quote, squash
from core.intake.units import SAME, Conversion, conversion

_LONGEST_HEADING = 150
_BRACKET = re.compile(r"(.*\S)\s*[(\[{]([^(\[{]*)[)\]}][\s*:]*")
_BREAK = re.compile(r"[\s_,:.\-]+|(?=[/°%])|(?<=[a-z])(?=[A-Z])")
_DEGREES = "deg|degrees?|decimal|dec|dd|dms|ddm|wgs|84|wgs84|in|grad"
_TIMES = "utc|gmt|z|iso|8601|iso8601|date|time|datetime|[ymdhs]+|ddthh"
# Anything else after such a heading (a datum, a time zone, "west") would change what the values mean.
_REMARKS = {Latitude: _DEGREES + "|n|north", Longitude: _DEGREES + "|e|east", Date: _TIMES, DateTime: _TIMES}


@dataclass(frozen=True)
class Match:
    column: Column
    convert: Conversion = SAME
    date_order: str | None = None
    unit_assumed: bool = False
    fault: str = ""  # why the heading cannot be used, though it seems to mean this column


def _splits(heading: str) -> Iterator[tuple[str, str]]:
    """Each way to cut a heading into a name and a tail, shortest name first."""
    for gap in _BREAK.finditer(heading):
        if gap.start() and (tail := heading[gap.end() :].strip("()[]{} *:")):
            yield heading[: gap.start()], tail


def _without_unit(spelling: str, unit: str) -> tuple[str, Conversion] | None:
    for stem, tail in _splits(spelling):
        try:
            return stem, conversion(tail, unit)
        except ValueError:
            continue
    return None


def _ends_in_its_unit(column: Column, heading: str) -> bool:
    """As rate_m3_h does, whose "m3_h" cannot be told from a product."""
    unit = normalise(column.kind.unit) if isinstance(column.kind, Number) else ""
    return bool(unit) and normalise(heading).endswith(f"_{unit}")


def _interpret(column: Column, remarks: list[str], implied: Conversion | None) -> Match:
    """The meaning of what follows a column's name. `implied` is the unit that the name itself holds."""
    kind = column.kind
    if isinstance(kind, Number | Integer):
        unit = kind.unit if isinstance(kind, Number) else ""
        try:
            found = {conversion(remark, unit) for remark in remarks if remark not in ("optional", "required", "")}
        except ValueError as error:
            harmless = isinstance(kind, Integer) and all(re.fullmatch(r"\d ?[-–] ?\d+|(?i:yyyy)", r) for r in remarks)
            return Match(column, fault="" if harmless else str(error))
        found |= {implied} if implied else set()
        if len(found) > 1:
            return Match(column, fault="it names two different units")
        return Match(column, next(iter(found), SAME), unit_assumed=bool(unit) and not found)
    words = normalise(" ".join(remarks))
    allowed = _REMARKS.get(type(kind))
    if allowed and not all(re.fullmatch(f"{allowed}|optional|required|", word) for word in words.split("_")):
        return Match(column, fault=f"{quote(' '.join(remarks))} is not understood; expected {kind.describe()}")
    return Match(
        column, date_order="dmy" if words.startswith("dd_mm") else "mdy" if words.startswith("mm_dd") else None
    )


class Vocabulary:
    """The headings that a table knows."""

    def __init__(self, columns: Sequence[Column], also: Collection[str] = ()) -> None:
        self.columns = columns
        self.also = frozenset(map(squash, also))
        self.names: dict[str, tuple[Column, Conversion | None]] = {}
        stems: dict[str, dict[str, Column]] = {}
        spellings = [(c, c.name) for c in columns] + [(c, s) for c in columns for s in (*c.aliases, c.label) if s]
        for column, spelling in spellings:
            split = _without_unit(spelling, column.kind.unit) if isinstance(column.kind, Number) else None
            self.names.setdefault(squash(spelling), (column, split[1] if split else None))
            if split:
                stems.setdefault(squash(split[0]), {})[column.name] = column
        self.stems = {stem: found.popitem()[1] for stem, found in stems.items() if len(found) == 1}

    def _find(self, name: str, remarks: list[str]) -> Match | None:
        key = squash(name)
        if key in self.names:
            return _interpret(self.names[key][0], remarks, self.names[key][1])
        return _interpret(self.stems[key], remarks, None) if key in self.stems else None

    def match(self, heading: str) -> Match | None:
        name, key = clean(heading[: _LONGEST_HEADING + 1]), squash(heading[:_LONGEST_HEADING])
        if not key or len(name) > _LONGEST_HEADING:
            return None
        if key in self.names:
            column, implied = self.names[key]
            if not implied and _ends_in_its_unit(column, name):
                implied = SAME
            return _interpret(column, [], implied)
        if key in self.also:
            return None
        remarks: list[str] = []
        while not (found := self._find(name, remarks)) and (bracket := _BRACKET.fullmatch(name)):
            name = bracket[1]
            remarks.append(bracket[2].strip())
        if found:
            return found
        doubtful = None
        for stem, tail in _splits(name):
            found = self._find(stem, [tail, *remarks])
            if found and not found.fault and type(found.column.kind) in (Number, *_REMARKS):
                return found
            if found and isinstance(found.column.kind, Number):
                doubtful = found
        return doubtful

    def recognised(self, row: Sequence[object]) -> set[str]:
        """The columns and other known headings that a row names."""
        names = set()
        for cell in row:
            if isinstance(cell, str) and cell:
                if match := self.match(cell):
                    names.add(match.column.name)
                elif (key := squash(cell[:_LONGEST_HEADING])) in self.also:
                    names.add(key)
        return names

    def assign(self, headings: Sequence[str]) -> dict[int, Match]:
        """The match of each heading that is used, by its position."""
        candidates: dict[str, dict[int, Match]] = {}
        for position, heading in enumerate(headings):
            if match := self.match(heading):
                candidates.setdefault(match.column.name, {})[position] = match
        assigned: dict[int, Match] = {}
        for name, matches in candidates.items():
            usable = {position: match for position, match in matches.items() if not match.fault}
            if not usable:
                position, match = next(iter(matches.items()))
                raise InputError(f"Heading {quote(headings[position])} (column {name}): {match.fault}.")
            if len(usable) > 1:
                both = " and ".join(quote(headings[position]) for position in list(usable)[:2])
                raise InputError(f"The headings {both} both mean the column {name}. Remove or rename one.")
            assigned |= usable
        return assigned

    def lookalike(self, column: Column, headings: Sequence[str], cutoff: float) -> str | None:
        """The heading that most looks like a mistyped name of the column."""
        names = [key for key, (owner, _) in self.names.items() if owner is column]
        names += [key for key, owner in self.stems.items() if owner is column]
        best, best_ratio = None, cutoff
        for heading in headings:
            short = heading[:_LONGEST_HEADING]
            if squash(short) in self.also:
                continue
            for key in {squash(short), squash(re.split(r"[(\[]", short)[0])}:
                for name in names:
                    ratio = difflib.SequenceMatcher(None, key, name).ratio()
                    if len(key) > 3 and sorted(key) == sorted(name):
                        ratio = max(ratio, 0.9)
                    # ship1_name is no misspelling of ship2_name.
                    if ratio >= best_ratio and re.sub(r"\d", "0", key) != re.sub(r"\d", "0", name):
                        best, best_ratio = heading, ratio
        return best
