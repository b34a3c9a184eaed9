"""A load: one file into one table, in one transaction, with one report."""

from __future__ import annotations

import hashlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import PureWindowsPath

from django.core.files import File
from django.core.files.storage import default_storage
from django.db import DataError, IntegrityError, transaction

from core import audit
from core.access import Actor, is_administrator
from core.db import lock_for_transaction
from core.errors import InputError
from core.intake import Column, Parsed, ReadOptions, Sheet, limits, parse_sheet, read_sheet
from core.intake.headings import Vocabulary
from core.intake.text import as_text
from core.models import SourceFile
from core.tables.base import Table
from core.tables.columns import is_input
from core.tables.reporting import MAX_LINES, LoadReport, Refused, RowChange
from core.text import fold
from core.work import progress

__all__ = ["MAX_LINES", "Load", "LoadReport", "Refused", "RowChange", "file_name", "load", "storing"]

_ARCHIVE_MARKS = (b"PK", b"\xd0\xcf")


@dataclass
class Load:
    """What a table's ``load`` works with."""

    table: Table
    file: File[bytes]
    actor: Actor
    constants: Mapping[str, str]
    options: ReadOptions
    replace: bool
    report: LoadReport
    holds_other_tables: bool = False  # They may be anybody's, so the file is not for everyone to open.
    sheet: Sheet | None = None  # The cells, if they were read already, as those of a workbook for several tables are.

    @cached_property
    def data(self) -> bytes:
        if self.file.size > limits.MAX_FILE_BYTES:
            raise InputError(f"{self.report.file} is larger than the limit of {limits.MAX_FILE_BYTES // 2**20} MB.")
        self.file.seek(0)
        return self.file.read()

    @cached_property
    def sha256(self) -> str:
        digest = hashlib.sha256()
        for chunk in self.file.chunks():
            digest.update(chunk)
        return digest.hexdigest()

    def read(self, columns: Sequence[Column] | None = None, *, also: Collection[str] = ()) -> Sheet:
        """The file's cells. The columns (the table's by default) and ``also`` find the header and the sheet."""
        columns = self.table.input_columns if columns is None else columns
        sheet = self.sheet or read_sheet(
            self.data, self.report.file, columns, self.options, also=also, name=self.table.name
        )
        self.report.notes += sheet.notes
        self.holds_other_tables |= sheet.has_siblings
        return sheet

    def parse(self, sheet: Sheet, columns: Sequence[Column] | None = None, *, quiet: bool = False) -> Parsed:
        """Typed values, with the constants filled in. Unused headings are reported unless ``quiet``."""
        columns = self.table.input_columns if columns is None else columns
        parsed = parse_sheet(sheet, columns, self.options, constants=self._constants_for(sheet, columns))
        self.report.notes += parsed.notes
        derived = {column.name for column in self.table.columns if not is_input(column)}
        ignored = [str(heading) for heading in parsed.ignored if heading not in derived]
        if ignored and not quiet:
            self.report.notes.append(f"Columns that {self.table.name} does not use were ignored: {', '.join(ignored)}.")
        return parsed

    def _constants_for(self, sheet: Sheet, columns: Sequence[Column]) -> Mapping[str, str]:
        """A link from an installation's page sets its name. That is no conflict with a file that says the same."""
        constants = dict(self.constants)
        if "installation" in constants:
            for place, match in Vocabulary(columns, sheet.known).assign(list(map(str, sheet.cells.columns))).items():
                cells = set(sheet.cells.iloc[:, place]) if match.column.name == "installation" else ()
                if {fold(as_text(cell)) for cell in cells} == {fold(self.constants["installation"])}:
                    del constants["installation"]
        return constants

    def keep(self, *, owners: Collection[int | None]) -> SourceFile:
        """Store the file, for rows to point at. Call it once the report is complete, and only if something changes.

        ``owners`` holds the organisation of each row in the file: None for reference data. They decide who may
        open the file.
        """
        public = set(owners) == {None} and not self.holds_other_tables
        organisation = self.actor.organisation_id
        if is_administrator(self.actor):
            # Rows that were set aside, and a workbook's other sheets, may be somebody else's.
            self.file.seek(0)
            whole = not (
                self.report.set_aside or self.holds_other_tables or self.file.read(2).startswith(_ARCHIVE_MARKS)
            )
            organisation = next(iter(owners)) if len(set(owners)) == 1 and whole else None
        source: SourceFile = SourceFile.objects.create(
            name=self.report.file,
            sha256=self.sha256,
            size_bytes=self.file.size,
            table=self.table.name,
            loaded_by=self.actor.username,
            report=self.report.text(),
            organisation_id=organisation,
            public=public,
        )
        if not self.report.dry_run:
            lock_for_transaction(source.storage_name)
            if not default_storage.exists(source.storage_name):
                default_storage.save(source.storage_name, self.file)
        return source


def load(
    *,
    table: Table,
    file: File[bytes],
    actor: Actor,
    constants: Mapping[str, str] | None = None,
    options: ReadOptions | None = None,
    replace: bool = False,
    dry_run: bool = False,
    reason: str = "",
) -> LoadReport:
    """Create or update rows by natural key. Raises ``Refused`` for bad rows, and InputError for a bad file.

    A dry run does the same work and rolls it back, so its report cannot differ from the real one.
    """
    if not table.loadable:
        raise InputError(
            f"{table.name} is written by the register itself and cannot be loaded. `riskregister tables` marks those "
            "that can."
        )
    if not table.can_change(actor):
        raise InputError(f"Your role does not allow changing {table.name}.")
    if replace and not table.replaces:
        raise InputError(f"{table.name} has no load that replaces. Retire the records that no longer apply.")
    report = LoadReport(table.name, file_name(file), dry_run)
    with storing([table], actor, reason or f"Loaded {report.file}", dry_run=dry_run):
        table.load(Load(table, file, actor, constants or {}, options or ReadOptions(), replace, report))
    return report


def file_name(file: File[bytes]) -> str:
    """Without the folders that a browser may send, and safe to print."""
    return (
        "".join(letter for letter in PureWindowsPath(file.name or "").name if letter.isprintable())[-255:] or "upload"
    )


@contextmanager
def storing(tables: Sequence[Table], actor: Actor, reason: str, *, dry_run: bool = False) -> Iterator[None]:
    """The audited transaction of a load into these tables."""
    try:
        with audit.recording(actor, reason), progress.task(f"Loading {', '.join(each.name for each in tables)}"):
            # Two loads of one table would otherwise both find a key missing, and both create it.
            for name in sorted(each.name for each in tables):
                lock_for_transaction(f"table {name}")
            yield
            if dry_run:
                transaction.set_rollback(True)
    except (IntegrityError, DataError) as error:
        raise InputError(f"Nothing was stored: the database refused a row ({str(error).splitlines()[0]}).") from error
