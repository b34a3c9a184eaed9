"""Reading the audit trail."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import Exists, Max, OuterRef, Q, QuerySet

from core.access import NOTHING, Actor, is_administrator, owned_scope
from core.audit.schema import audited_models
from core.db import fetch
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
        scope |= Q(table_name=model._meta.db_table) & _rows_of(model, actor)
    return visible.filter(scope)


def latest_events(actor: Actor, models: Iterable[type[Audited]], condition: Q, most: int) -> list[int]:
    """The numbers of the latest events that ``events`` would give of these tables.

    Each table is asked alone, so that none of the million events that the actor may not see is looked at.
    """
    tables = {model._meta.db_table: model for model in models}
    used = "SELECT name FROM unnest(%s::text[]) name WHERE EXISTS (SELECT FROM core_auditevent WHERE table_name = name)"
    chosen, parts = AuditEvent.objects.filter(condition).values_list("id", "time"), []
    for (name,) in fetch(used, [list(tables)]):
        if tables[name].reference_data or is_administrator(actor):
            # Given "=", the planner drops the name from the order, and walks back through every table's events.
            own = chosen.filter(table_name__range=(name, name)).order_by("-table_name", "-time", "id")
        else:
            own = chosen.filter(table_name=name).order_by("-time", "id")
        parts.append(own.filter(_rows_of(tables[name], actor))[:most])
    found = parts[0].union(*parts[1:], all=True) if len(parts) > 1 else parts[0] if parts else ()
    return [pk for pk, _ in sorted(sorted(found), key=lambda event: event[1], reverse=True)[:most]]


def _rows_of(model: type[Audited], actor: Actor) -> Q:
    """Of one table's events, those that the actor may see."""
    if is_administrator(actor):
        return Q()
    rows = _traceable(model, actor).order_by()
    # Reference data can be large, and a page needs to look up only a few of its rows.
    return Q(Exists(rows.filter(pk=OuterRef("row_id")))) if model.reference_data else Q(row_id__in=rows.values("pk"))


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
