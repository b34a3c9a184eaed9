"""Where the inputs of two installations differ, table by table."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from controls.designs.services import parts
from core import tables
from core.access import Actor
from core.tables import Filter, Query, RecordTable
from core.tables.columns import as_text
from core.text import fold
from installations.models import Installation
from spills.budgets.selectors import loaded_sets
from spills.scenarios.selectors import code_order

PRESENT, ABSENT = "present", "absent"


class Difference(NamedTuple):
    table: str
    item: str
    first: Any
    second: Any


def _keyed(table: RecordTable, actor: Actor, installation: Installation) -> dict[str, tuple[str, dict[str, Any]]]:
    own = "name" if table.model is Installation else "installation"
    query = Query((Filter(table.column(own), "eq", (installation.name,)),))
    names = [each.name for each in table.input_columns if each.name not in (own, "design_option_of", *table.key)]
    found = {}
    for row in table.rows(actor, query):
        label = " / ".join(as_text(row[name]) for name in table.key if name != own and row[name] is not None)
        found[fold(label)] = label, {name: row[name] for name in names}
    return found


def _budgets(installation: Installation) -> dict[str, tuple[str, dict[str, Any]]]:
    found = {}
    for each in loaded_sets().filter(scenario__installation=installation, scenario__retired=False).defer("data"):
        label = f"{each.scenario.code} {'with' if each.response else 'without'} response"
        found[fold(label)] = label, {"runs": each.runs, "checksum": each.sha256[:12]}
    return found


def differences(first: Installation, second: Installation, actor: Actor) -> Iterator[Difference]:
    models = {Installation, *(model for model, _ in parts())}
    for table in tables.tables():
        if not (isinstance(table, RecordTable) and table.model in models):
            continue
        if table.model is Installation or any(each.name == "installation" for each in table.input_columns):
            yield from _between(table.title, _keyed(table, actor, first), _keyed(table, actor, second))
    yield from _between("Loaded oil budgets", _budgets(first), _budgets(second))


def _between(title: str, first: dict[str, Any], second: dict[str, Any]) -> Iterator[Difference]:
    for key in sorted(first.keys() | second.keys(), key=code_order):
        label = (first.get(key) or second[key])[0]
        if key not in first or key not in second:
            yield Difference(title, label, *(PRESENT if key in each else ABSENT for each in (first, second)))
            continue
        for name, value in first[key][1].items():
            if value != second[key][1][name]:
                yield Difference(title, f"{label}: {name}" if label else name, value, second[key][1][name])
