"""A table whose rows are a model's rows."""

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

from django.db.models import F, Q, QuerySet

from core.access import NOTHING, Actor
from core.intake import Choice, Column, Raw, Text
from core.models import Audited, Record
from core.tables.base import Row, Rows, Table, tables
from core.tables.columns import lookup_of
from core.tables.query import ALL, Filter, Query


class QuerysetRows(Rows):
    def __init__(self, queryset: QuerySet[Any], lookups: dict[str, str]) -> None:
        self._names = list(lookups)
        self._values = queryset.values_list(*(F(lookup) for lookup in lookups.values()))

    def _row(self, values: Sequence[Any]) -> Row:
        return {name: None if value == "" else value for name, value in zip(self._names, values, strict=True)}

    def __iter__(self) -> Iterator[Row]:
        return map(self._row, self._values.iterator(chunk_size=2000))

    def __getitem__(self, part: slice) -> list[Row]:
        return [self._row(values) for values in self._values[part]]

    def count(self) -> int:
        return self._values.count()


def _is_text(column: Column) -> bool:
    return isinstance(column.kind, Text | Choice | Raw)


def condition_of(each: Filter) -> Q:
    lookup, condition = lookup_of(each.column), NOTHING
    for value in each.values:
        if value is None:
            condition |= Q(**{f"{lookup}__isnull": True})
            condition |= Q(**{lookup: ""}) if _is_text(each.column) else NOTHING
        elif each.operator == "eq":
            condition |= Q(**{f"{lookup}__iexact" if _is_text(each.column) else lookup: value})
        else:
            condition |= Q(**{f"{lookup}__{each.operator}": value})
    return condition


class ModelTable(Table):
    model: ClassVar[type[Audited]]
    ordering: ClassVar[tuple[str, ...]] = ()  # ORM lookups; the key's by default.

    def visible(self, actor: Actor) -> QuerySet[Any]:
        """The records that the actor may see, retired ones too. Annotate here what a column's path needs."""
        visible: QuerySet[Any] = self.model.objects.restrict(actor)
        return visible

    def queryset(self, actor: Actor, query: Query) -> QuerySet[Any]:
        records = self.visible(actor).filter(*map(condition_of, query.filters))
        if issubclass(self.model, Record) and not query.retired:
            records = records.filter(retired=False)
        if query.search:
            found = [Q(**{f"{lookup_of(each)}__icontains": query.search}) for each in self.columns if _is_text(each)]
            records = records.filter(Q(NOTHING, *found, _connector=Q.OR))
        order: list[Any] = list(self.ordering or (lookup_of(self.column(name)) for name in self.key))
        if query.sort:
            lookup = lookup_of(self.column(query.sort.removeprefix("-")))
            # Said of a column that is never empty, NULLS LAST would only keep its index from being used.
            filled = any(each.name == lookup and not each.null for each in records.model._meta.concrete_fields)
            direction = F(lookup).desc if query.sort.startswith("-") else F(lookup).asc
            order.insert(0, direction(nulls_last=None if filled else True))
        return records.order_by(*order, "pk")

    def rows(self, actor: Actor, query: Query = ALL) -> Rows:
        lookups = {column.name: lookup_of(column) for column in self.export_columns(query)} | {"_pk": "pk"}
        if issubclass(self.model, Record):
            lookups["_retired"] = "retired"
        return QuerysetRows(self.queryset(actor, query), lookups)

    def row(self, actor: Actor, pk: int) -> Row:
        """One record as a row. Raises the model's DoesNotExist if the actor may not see it."""
        lookups = {column.name: lookup_of(column) for column in self.columns}
        for row in QuerysetRows(self.visible(actor).filter(pk=pk), lookups)[:1]:
            return row
        raise self.model.DoesNotExist


def table_of(model: type[Audited]) -> Table | None:
    """The first table that lists this model's rows."""
    return next((each for each in tables() if isinstance(each, ModelTable) and each.model is model), None)
