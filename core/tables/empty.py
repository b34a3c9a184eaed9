"""Why a query found no rows, and what to do about it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from core import calculations
from core.access import Actor
from core.intake import Text
from core.tables.base import Table, tables
from core.tables.columns import as_text, lookup_of
from core.tables.listings import ModelTable
from core.tables.query import MOST_READ, Filter, Query
from core.tables.results import ResultTable
from core.text import fold, suggestion

MOST_LISTED = 8
HOW_TO_LOAD = "`riskregister tables {0}` lists the columns, and `riskregister load {0} FILE` loads them."


def why_empty(table: Table, actor: Actor, query: Query) -> list[str]:
    if isinstance(table, ModelTable) and not query.retired and table.rows(actor, replace(query, retired=True))[:1]:
        return ["Only retired records match. --retired includes them."]
    causes = list(_unknown_values(table, actor, query))
    if causes or (query.filters and (table.reads_past or table.rows(actor, Query())[:1])):
        return [" ".join(["No row matches --where.", *causes])]
    if table.loadable:
        return [f"{table.name} has no rows. {HOW_TO_LOAD.format(table.name)}"]
    return [f"{table.name} has no rows. {_needs(table)}"]


def _needs(table: Table) -> str:
    needs = table.needs
    if isinstance(table, ResultTable):
        needs = needs or calculations.calculation(table.calculation).needs
    return f"{needs} {HOW_TO_LOAD.format('TABLE')}" if needs else table.help


def _unknown_values(table: Table, actor: Actor, query: Query) -> Iterator[str]:
    for each in query.filters:
        name = each.column.name
        if each.operator != "eq" or not isinstance(each.column.kind, Text):
            continue
        if isinstance(table, ResultTable) and name == table.subject_column and table.has_plain_subjects:
            model = calculations.calculation(table.calculation).model
            known = [str(record) for record in model.objects.restrict(actor)]
            if not unmatched(each, known) and not table.rows(actor, Query((each,)))[:1]:
                yield f"{' and '.join(map(as_text, each.values))} has no rows in {table.name}. {_needs(table)}"
                return
        elif table.reads_past:
            # Its filters say what to compute, so only the records that one names give values to compare with.
            records = (other for other in tables() if other.name == f"{name}s")
            known = [value for other in records for value in _values(other, actor, Query(), "name")]
        elif isinstance(table, ModelTable):
            found = table.queryset(actor, Query()).values_list(lookup := lookup_of(each.column), flat=True)
            known = [str(value) for value in found.order_by(lookup).distinct()[:MOST_READ] if value]
        else:
            # The other filters may be all that keeps a large table quick to read, so they are tried first.
            others = replace(query, filters=tuple(other for other in query.filters if other is not each))
            known = _values(table, actor, others, name) or _values(table, actor, Query(), name)
        yield from (_unknown(name, value, known) for value in unmatched(each, known) if known)


def _values(table: Table, actor: Actor, query: Query, name: str) -> list[str]:
    return list(dict.fromkeys(row[name] for row in islice(table.rows(actor, query), MOST_READ) if row.get(name)))


def unmatched(wanted: Filter, found: Iterable[object]) -> list[str]:
    """The filter's values that are not among those found."""
    present = {fold(as_text(each)) for each in found}
    return [as_text(each) for each in wanted.values if each is not None and fold(as_text(each)) not in present]


def _unknown(name: str, value: str, known: list[str]) -> str:
    listed = ", ".join(known[:MOST_LISTED]) + (", …" if len(known) > MOST_LISTED else "")
    if "=" in value[1:] or ("," in value and not suggestion(value, known)):
        return f'Found no {name} "{value}". Repeat --where for each condition and each value.'
    return f'Found no {name} "{value}".{suggestion(value, known) or f" There are: {listed}."}'
