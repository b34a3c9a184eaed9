"""An installation's rows for its workbook, and the names that the drop-downs offer."""

from typing import Any

from django.db.models import Q, QuerySet

from core.access import Actor
from core.errors import InputError
from core.tables import Query, RecordTable, Reference, Row
from core.tables.columns import lookup_of, path_of
from core.tables.listings import QuerysetRows
from core.text import fold, suggestion
from installations.models import Installation
from installations.workbook import sheets

MAX_CHOICES = 500


def installation_named(name: str, actor: Actor) -> Installation:
    known = {fold(each.name): each for each in Installation.objects.restrict(actor).defer("raw_row")}
    if fold(name) not in known:
        hint = suggestion(name, map(str, known.values())) or " `riskregister export installations` lists them."
        raise InputError(f'There is no installation "{name}".{hint}')
    found: Installation = known[fold(name)]
    return found


def rows_by_table(installation: Installation, actor: Actor) -> dict[RecordTable, list[Row]]:
    """What counts today: no retired record, and none that belongs to one."""
    found: dict[RecordTable, list[Row]] = {}
    named: dict[type, set[str]] = {}
    for table in reversed(sheets.sheet_tables()):  # So that a sheet knows which of its rows the later ones name.
        records = _own_records(table, installation, actor, named)
        found[table] = list(QuerysetRows(records, {each.name: lookup_of(each) for each in table.input_columns}))
        for column in sheets.references(table):
            named.setdefault(column.model, set()).update(row[column.name] for row in found[table])
    return found


def _own_records(
    table: RecordTable, installation: Installation, actor: Actor, named: dict[type, set[str]]
) -> QuerySet[Any]:
    if table.name == sheets.INSTALLATIONS:
        return table.visible(actor).filter(pk=installation.pk)
    records = table.queryset(actor, Query())
    if not table.model.owner:  # Reference data is everyone's: an old copy of it must not undo later corrections.
        return records.none()
    records = records.filter(**{table.model.owner: installation.operator_id})
    for reference in sheets.references(table):
        if reference.within and reference.required:
            records = records.filter(**{f"{path_of(reference)}__retired": False})
    if column := sheets.installation_column(table):
        for_all = Q() if column.name in sheets.implied_columns(table) else Q(**{path_of(column): None})
        return records.filter(Q(**{path_of(column): installation.pk}) | for_all)
    return records.filter(name__in=named[table.model]) if table.model in named else records


def choices(column: Reference, actor: Actor) -> list[str]:
    """The register's names for a column. None, if they are too many to choose from."""
    names = column.choices(actor).filter(retired=False).order_by(column.by).values_list(column.by, flat=True)
    found = [str(name) for name in names[: MAX_CHOICES + 1]]
    return found if len(found) <= MAX_CHOICES else []
