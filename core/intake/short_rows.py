"""Rows with fewer values than headings. Either their last cells were left off, or a value in the middle is missing."""

from collections.abc import Sequence
from functools import lru_cache

from core.errors import InputError
from core.intake.headings import Vocabulary
from core.intake.kinds import Date, DateTime, Integer, Latitude, Longitude, Number
from core.intake.layout import is_filled
from core.intake.parsing import parse_value
from core.intake.sheet import Problem

MOST_NAMED = 1000
_NEED_DIGITS = (Number, Integer, Latitude, Longitude, Date, DateTime)


@lru_cache(maxsize=1000)
def _is_word(cell: str) -> bool:
    """Text that no column of numbers or dates takes, not even as "n/a"."""
    if any(map(str.isdigit, cell)):
        return False
    try:
        parse_value(Number(), cell)
    except InputError:
        return True
    return False


class ShortRows:
    def __init__(self, headings: Sequence[str], width: int, vocabulary: Vocabulary) -> None:
        """`width` leaves out the empty headings at the end."""
        matches = map(vocabulary.match, headings[:width])
        self.takes_words = [not (match and isinstance(match.column.kind, _NEED_DIGITS)) for match in matches]
        self.expected = len(headings)
        self.count = 0
        self.doubtful: list[Problem] = []

    def add(self, number: int, cells: Sequence[str]) -> None:
        self.count += 1
        if len(self.doubtful) < MOST_NAMED and self._may_have_shifted(cells):
            cause = (
                f"has {len(cells)} value{'s' * (len(cells) != 1)} under {self.expected} headings, so a missing one may "
                "have shifted the rest. Write a separator for each empty cell"
            )
            self.doubtful.append(Problem(number, "", "", cause))

    def _may_have_shifted(self, cells: Sequence[str]) -> bool:
        """Any gap would have moved the row's last value, which then belongs under one of the next headings."""
        last = max(place for place, cell in enumerate(cells) if is_filled(cell))
        candidates = self.takes_words[last + 1 : last + 1 + self.expected - len(cells)]
        return bool(candidates) and (any(candidates) or not _is_word(cells[last][:50]))

    def shifted(self, lengths: Sequence[int]) -> list[Problem]:
        """Several rows that all stop at the same place show a column that is not used, and no slip."""
        alike = len(lengths) == 1 and (self.count > 1 or lengths[0] >= len(self.takes_words))
        return [] if alike else self.doubtful
