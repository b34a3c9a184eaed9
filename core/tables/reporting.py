"""What a load did, or why it did nothing."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Protocol

from core.errors import InputError
from core.intake import Problem

MAX_LINES = 50


class Refused(InputError):
    """Rows are at fault, so nothing was stored."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = sorted(problems, key=lambda problem: problem.row or 0)
        super().__init__(self.text(most=MAX_LINES))

    def text(self, *, most: int | None = None) -> str:
        count = len(self.problems)
        lines = _shortened([f"  {problem}" for problem in self.problems[:most]], count)
        problems = "problem" if count == 1 else "problems"
        return "\n".join([f"Nothing was stored: {count:,} {problems}.", *lines])


def _shortened(lines: list[str], count: int) -> list[str]:
    if count > len(lines):
        return [*lines, f"  ... and {count - len(lines):,} more"]
    return lines


@dataclass(frozen=True)
class RowChange:
    key: str
    column: str
    before: str
    after: str

    def __str__(self) -> str:
        return f'{self.key}, {self.column}: "{self.before}" becomes "{self.after}"'


class Report(Protocol):
    """What a load of one table and a load of several both tell."""

    @property
    def table(self) -> str: ...
    @property
    def file(self) -> str: ...
    @property
    def summary(self) -> str: ...
    @property
    def changes(self) -> list[RowChange]: ...
    def text(self, *, most: int | None = None) -> str: ...


@dataclass
class LoadReport:
    table: str
    file: str
    dry_run: bool = False
    created: int = 0
    changed: int = 0
    unchanged: int = 0
    removed: int = 0  # By a load that replaces.
    set_aside: list[Problem] = field(default_factory=list)  # Rows of a third party's file that cannot be used.
    changes: list[RowChange] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def set_aside_rows(self) -> int:
        return len({problem.row for problem in self.set_aside})

    @property
    def summary(self) -> str:
        removed = f", {self.removed} removed" if self.removed else ""
        return (
            f"{self.created} created, {self.changed} changed, {self.unchanged} unchanged, "
            f"{self.set_aside_rows} set aside{removed}"
        )

    def text(self, *, most: int | None = None) -> str:
        lines = [f"{self.table} from {self.file}: {self.summary}", *(f"Note: {note}" for note in self.notes)]
        for title, items in (("Changed:", self.changes), ("Set aside:", self.set_aside)):
            if items:
                lines += [title, *_shortened([f"  {item}" for item in items[:most]], len(items))]
        return "\n".join(lines)
