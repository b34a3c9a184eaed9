"""Rows with fewer values than headings. Either their last cells were left off, or a value in the middle is missing."""

import re
from collections.abc import Sequence
from functools import lru_cache

from core.intake.headings import Match, Vocabulary
from core.intake.kinds import Raw, Text
from core.intake.layout import Row, is_filled
from core.intake.sheet import Problem
from core.intake.text import quote
from core.intake.values import Context, read_values

MOST_NAMED = 1000
_BLOCK_ROWS = 16  # Excel writes each such block only as wide as its own longest row.
_SAMPLE_ROWS = 200
_NUMBER = re.compile(r"[-−]?\d[\d.,eE+−-]*")


@lru_cache(maxsize=4096)
def _accepts(match: Match, cell: str) -> bool:
    contexts = (Context(mark, order, match.convert) for mark, order in ((".", "dmy"), (",", "mdy")))
    return any(not isinstance(read_values(match.column.kind, [cell], each)[0], ValueError) for each in contexts)


class ShortRows:
    def __init__(self, headings: Sequence[str], width: int, vocabulary: Vocabulary, header_row: int = 1) -> None:
        """`width` leaves out the empty headings at the end."""
        self.headings, self.expected = headings[:width], len(headings)
        matches = map(vocabulary.match, self.headings)
        self.typed = [None if not each or isinstance(each.column.kind, Text | Raw) else each for each in matches]
        self.with_numbers: set[int] = set()  # The columns of text that hold numbers in whole rows.
        self.count = self.sampled = 0
        self.doubtful: list[Problem] = []
        self.block, self.lengths, self.waiting = (header_row - 1) // _BLOCK_ROWS, {self.expected}, list[Row]()

    def see(self, number: int, cells: Sequence[str]) -> None:
        """Every row, in order."""
        if (block := (number - 1) // _BLOCK_ROWS) != self.block:
            self._close_block()
            self.block = block
        self.lengths.add(len(cells))
        if len(cells) < self.expected:
            self.count += 1
            self.waiting.append((number, list(cells)))
        elif self.sampled < _SAMPLE_ROWS:
            self.sampled += 1
            self.with_numbers.update(place for place, cell in enumerate(cells) if _NUMBER.fullmatch(cell))

    def _close_block(self) -> None:
        for number, cells in self.waiting if len(self.lengths) > 1 else ():
            if len(self.doubtful) < MOST_NAMED and (move := self._shift(cells)):
                (place, target), missing = move, self.expected - len(cells)
                values = "value" if len(cells) == 1 else "values"
                separators = "separators" if missing > 1 else "separator"
                cause = (
                    f"has {len(cells)} {values} under {self.expected} headings, so "
                    f"{quote(cells[place])} may belong under {quote(self.headings[target])} and not under "
                    f"{quote(self.headings[place])}. Add {missing} {separators}: at the row's end "
                    "if it is right as it stands, or else where the empty cell is"
                )
                self.doubtful.append(Problem(number, "", "", cause))
        self.lengths, self.waiting = set(), []

    def _shift(self, cells: Sequence[str]) -> tuple[int, int] | None:
        """Where a value stands and where it would fit too, if a gap before it moved the whole end of the row.

        Prose under the wrong heading makes no wrong figure, so one of the two columns must be of another kind.
        """
        filled = [place for place, cell in enumerate(cells) if is_filled(cell)]
        for step in range(1, min(self.expected - len(cells), len(self.headings) - 1 - filled[-1]) + 1):
            for place in reversed(filled):
                if not self._fits(cells[place][:100], place, place + step):
                    break
                if self.typed[place] or self.typed[place + step]:
                    return place, place + step
        return None

    def _fits(self, cell: str, place: int, target: int) -> bool:
        if there := self.typed[target]:
            return _accepts(there, cell)
        # Text takes anything, but a sound depth is not meant as the description beside it.
        here = self.typed[place]
        return bool(self.headings[target]) and (not here or target in self.with_numbers or not _accepts(here, cell))

    def shifted(self, lengths: Sequence[int]) -> list[Problem]:
        """Several rows that all stop at the same place show a column that is not used, and no slip."""
        self._close_block()
        alike = len(lengths) == 1 and (self.count > 1 or lengths[0] >= len(self.headings))
        return [] if alike else self.doubtful
