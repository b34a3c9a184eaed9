"""Reading the audit trail."""

from dataclasses import dataclass

from django.db.models import Exists, Max, OuterRef, Q, QuerySet

from core.access import NOTHING, Actor, is_administrator, owned_scope
from core.audit.schema import audited_models
from core.models import Audited, AuditEvent, AuditSeal


@dataclass(frozen=True)
class Head:
    """The end of the hash chain. Whoever keeps it can prove later that no event up to it was altered."""

    position: int
    hash: str

    def __str__(self) -> str:
        return f"{self.position}:{self.hash}"


@dataclass(frozen=True)
class Change:
    column: str  # In the database: a reference ends in _id and holds the record's number.
    before: object
    after: object


def head() -> Head:
    seal = AuditSeal.objects.order_by("position").last()
    return Head(seal.position, bytes(seal.hash).hex()) if seal else Head(0, "")


def events(actor: Actor) -> QuerySet[AuditEvent]:
    """The events of the rows that the actor may see, oldest first."""
    visible = AuditEvent.objects.order_by("id")
    if is_administrator(actor):
        return visible
    scope = NOTHING
    for model in audited_models():
        rows = _traceable(model, actor).order_by()
        if model.reference_data:  # Such a table can be large, and a page needs to look up only a few of its rows.
            scope |= Q(table_name=model._meta.db_table) & Exists(rows.filter(pk=OuterRef("row_id")))
        else:
            scope |= Q(table_name=model._meta.db_table, row_id__in=rows.values("pk"))
    return visible.filter(scope)


def _traceable(model: type[Audited], actor: Actor) -> QuerySet[Audited]:
    rows: QuerySet[Audited] = model.objects.restrict(actor)
    private = model.private_history and not is_administrator(actor)
    return rows.filter(owned_scope(actor, "view", model.owner)) if private else rows


def may_trace(record: Audited, actor: Actor) -> bool:
    """Whether an actor who sees the record also sees its events."""
    return not record.private_history or _traceable(type(record), actor).filter(pk=record.pk).exists()


def history(record: Audited) -> QuerySet[AuditEvent]:
    """One record's events, newest first."""
    return AuditEvent.objects.filter(table_name=record._meta.db_table, row_id=record.pk).order_by("-id")


def version(record: Audited) -> int:
    """A number that every change of the record raises, raw SQL included."""
    return history(record).aggregate(latest=Max("id"))["latest"] or 0


def changes(event: AuditEvent) -> list[Change]:
    """The columns whose value the event changed."""
    before, after = event.before or {}, event.after or {}
    return [
        Change(column, before.get(column), after.get(column))
        for column in {**before, **after}
        if column != "id" and before.get(column) != after.get(column)
    ]
