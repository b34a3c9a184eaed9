"""What `riskregister check` finds wrong with the declarations of tables and calculations. It reads no database.

Most of these faults would otherwise be silent, or would show only in a worker's log.
"""

from collections.abc import Iterable, Iterator
from graphlib import CycleError
from typing import Any

from django.apps import apps
from django.core import checks
from django.core.exceptions import FieldDoesNotExist

from core.calculations import Calculation, calculation, calculations
from core.calculations._graph import graph
from core.models import Audited, Organisation
from core.tables import ModelTable, RecordTable, Reference, ResultTable, Table, tables
from core.tables.columns import path_of
from core.text import suggestion


def declarations(**_: Any) -> list[checks.CheckMessage]:
    faults = [
        *_unregistered(Table, tables()),
        *_unregistered(Calculation, calculations()),
        *((type(each), fault) for each in tables() for fault in _of_table(each)),
        *((type(each), fault) for each in calculations() for fault in _of_calculation(each)),
        *_circles(),
    ]
    return [checks.Error(fault, obj=f"{kind.__module__}.{kind.__name__}", id="core.E001") for kind, fault in faults]


def _unregistered(base: type, registered: Iterable[Any]) -> Iterator[tuple[type, str]]:
    """A copied declaration that keeps its name takes the original's place."""
    holders = {each.name: type(each) for each in registered}
    kinds: list[type] = base.__subclasses__()
    for kind in kinds:
        if {"name", "title"} <= vars(kind).keys() and apps.get_containing_app_config(kind.__module__):
            name = vars(kind)["name"]
            if name not in holders:
                yield kind, "Decorate it with @register."
            elif holders[name] is not kind:
                yield kind, f'{holders[name].__name__} has the name "{name}" too. Rename one.'
        yield from _unregistered(kind, registered)


def _of_table(table: Table) -> Iterator[str]:
    names = [column.name for column in table.columns]
    for name in dict.fromkeys((*table.key, *table.filters)):
        if name not in names:
            yield f'Its key or filters name "{name}", which is none of its columns.{suggestion(name, names)}'
    known = [each.name for each in calculations()]
    if isinstance(table, ResultTable) and table.calculation not in known:
        yield f'There is no calculation "{table.calculation}".{suggestion(table.calculation, known)}'
    if isinstance(table, ModelTable):
        yield from _of_owner(table.model)
    if isinstance(table, RecordTable):
        fields = [each.name for each in table.model._meta.concrete_fields]
        for column in table.input_columns:
            path = path_of(column)
            if path not in fields and not (isinstance(column, Reference) and "__" in path):
                yield (
                    f'The column "{column.name}" would not be stored: {table.model.__name__} has no field "{path}".'
                    f"{suggestion(path, fields)} Add the field, or declare a Field with a path or as read_only."
                )


def _of_owner(model: type[Audited]) -> Iterator[str]:
    has_own_scope = any("scope" in vars(kind) for kind in model.__mro__ if kind is not Audited)
    if model.owner and _end_of(model, model.owner) is not Organisation:
        yield f'{model.__name__}.owner must lead to an Organisation, and "{model.owner}" does not.'
    elif not (model.owner or model.reference_data or has_own_scope):
        yield f"Only site administrators would see its rows. Give {model.__name__} an owner, or reference_data = True."


def _of_calculation(declared: Calculation[Any]) -> Iterator[str]:
    subjects = {each.name: each.model for each in calculations()}
    if not hasattr(declared, "version"):
        yield "Name the methods of riskcalc that it runs, or give it a revision."
    for model in declared.unwatched.keys() & declared.watches.keys():
        yield f"{model.__name__} is both in its watches and in unwatched."
    for watched, lookup in declared.watches.items():
        target = subjects.get(watched) if isinstance(watched, str) else watched
        if target is None:
            yield f'It watches "{watched}", which is no calculation.{suggestion(str(watched), subjects)}'
        elif lookup is not None and _end_of(declared.model, lookup) is not target:
            yield f'In its watches, "{lookup}" does not lead from {declared.model.__name__} to {target.__name__}.'


def _circles() -> Iterator[tuple[type, str]]:
    try:
        graph()
    except CycleError as error:
        names = error.args[1]
        yield type(calculation(names[0])), f"These calculations need each other: {', '.join(names[1:])}."


def _end_of(model: Any, lookup: str) -> Any:
    """The model that a lookup leads to, or None."""
    try:
        for step in lookup.split("__"):
            model = model and (model if step == "pk" else model._meta.get_field(step).related_model)
    except FieldDoesNotExist:
        return None
    return model
