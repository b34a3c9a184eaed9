"""The tables of the core itself."""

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
from core.models import AuditEvent, Organisation, Result, SourceFile
from core.tables.base import Glimpse, Row, Rows, Table, register, table_of
from core.tables.columns import Field, as_text, lookup_of
from core.tables.model import ModelTable, QuerysetRows, condition_of
from core.tables.query import ALL, Query
from core.tables.records import RecordTable

GROUP = "Records"
MOST_BY_TABLE = 3000  # Up to this many of the latest events are found table by table.


@register
class Organisations(RecordTable):
    name = "organisations"
    title = "Organisations"
    help = "Operators and authorities. Site administrators keep this table."
    group = GROUP
    model = Organisation
    key = ("name",)
    columns = (Column("name", Text()), Column("kind", Choice(tuple(Organisation.Kind.values))))

    def check(self, record: Organisation) -> Iterable[tuple[str, str]]:
        # Its users' roles and everything that it owns depend on the kind.
        if record.pk and Organisation.objects.filter(pk=record.pk).exclude(kind=record.kind).exists():
            yield "kind", "cannot change. Retire the organisation and create another"


@register
class SourceFiles(ModelTable):
    name = "source-files"
    title = "Source files"
    help = "Every file that changed the register, as it was loaded."
    group = GROUP
    model = SourceFile
    key = ("name",)
    ordering = ("-pk",)
    filters = ("table",)
    columns = (
        Column("name", Text(max_length=255)),
        Column("table", Text()),
        Column("loaded_at", DateTime()),
        Column("loaded_by", Text()),
        Column("size_bytes", Integer()),
        Column("sha256", Text()),
        Field("report", Raw(), listed=False),
    )


@register
class Results(ModelTable):
    name = "results"
    title = "Result history"
    help = "Every result that was ever computed, with the fingerprint of its inputs."
    group = GROUP
    model = Result
    key = ("calculation", "subject_id")
    ordering = ("-pk",)
    filters = ("calculation",)
    columns = (
        Column("calculation", Text()),
        Column("subject_id", Integer(), help="The number of the record that the result is about."),
        Column("computed_at", DateTime()),
        Column("method_version", Text()),
        Column("seed", Integer(), required=False),
        Column("audit_position", Integer(), help="The head of the audit chain when the inputs were read."),
        Column("fingerprint", Text()),
    )


def _public_name(model: Any) -> str:
    table = table_of(model)
    return table.name if table else str(model._meta.verbose_name_plural).replace(" ", "-")


def _with_keys(rows: Iterable[Row]) -> Iterator[Row]:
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


class _AuditRows(Rows):
    ahead = 500

    def __init__(self, actor: Actor, query: Query) -> None:
        super().__init__(lambda: _with_keys(self._events))
        self._actor, self._query = actor, query

    @cached_property
    def _events(self) -> Rows:
        return QuerysetRows(_Events().queryset(self._actor, self._query), _EVENT_LOOKUPS)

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
        return list(_Events().queryset(actor, query).values_list("pk", flat=True)[start:most])

    def glimpse(self, start: int, stop: int) -> Glimpse | None:
        """Counting a million events within an operator's scope takes far longer than finding the latest."""
        pks = self._numbers(start, stop + self.ahead + 1)
        if not pks:
            return None if start else Glimpse([], 0, False)
        on_page = _named(AuditEvent.objects.filter(pk__in=pks[: stop - start]))
        rows = {row["_pk"]: row for row in _with_keys(QuerysetRows(on_page, _EVENT_LOOKUPS)[:])}
        count, most = start + len(pks), stop + self.ahead
        return Glimpse([rows[pk] for pk in pks[: stop - start]], min(count, most), count > most)

    def __getitem__(self, part: slice) -> list[Row]:
        return list(_with_keys(self._events[part]))

    def count(self) -> int:
        return self._events.count()


class _Events(ModelTable):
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


_EVENT_LOOKUPS = {column.name: lookup_of(column) for column in _Events.columns} | {"_pk": "pk"}


@register
class Audit(Table):
    name = "audit"
    title = "Audit trail"
    help = "Every change of the register: who, when, what and why."
    group = GROUP
    filters = ("table", "user", "action", "time")
    columns = (*_Events.columns[:3], Column("key", Raw(), help="The record's natural key today."), *_Events.columns[3:])

    def generate(self, actor: Actor, query: Query) -> Iterable[Row]:
        return _with_keys(_Events().rows(actor, Query(tuple(f for f in query.filters if f.column.name != "key"))))

    def rows(self, actor: Actor, query: Query = ALL) -> Rows:
        if query.sort.removeprefix("-") == "key" or any(each.column.name == "key" for each in query.filters):
            return super().rows(actor, query)
        return _AuditRows(actor, query)
