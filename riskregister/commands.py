"""Finds a management command, and starts what it needs just before it runs."""

import gc
import os
import textwrap
import warnings
from typing import Any

import django
from django.conf import settings
from django.core import management
from django.db import InterfaceError, OperationalError

from core.errors import InputError
from core.text import suggestion
from riskregister import __version__, startup
from riskregister.embedded import ServiceError

# Our commands say `needs_database = False` themselves; Django's cannot.
WITHOUT_DATABASE = {"check", "diffsettings", "findstatic", "makemigrations", "startapp"}
WITHOUT_MIGRATING = {"backup", "dbshell", "migrate", "restore", "showmigrations", "sqlmigrate"}
LIBRARIES = ("django", "allauth", "ninja")
LISTED_FROM_DJANGO = ("changepassword", "check", "createsuperuser", "migrate", "shell")
GROUPS = {
    "Start": ("demo", "serve", "stop", "adduser"),
    "Data": ("tables", "load", "workbook", "export", "network", "adopt"),
    "Compute": ("recompute", "study", "grids", "drift"),
    "Report": ("report", "submission", "bundle"),
    "Check": ("trace", "verify", "validate", "signer"),
    "Administer": ("backup", "restore", "token", "signin"),
    "Deploy": ("web", "worker", "scheduler", "dbrole"),
}
# What other programs call it.
OTHER_WORDS = {"import": "load", "upload": "load", "list": "tables", "show": "export", "run": "serve", "start": "serve"}


def run(arguments: list[str]) -> None:
    _set_up_django(arguments)
    match arguments:
        case [] | ["help" | "--help" | "-h"]:
            print(overview())
        case ["help", "--commands"]:
            print("\n".join(sorted(management.get_commands())))
        case ["help" | "--help" | "-h", name, *rest]:
            _load(name).run_from_argv(["riskregister", name, *rest[:1], "--help"])
        case [name, *_]:
            try:
                _load(name).run_from_argv(["riskregister", *arguments])
            except (OperationalError, InterfaceError) as error:
                raise ServiceError(_database_message(error)) from error


def overview() -> str:
    own = _own_commands()
    other = [name for name in own if not any(name in names for names in GROUPS.values())]
    lines = ["Usage: riskregister COMMAND [OPTIONS]"]
    for title, names in (GROUPS | {"Other": tuple(other)}).items():
        if names:
            lines += ["", f"{title}:"]
        for name in (name for name in names if name in own):
            summary = " ".join(_load(name).help.split()).split(". ")[0].rstrip(".")
            lines.append(textwrap.fill(summary, 100, initial_indent=f"  {name:<12}", subsequent_indent=" " * 14))
    return "\n".join(
        [
            *lines,
            "",
            f"From Django: {', '.join(LISTED_FROM_DJANGO)}. `riskregister help --commands` lists all.",
            "`riskregister COMMAND --help` explains one command, with examples.",
            f"The register is kept in {settings.RISKREGISTER_HOME} (RISKREGISTER_HOME).",
        ]
    )


def _set_up_django(arguments: list[str]) -> None:
    parser = management.CommandParser(add_help=False, allow_abbrev=False, called_from_command_line=True)
    parser.add_argument("--settings")
    parser.add_argument("--pythonpath")
    management.handle_default_options(parser.parse_known_args(arguments)[0])
    gc.disable()  # Importing makes many objects and no garbage, and collecting took a fifth of the start.
    django.setup()
    gc.freeze()
    gc.enable()
    os.environ["RISKREGISTER_HOME"] = str(settings.RISKREGISTER_HOME)  # absolute, for children in other folders


def _own_commands() -> list[str]:
    return sorted(name for name, app in management.get_commands().items() if not app.startswith(LIBRARIES))


def _advice(name: str) -> str:
    from core import tables

    if name.startswith("-"):
        return "Options come after the command. Run `riskregister` for the list."
    if name.lower() in {each.name for each in tables.tables()}:
        return f"It is a table: try `riskregister export {name.lower()}`."
    meant = OTHER_WORDS.get(name.lower(), name)
    hint = suggestion(meant, _own_commands()) or suggestion(meant, management.get_commands())
    return hint.strip().replace('"', "`") or "Run `riskregister` for the list."


def _load(name: str) -> management.BaseCommand:
    commands = management.get_commands()
    if name not in commands:
        raise InputError(f"There is no command `{name}`. {_advice(name)}")
    command = management.load_command_class(commands[name], name)
    execute = command.execute

    def start_database() -> None:
        startup.start_services()
        startup.finish_restore()
        if name not in WITHOUT_MIGRATING:
            startup.ensure_schema()

    def start_then_execute(*args: Any, **options: Any) -> Any:
        # By now the arguments are parsed, so --help and a mistyped option have started nothing.
        if name == "makemigrations":  # it looks at the database only if there is one
            warnings.filterwarnings("ignore", "Got an error checking a consistent migration history")
        if name not in WITHOUT_DATABASE and getattr(command, "needs_database", True):
            start_database()
        if name == "migrate" and not (options["plan"] or options["check_unapplied"]):
            with startup.migrating(to_target=bool(options["migration_name"])):
                return execute(*args, **options)
        return execute(*args, **options)

    vars(command).update(
        execute=start_then_execute, start_database=start_database, get_version=lambda: f"riskregister {__version__}"
    )
    return command


def _database_message(error: Exception) -> str:
    cause = str(error).strip().partition("\n")[0]
    if settings.EMBEDDED_DATABASE:
        return f"The embedded database failed: {cause}. Try again; its log is in {startup.current_home().services}."
    return f"Cannot use the database at DATABASE_URL: {cause}"
