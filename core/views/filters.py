"""A list's address as a `Query`, and the controls that write that address."""

from dataclasses import dataclass

from django.http import QueryDict

from core.access import Actor
from core.intake import Boolean, Choice, Column, Date, DateTime, Raw, Text
from core.tables import Query, RecordTable, Table
from core.tables.columns import is_listed, lookup_of
from core.views.cells import heading, is_numeric

RESERVED = ("q", "sort", "retired", "page", "format")
MAX_OPTIONS = 200
_SIGNS = {"gte": "≥", "lte": "≤", "gt": ">", "lt": "<"}


def parameter(column_name: str) -> str:
    """The address's name for "this column equals"."""
    return f"{column_name}__eq" if column_name in RESERVED else column_name


def conditions(params: QueryDict) -> list[tuple[str, str]]:
    """A control that was left empty asks for nothing."""
    return [(key, text) for key, texts in params.lists() if key not in RESERVED for text in texts if text.strip()]


def query_of(table: Table, params: QueryDict) -> Query:
    """Raises InputError."""
    search, sort, retired = params.get("q", ""), params.get("sort", ""), params.get("retired") == "yes"
    return Query.parse(table, conditions(params), search=search, sort=sort, retired=retired)


@dataclass(frozen=True)
class Control:
    name: str
    label: str
    value: str
    options: list[tuple[str, str]]  # Value and label. Without any, the value is typed.
    hint: str = ""


@dataclass(frozen=True)
class FilterForm:
    main: list[Control]
    more: list[Control]
    hidden: list[tuple[str, str]]  # Conditions in the address that no control can show.
    chips: list[tuple[str, str]]  # Each condition in words, with the query string that drops it.


def _options(table: Table, actor: Actor, column: Column) -> list[tuple[str, str]]:
    if isinstance(column.kind, Choice | Boolean):
        values = column.kind.values if isinstance(column.kind, Choice) else ("yes", "no")
        return [(value, value.replace("_", " ")) for value in values]
    if isinstance(table, RecordTable) and column.name in table.filters and isinstance(column.kind, Text | Raw):
        used = table.visible(actor).order_by(lookup_of(column)).values_list(lookup_of(column), flat=True).distinct()
        names = list(used[: MAX_OPTIONS + 1])
        return [(name, name) for name in names if name] if len(names) <= MAX_OPTIONS else []
    return []


def _controls(table: Table, actor: Actor, column: Column, params: QueryDict) -> list[Control]:
    if is_numeric(column) or isinstance(column.kind, Date | DateTime):
        written_as = "YYYY-MM-DD hh:mm" if isinstance(column.kind, DateTime) else "YYYY-MM-DD"
        hint = "" if is_numeric(column) else written_as
        bounds = {f"{column.name}__gte": "from", f"{column.name}__lte": "to"}
        return [
            Control(name, f"{heading(column)} {word}", params.get(name, ""), [], hint) for name, word in bounds.items()
        ]
    name, options = parameter(column.name), _options(table, actor, column)
    value = params.get(name, "")
    if options and value and value not in dict(options):
        options.append((value, value))
    return [Control(name, heading(column), value, options, "equals")]


def filter_form(table: Table, actor: Actor, params: QueryDict) -> FilterForm:
    first = [table.column(name) for name in table.filters]
    rest = [column for column in table.columns if column not in first and is_listed(column)]
    main, more = (
        [each for column in part for each in _controls(table, actor, column, params)] for part in (first, rest)
    )
    shown = {(control.name, control.value) for control in main + more}
    headings = {column.name: heading(column) for column in table.columns}
    chips = []
    for key, text in conditions(params):
        name, _, comparison = key.partition("__")
        without = params.copy()
        without.setlist(key, [other for other in params.getlist(key) if other != text])
        without.pop("page", None)
        chips.append((f"{headings.get(name, name)} {_SIGNS.get(comparison, '=')} {text}", without.urlencode()))
    return FilterForm(main, more, [pair for pair in conditions(params) if pair not in shown], chips)
