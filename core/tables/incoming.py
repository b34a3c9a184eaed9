"""A file and its rows on their way into a table."""

from __future__ import annotations

import hashlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd
from django.core.files import File
from django.core.files.storage import default_storage

from core.access import Actor, is_administrator
from core.db import lock_for_transaction
from core.errors import InputError
from core.intake import Column, Parsed, Problem, ReadOptions, Sheet, limits, parse_sheet, read_sheet
from core.intake.headings import Vocabulary
from core.intake.reading import _holds_workbook
from core.intake.text import as_text
from core.intake.workbook_reader import Page
from core.intake.workbooks import _chosen_sheet, pages_of
from core.models import SourceFile
from core.tables._shape import Shape
from core.tables.columns import is_input
from core.tables.reporting import LoadReport, Refused
from core.text import fold

_ARCHIVE_MARKS = (b"PK", b"\xd0\xcf")


@dataclass
class Load:
    """What a table's ``load`` works with."""

    table: Shape
    file: File[bytes]
    actor: Actor
    constants: Mapping[str, str]
    options: ReadOptions
    replace: bool
    report: LoadReport
    holds_other_tables: bool = False  # They may be anybody's, so the file is not for everyone to open.
    sheet: Sheet | None = None  # The cells, if they were read already, as those of a workbook for several tables are.
    _pages: list[Page] | None = field(default=None, init=False, repr=False)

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

    def _open_workbook(self) -> None:
        """Do the slow part of ``read`` now, if the file is a workbook."""
        self.file.seek(0)
        is_archive = self.file.read(2).startswith(_ARCHIVE_MARKS)
        self.file.seek(0)
        if is_archive and self.file.size <= limits.MAX_FILE_BYTES and _holds_workbook(self.data):
            self._pages = pages_of(self.data)

    def read(self, columns: Sequence[Column] | None = None, *, also: Collection[str] = ()) -> Sheet:
        """The file's cells. The columns (the table's by default) and ``also`` find the header and the sheet."""
        columns = self.table.input_columns if columns is None else columns
        if self.sheet:
            sheet = self.sheet
        elif self._pages is not None:
            pages, self._pages = self._pages, None  # Reading fills their merged cells, so they serve once.
            sheet = _chosen_sheet(pages, Vocabulary(columns, also), self.options, self.table.name)
            sheet.known = frozenset(also)
        else:
            sheet = read_sheet(self.data, self.report.file, columns, self.options, also=also, name=self.table.name)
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


@dataclass
class Incoming:
    """One row on its way in."""

    number: int | None  # As the user sees it in the file.
    values: dict[str, Any]  # By column name; a reference is still a name. A column that is absent stays as it is.
    extra: dict[str, Any] = field(default_factory=dict)  # Model fields that are no input columns, such as the raw row.
    problems: list[Problem] = field(default_factory=list)

    @classmethod
    def from_parsed(cls, parsed: Parsed) -> list[Incoming]:
        """One per row, with plain Python values and the row's problems."""
        plain = parsed.values.astype(object).where(parsed.values.notna(), None)
        rows = {
            number: cls(int(number), {str(name): _native(value) for name, value in values.items()})
            for number, values in zip(plain.index, plain.to_dict("records"), strict=True)
        }
        if whole_column := [problem for problem in parsed.problems if problem.row not in rows]:
            raise Refused(whole_column)
        for problem in parsed.problems:
            rows[problem.row].problems.append(problem)
        return list(rows.values())


def _native(value: Any) -> Any:
    return value.to_pydatetime() if isinstance(value, pd.Timestamp) else value
