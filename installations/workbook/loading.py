"""Loading a workbook: every sheet through its table's own load, in one transaction."""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, field, replace

from django.core.files import File
from django.db import transaction

from core.access import Actor, System
from core.errors import InputError
from core.intake import Problem, ReadOptions, Sheet, limits
from core.intake.headings import Vocabulary
from core.intake.text import as_text, clean, quote
from core.tables import Load, LoadReport, RecordTable, Refused
from core.tables.loading import file_name, storing
from core.text import fold
from installations.models import Installation
from installations.workbook import sheets
from installations.workbook.reading import read_contents
from installations.workbook.report import SheetProblem, WorkbookRefused, WorkbookReport

_UNKNOWN = "unknown "  # How ``Resolver`` begins the cause for a name that it cannot find.


def load_workbook(
    *,
    file: File[bytes],
    actor: Actor,
    options: ReadOptions | None = None,
    dry_run: bool = False,
    reason: str = "",
    admit: Callable[[RecordTable], object] = lambda table: None,
) -> WorkbookReport:
    """Raises ``Refused`` with the problems of all sheets, and InputError for a bad file. Then nothing is stored.

    ``admit`` may raise to refuse a table that the file holds, as for a token that is limited to others.
    """
    if not Installation.writable_by(actor):
        raise InputError("Your role does not allow changing installations.")
    report, options = WorkbookReport(file_name(file), dry_run), options or ReadOptions()
    if file.size > limits.MAX_FILE_BYTES:
        raise InputError(f"{report.file} is larger than the limit of {limits.MAX_FILE_BYTES // 2**20} MB.")
    file.seek(0)
    contents = read_contents(file.read(), options)
    for table in contents.filled:
        admit(table)
    report.notes += contents.notes
    loader = _Loader(file, actor, options, report, list(contents.problems))
    with storing(list(contents.filled), actor, reason or f"Loaded {report.file}", dry_run=dry_run):
        for table, sheet in contents.filled.items():
            loader.take(table, sheet)
        if loader.problems:
            raise WorkbookRefused(loader.problems)
    return report


@dataclass
class _Loader:
    """Goes on after a fault, with the sound rows, so that one run finds the faults of all sheets."""

    file: File[bytes]
    actor: Actor
    options: ReadOptions
    report: WorkbookReport
    problems: list[SheetProblem]
    installation: dict[str, str] = field(default_factory=dict)  # Its name and operator, once it is stored.
    lost: set[str] = field(default_factory=set)  # The cells of refused rows. A row that names one is not at fault.

    def take(self, table: RecordTable, sheet: Sheet) -> None:
        found: list[Problem] = []
        lost_rows: Collection[object] = ()
        try:
            sheet = self._without_implied(table, sheet, found)
            self._store(table, sheet)
        except Refused as error:
            found += error.problems
            lost_rows = {problem.row for problem in error.problems}
            with suppress(InputError):
                self._store(table, replace(sheet, cells=sheet.cells[~sheet.cells.index.isin(lost_rows)]))
        except InputError as error:
            self.problems.append(SheetProblem.whole(sheet.name, error))
            lost_rows = sheet.cells.index
        for problem in sorted(found, key=lambda each: each.row or 0):
            if not problem.cause.startswith(_UNKNOWN):
                self.problems.append(SheetProblem.of(sheet.name, problem))
            elif fold(problem.value) not in self.lost:
                cause = problem.cause + sheets.where_to_add(table, problem.column)
                self.problems.append(SheetProblem.of(sheet.name, replace(problem, cause=cause)))
        cells = sheet.cells[sheet.cells.index.isin(lost_rows)].to_numpy(dtype=object)
        self.lost |= {fold(clean(as_text(cell))) for cell in cells.flat}

    def _without_implied(self, table: RecordTable, sheet: Sheet, found: list[Problem]) -> Sheet:
        """A sheet may have the installation's or the operator's column too, as long as it names no other."""
        implied, cells = sheets.implied_columns(table), sheet.cells
        matches = Vocabulary(table.file_columns).assign([str(heading) for heading in cells.columns])
        repeated = {place: match.column.name for place, match in matches.items() if match.column.name in implied}
        for place, name in repeated.items() if self.installation else ():
            wanted = self.installation[implied[name]]
            for row, cell in zip(cells.index.tolist(), cells.iloc[:, place], strict=True):
                if fold(text := clean(as_text(cell))) not in ("", fold(wanted)):
                    found.append(Problem(row, name, text, f"is not {quote(wanted)}, which this workbook is for"))
        return replace(sheet, cells=cells.iloc[:, [each for each in range(cells.shape[1]) if each not in repeated]])

    def _load(self, table: RecordTable, sheet: Sheet) -> Load:
        implied = sheets.implied_columns(table) if self.installation else {}
        constants = {name: self.installation[source] for name, source in implied.items()}
        report = LoadReport(table.name, self.report.file, self.report.dry_run)
        return Load(table, self.file, self.actor, constants, self.options, False, report, True, sheet)

    def _store(self, table: RecordTable, sheet: Sheet) -> None:
        load, is_first = self._load(table, sheet), table.name == sheets.INSTALLATIONS
        if is_first and len(sheet.cells) != 1:
            raise InputError(f"has {len(sheet.cells)} rows, and takes one. Make a workbook for each installation")
        if not (is_first or self.installation):  # There is nothing to store them in, but the cells can be checked.
            if problems := load.parse(sheet, sheets.typed_columns(table), quiet=True).problems:
                raise Refused(problems)
            return
        with transaction.atomic():
            if table.can_change(self.actor):
                table.load(load)
            else:
                _require_unchanged(load)
            if taken := [change.key for change in load.report.changes if change.column in load.constants]:
                raise InputError(f"{quote(taken[0])} exists and is not this operator's. Choose another name")
        self.report.sheets.append(load.report)
        if is_first:
            self._note_installation(table, sheet)

    def _note_installation(self, table: RecordTable, sheet: Sheet) -> None:
        name = self._load(table, sheet).parse(sheet, [table.column("name")], quiet=True).values["name"].iloc[0]
        named = Installation.objects.restrict(self.actor, "change").values_list("pk", "name", "operator__name")
        pk, name, operator = next(each for each in named if fold(each[1]) == fold(name))
        self.installation = {"name": name, "operator": operator}
        self.report.installation, self.report.installation_id = name, pk


def _require_unchanged(load: Load) -> None:
    """Reference data may stand in an editor's workbook once the register holds the same. All can read it anyway."""
    table, report = load.table, load.report
    if isinstance(table, RecordTable) and table.model.reference_data and not table.model.owner:
        with transaction.atomic():
            trial = LoadReport(table.name, report.file, dry_run=True)
            table.load(replace(load, actor=System(load.actor.username), report=trial))
            transaction.set_rollback(True)
        if not (trial.created or trial.changed):
            report.unchanged = trial.unchanged
            return
    raise InputError(
        f"would add or change {table.name}, which all operators share. Have a site administrator or an authority "
        f"upload this file under {table.title} first, or empty the sheet"
    )
