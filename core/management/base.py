"""What all commands share: who runs them, where messages go, and how files are named."""

import getpass
import os
import sys
import tempfile
from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO

from django.core.management import BaseCommand, CommandParser

from core.access import System
from core.errors import InputError
from core.management.parsing import Parser
from core.text import printable
from core.work import progress

DJANGO_OPTIONS = {"verbosity", "settings", "pythonpath", "no_color", "force_color", "skip_checks", "version"}


class Command(BaseCommand):
    """Data goes to ``self.stdout``, and messages through ``say``. An InputError ends the command with its message."""

    requires_system_checks: Any = ()
    needs_database = True
    shows_progress = True  # Not where standard error is a log.
    examples: tuple[str, ...] = ()  # Shown by --help, each after "riskregister ".
    actor: System

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        plain = BaseCommand()
        vars(plain).update(get_version=self.get_version)
        parser = Parser(
            prog=f"{Path(prog_name).name} {subcommand}",
            description=self.help,
            parents=[plain.create_parser(prog_name, subcommand, add_help=False)],  # Django's own options.
            called_from_command_line=getattr(self, "_called_from_command_line", None),
            **kwargs,
        )
        for action in parser._actions:
            if action.dest in DJANGO_OPTIONS:
                action.help = SUPPRESS
            elif action.dest == "traceback":
                action.help = "show where an error arose"
        self.add_arguments(parser)
        parser.add_argument(
            "--user", metavar="NAME", help="the name for the audit trail (default: the operating-system user)"
        )
        parser.show_examples(self.examples)
        return parser

    def execute(self, *args: Any, **options: Any) -> Any:
        name = (options.get("user") or "").strip() or _system_user()
        if not name.isprintable() or len(name) > 150:
            raise InputError("--user takes a name of up to 150 printable characters.")
        self.actor = System(name)
        with progress.showing(sys.stderr) if self.shows_progress else nullcontext():
            return super().execute(*args, **options)

    def start_database(self) -> None:
        """For a command that needs the database only at times. The `riskregister` entry point fills this in."""

    def say(self, message: str) -> None:
        with progress.aside():
            self.stderr.write(printable(message), style_func=str)


def _system_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # A container may run under a number that has no name.
        return f"uid {os.getuid()}"


def assignment(text: str) -> tuple[str, str]:
    column, sign, value = text.partition("=")
    if not sign or not column.strip():
        raise ArgumentTypeError(f'"{text}" is not COLUMN=VALUE')
    return column.strip(), value


def add_output_argument(parser: ArgumentParser, *, required: bool = False) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", required=required, help="the file to write; - for stdout")


@contextmanager
def output_file(name: str | None) -> Iterator[BinaryIO]:
    """Standard output, or a file that appears only once it is complete."""
    if name in (None, "-"):
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    path = Path(str(name))
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"Cannot write {name}: {'it is a folder' if path.is_dir() else 'its folder does not exist'}.")
    if path.exists() and not path.is_file():  # A device or a pipe must not be replaced.
        with path.open("wb") as stream:
            yield stream
        return
    path = path.resolve()
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".riskregister-") as folder:
        partial = Path(folder, "partial")
        with partial.open("wb") as stream:
            yield stream
        partial.replace(path)
