"""An installation's incident log, as its panel and its report section show it."""

from dataclasses import dataclass
from functools import cached_property

from barriers.incidents import leaks
from barriers.incidents.categories import CATEGORIES, letters
from barriers.incidents.models import Incident
from barriers.register import selectors as history
from installations.models import Installation


@dataclass(frozen=True)
class Line:
    record: Incident

    @property
    def categories(self) -> list[str]:
        return letters(self.record.categories)

    @property
    def leak(self) -> str:
        """Its classes in words, or "" if it is no process leak."""
        if not leaks.is_process_leak(self.record):
            return ""
        size = leaks.size(self.record)
        words = "too small to count" if size is None else size or "size unknown"
        return ", ".join(filter(None, (words, self.record.leak_phase.replace("_", "-"))))


@dataclass(frozen=True)
class LeakYear:
    year: int
    logged: int
    entered: int | None
    from_log: bool


@dataclass(frozen=True)
class Log:
    """The incidents of ``year`` alone, or with ``whole`` all of them."""

    installation: Installation
    year: int
    whole: bool = False

    @cached_property
    def lines(self) -> list[Line]:
        found = Incident.objects.active().filter(installation=self.installation)
        if self.whole:
            return list(map(Line, found.order_by("-occurred_on", "reference")))
        return list(map(Line, found.filter(occurred_on__year=self.year).order_by("occurred_on", "reference")))

    @property
    def examples(self) -> int:
        return sum(line.record.example for line in self.lines)

    @property
    def by_category(self) -> list[tuple[str, str, int]]:
        """An incident counts in each of its categories, and an example in none."""
        found = [letter for line in self.lines if not line.record.example for letter in line.categories]
        return [(letter, text, found.count(letter)) for letter, text in CATEGORIES.items()]

    @cached_property
    def leak_years(self) -> list[LeakYear]:
        logged, entered = leaks.counts(self.installation), history.entered_counts(self.installation)
        used, known = history.years_from_log(entered, logged), history.yearly_leaks(entered)
        return [
            LeakYear(year, count, known.get(year), year in used)
            for year, count in history.yearly_leaks(logged).items()
            if self.whole or year <= self.year
        ]

    @cached_property
    def uncounted_years(self) -> list[int]:
        """Years since the log's last that nothing vouches for. If they were free of leaks, the frequency is high."""
        if not self.leak_years:
            return []
        counted = dict(history.leak_inputs(self.installation)["exposure"])
        return [year for year in range(self.leak_years[-1].year + 1, self.year + 1) if year not in counted]
