"""The audit trail as the rows of a table, at a cost that does not grow with its length."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import Any

from django.db.models import Case, CharField, F, Q, QuerySet, Value, When

from core import audit
from core.access import Actor, is_administrator
from core.audit.schema import audited_models
from core.audit.trail import latest_events
from core.intake import Choice, Column, DateTime, Integer, Raw, Text
from core.models import AuditEvent, Result
from core.tables.base import Preview, Row, Rows
from core.tables.columns import Field, as_text, lookup_of
from core.tables.listings import ModelTable, QuerysetRows, condition_of, table_of
from core.tables.query import Query

MOST_BY_TABLE = 3000  # Up to this many of the latest events are found table by table.


def _public_name(model: Any) -> str:
    table = table_of(model)
    return table.name if table else str(model._meta.verbose_name_plural).replace(" ", "-")


def with_keys(rows: Iterable[Row]) -> Iterator[Row]:
    """Fill in each event's key: today's natural key of its record, or its number where it has none."""
    models = {_public_name(model): model for model in audited_models()}
    remaining = iter(rows)
    while batch := list(islice(remaining, 2000)):
        keys = {}
        for name in {row["table"] for row in batch} & models.keys():
            table, ids = table_of(models[name]), {row["row_id"] for row in batch if row["table"] == name}
            lookups = [lookup_of(table.column(each)) for each in table.key] if table else []
            lookups = lookups or [getattr(models[name], "USERNAME_FIELD", "pk")]
            for pk, *values in models[name].objects.filter(pk__in=ids).values_list("pk", *map(F, lookups)):
                keys[name, pk] = " / ".join(map(as_text, values))
        for row in batch:
            yield row | {"key": keys.get((row["table"], row["row_id"]), f"#{row['row_id']}")}


def _named(events: QuerySet[Any]) -> QuerySet[Any]:
    names = [When(table_name=model._meta.db_table, then=Value(_public_name(model))) for model in audited_models()]
    return events.annotate(table=Case(*names, default=F("table_name"), output_field=CharField()))


class AuditRows(Rows):
    ahead = 500

    def __init__(self, actor: Actor, query: Query) -> None:
        super().__init__(lambda: with_keys(self._events))
        self._actor, self._query = actor, query

    @cached_property
    def _events(self) -> Rows:
        return QuerysetRows(Events().queryset(self._actor, self._query), _EVENT_LOOKUPS)

    def _numbers(self, start: int, most: int) -> list[int]:
        actor, query = self._actor, self._query
        by_table = [each for each in query.filters if each.column.name == "table"]
        models = [model for model in audited_models() if all(each.matches(_public_name(model)) for each in by_table)]
        # An administrator also sees the events of tables that an upgrade has dropped.
        only_these = not is_administrator(actor) or (
            len(models) == 1 and [len(each.values) for each in by_table] == [1]
        )
        if only_these and query.sort == "-time" and not query.search and most <= MOST_BY_TABLE:
            others = Q(*(condition_of(each) for each in query.filters if each not in by_table))
            return latest_events(actor, models, others, most)[start:]
        return list(Events().queryset(actor, query).values_list("pk", flat=True)[start:most])

    def preview(self, start: int, stop: int) -> Preview | None:
        """Counting a million events within an operator's scope takes far longer than finding the latest."""
        pks = self._numbers(start, stop + self.ahead + 1)
        if not pks:
            return None if start else Preview([], 0, False)
        on_page = _named(AuditEvent.objects.filter(pk__in=pks[: stop - start]))
        rows = {row["_pk"]: row for row in with_keys(QuerysetRows(on_page, _EVENT_LOOKUPS)[:])}
        count, most = start + len(pks), stop + self.ahead
        return Preview([rows[pk] for pk in pks[: stop - start]], min(count, most), count > most)

    def __getitem__(self, part: slice) -> list[Row]:
        return list(with_keys(self._events[part]))

    def count(self) -> int:
        return self._events.count()


class Events(ModelTable):
    """The audit table without its key, which no single query can give."""

    model = Result  # Stands in for AuditEvent, which is not audited itself; only ``visible`` supplies rows.
    name = "audit"
    ordering = ("pk",)
    columns = (
        Column("time", DateTime()),
        Column("user", Text()),
        Column("table", Text()),
        Column("action", Choice(("insert", "update", "delete", "schema"))),
        Field("before", Raw(), required=False, listed=False, help="The whole row, as JSON."),
        Field("after", Raw(), required=False, listed=False, help="The whole row, as JSON."),
        Column("reason", Raw(), required=False),
        Column("channel", Choice(("web", "command", "worker", "migration", "sql", "api"))),
        Column("row_id", Integer(), help="The record's number, which a new name does not change."),
        Field("position", Integer(), path="seal__position", help="In the hash chain."),
    )

    def visible(self, actor: Actor) -> QuerySet[Any]:
        return _named(audit.events(actor))

    def queryset(self, actor: Actor, query: Query) -> QuerySet[Any]:
        events = super().queryset(actor, query)
        for each in query.filters:
            if each.column.name == "table" and each.operator == "eq":  # Said again in a way that an index can serve.
                known = {model._meta.db_table for model in audited_models() if each.matches(_public_name(model))}
                events = events.filter(table_name__in=known | {str(name).lower() for name in each.values})
        return events


_EVENT_LOOKUPS = {column.name: lookup_of(column) for column in Events.columns} | {"_pk": "pk"}
