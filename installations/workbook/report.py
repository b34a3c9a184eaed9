"""What loading a workbook did, or why it did nothing."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from core.intake import Problem
from core.intake.text import quote
from core.tables import LoadReport, Refused
from core.tables.reporting import MAX_LINES, RowChange


@dataclass(frozen=True)
class SheetProblem(Problem):
    sheet: str = ""  # As it is named in the file.

    @classmethod
    def of(cls, sheet: str, problem: Problem) -> SheetProblem:
        return cls(problem.row, problem.column, problem.value, problem.cause, sheet)

    @classmethod
    def whole(cls, sheet: str, cause: object) -> SheetProblem:
        return cls(None, "", "", str(cause).removeprefix("Nothing was stored. "), sheet)

    def __str__(self) -> str:
        placed = self.row is not None or self.column or self.value
        return f"sheet {quote(self.sheet)}{',' if placed else ':'} {super().__str__()}"


class WorkbookRefused(Refused):
    def __init__(self, problems: Iterable[SheetProblem]) -> None:
        kept: list[Problem] = list(problems)
        super().__init__(kept)
        self.problems = kept  # Sheet by sheet, not by row number.
        self.args = (self.text(most=MAX_LINES),)


@dataclass
class WorkbookReport:
    file: str
    dry_run: bool
    table: str = "workbook"
    installation: str = ""
    installation_id: int | None = None
    sheets: list[LoadReport] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def summary(self) -> str:
        counts = (sum(getattr(each, name) for each in self.sheets) for name in ("created", "changed", "unchanged"))
        return "{} created, {} changed, {} unchanged".format(*counts)

    @property
    def changes(self) -> list[RowChange]:
        return [replace(change, key=f"{each.table}: {change.key}") for each in self.sheets for change in each.changes]

    def text(self, *, most: int | None = None) -> str:
        lines = [f"{self.installation} from {self.file}: {self.summary}", *(f"Note: {note}" for note in self.notes)]
        for each in self.sheets:
            first, *rest = each.text(most=most).splitlines()
            lines += [f"  {first.replace(f' from {self.file}', '', 1)}", *(f"    {line}" for line in rest)]
        return "\n".join(lines)
