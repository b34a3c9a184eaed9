from __future__ import annotations

import sys
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.core.files import File
from django.core.files.base import ContentFile

from core import tables, text
from core.errors import InputError, cannot_read
from core.intake import ReadOptions, limits
from core.management import base
from core.tables.reporting import MAX_LINES, Report


class Command(base.Command):
    help = "Create or update a table's rows from a file, by natural key. A file with a fault stores nothing."
    examples = (
        "load installations installations.xlsx",
        'load scenarios scenarios.csv --set installation=Prudence --reason "2026 review"',
        "load oil-budgets oscar.csv --dry-run --date-order dmy",
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("table", metavar="TABLE", help="`riskregister tables` lists them")
        parser.add_argument("file", metavar="FILE", help="- for standard input")
        parser.add_argument(
            "--set",
            action="append",
            default=[],
            type=base.assignment,
            metavar="COLUMN=VALUE",
            help="a value for a column that the file lacks",
        )
        parser.add_argument("--replace", action="store_true", help="also drop what the file no longer holds")
        add_report_arguments(parser)
        unclear = parser.add_argument_group("when the file cannot decide")
        unclear.add_argument("--sheet", metavar="NAME", help="of a workbook, by name or number")
        unclear.add_argument("--encoding", metavar="NAME", help="such as cp1250")
        unclear.add_argument("--separator", metavar="CHARACTER", help="between the cells of a row")
        add_value_arguments(unclear)

    def handle(self, *args: Any, **options: Any) -> None:
        table = tables.table(options["table"])
        constants = dict(options["set"])
        if len(constants) < len(options["set"]):
            raise InputError("--set gives one column twice.")
        answers = {name: options[name] for name in ("sheet", "encoding", "separator", "decimal", "date_order")}
        with opened(options["file"]) as file, problems_listed(options):
            report = tables.load(
                table=table,
                file=file,
                actor=self.actor,
                constants=constants,
                options=ReadOptions(**answers),
                replace=options["replace"],
                dry_run=options["dry_run"],
                reason=options["reason"],
            )
        print_report(self, report, options)


def add_report_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--dry-run", action="store_true", help="show the report and store nothing")
    parser.add_argument("--reason", default="", metavar="TEXT", help="why, for the audit trail")
    parser.add_argument("--all", action="store_true", help=f"list more than {MAX_LINES} changes or problems")


def add_value_arguments(group: Any) -> None:
    group.add_argument("--decimal", choices=(".", ","), metavar=".|,", help="the decimal mark")
    group.add_argument("--date-order", choices=("dmy", "mdy"), help="day first or month first")


@contextmanager
def problems_listed(options: dict[str, Any]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        message = error.text() if options["all"] and isinstance(error, tables.Refused) else str(error)
        raise InputError(text.printable(message)) from error


def print_report(command: base.Command, report: Report, options: dict[str, Any]) -> None:
    command.stdout.write(text.printable(report.text(most=None if options["all"] else MAX_LINES)))
    if options["dry_run"]:
        command.say("Dry run: nothing was stored.")


def opened(name: str) -> File[bytes]:
    if name == "-":
        return ContentFile(sys.stdin.buffer.read(limits.MAX_FILE_BYTES + 1), name="standard input")
    path = Path(name)
    try:
        stream = path.open("rb")
    except OSError as error:
        raise cannot_read(name, error) from error
    if path.is_file():
        return File(stream, name=path.name)
    with stream:  # A pipe has no size and cannot be read twice.
        return ContentFile(stream.read(limits.MAX_FILE_BYTES + 1), name=path.name)
