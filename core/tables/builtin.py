"""The tables of the core itself."""

from collections.abc import Iterable

from core.access import Actor
from core.intake import Choice, Column, DateTime, Integer, Raw, Text
from core.models import Organisation, Result, SourceFile
from core.tables.base import Row, Rows, Table, register
from core.tables.columns import Field
from core.tables.listings import ModelTable
from core.tables.query import ALL, Query
from core.tables.records import RecordTable
from core.tables.trail import AuditRows, Events, with_keys

GROUP = "Records"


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


@register
class Audit(Table):
    name = "audit"
    title = "Audit trail"
    help = "Every change of the register: who, when, what and why."
    group = GROUP
    filters = ("table", "user", "action", "time")
    columns = (*Events.columns[:3], Column("key", Raw(), help="The record's natural key today."), *Events.columns[3:])

    def generate(self, actor: Actor, query: Query) -> Iterable[Row]:
        return with_keys(Events().rows(actor, Query(tuple(f for f in query.filters if f.column.name != "key"))))

    def rows(self, actor: Actor, query: Query = ALL) -> Rows:
        if query.sort.removeprefix("-") == "key" or any(each.column.name == "key" for each in query.filters):
            return super().rows(actor, query)
        return AuditRows(actor, query)
