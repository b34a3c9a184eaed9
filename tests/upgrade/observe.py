"""What users and their programs can see of a register. A release runs this file too, so it imports little."""

import hashlib
import io
import json
from pathlib import Path

from django.core import management
from django.urls import URLResolver, get_resolver

import riskregister
from core import calculations, tables
from core.access import System
from core.tables import exports

ROOT = Path(riskregister.__file__).parent.parent
ACTOR = System("tester")
COMMON_FLAGS = {"-h", "--help", "--version", "-v", "--verbosity", "--settings", "--pythonpath", "--traceback"}
COMMON_FLAGS |= {"--no-color", "--force-color", "--skip-checks"}


def surface():
    """For each command, table and route, the words that programs rely on."""
    return dict(sorted([*_commands(), *_tables(), *_routes(get_resolver().url_patterns)]))


def _commands():
    for name, app in management.get_commands().items():
        if (ROOT / app.partition(".")[0]).is_dir():
            parser = management.load_command_class(app, name).create_parser("riskregister", name)
            yield from _parser(f"command {name}", parser)


def _parser(title, parser):
    words, place = [], 0
    for action in parser._actions:
        place += not action.option_strings
        names = [name for name in action.option_strings or [f"argument{place}"] if name not in COMMON_FLAGS]
        words += [*names, *(f"{name}={choice}" for name in names[-1:] for choice in action.choices or ())]
        if isinstance(action.choices, dict):
            for choice, inner in action.choices.items():
                if hasattr(inner, "_actions"):
                    yield from _parser(f"{title} {choice}", inner)
    yield title, words


def _tables():
    for table in tables.tables():
        yield f"table {table.name}", [column.name for column in table.columns]
        if table.loadable:
            yield f"load {table.name}", [column.name for column in (*table.input_columns, *table.file_options)]


def _routes(patterns, path="/", namespace=""):
    for each in patterns:
        if isinstance(each, URLResolver):
            inner = f"{namespace}{each.namespace}:" if each.namespace else namespace
            yield from _routes(each.url_patterns, f"{path}{each.pattern}", inner)
        else:
            yield f"route {namespace}{each.name or each.pattern} {path}{each.pattern}", []


def migrations():
    """The checksum of each migration file."""
    files = sorted(ROOT.glob("*/migrations/[0-9]*.py"))
    return {str(file.relative_to(ROOT)): hashlib.sha256(file.read_bytes()).hexdigest() for file in files}


def exported():
    """Each table as `export --retired --format json` gives it."""
    found = {}
    for table in tables.tables():
        query, out = tables.Query.parse(table, [], retired=True), io.BytesIO()
        exports.write_rows(table.export_columns(query), table.rows(ACTOR, query), "json", out)
        found[table.name] = json.loads(out.getvalue())
    return found


def states():
    """For each calculation, the state of each subject's result."""
    return {
        each.name: {str(pk): str(status.state) for pk, status in calculations.statuses(each.name).items()}
        for each in calculations.calculations()
    }
