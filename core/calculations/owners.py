"""Which record a row belongs to, so that an edit of one installation leaves the others' results confirmed.

Here, a row's owner is the last record on the model's ``owner`` path before the organisation. A barrier test's owner is
its installation.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any

from django.db.models import F

from core.audit.schema import audited_models
from core.calculations.base import calculations
from core.db import fetch
from core.models import Result

# Per table: its changed rows, and the columns that an update changed; "id" stands for a deletion.
_EVENTS = """
    SELECT table_name, array_agg(DISTINCT row_id), array_agg(DISTINCT key) FILTER (WHERE key IS NOT NULL)
    FROM (SELECT event_id FROM core_auditseal WHERE position > %s AND position <= %s) seal,
    LATERAL (SELECT * FROM core_auditevent WHERE id = event_id OFFSET 0) event
    LEFT JOIN LATERAL (SELECT key FROM jsonb_each(before) WHERE after -> key IS DISTINCT FROM value) changed ON true
    GROUP BY table_name
"""


def owner_of(model: Any) -> tuple[Any, str]:
    """The model of its rows' owner, and the lookup of that owner's primary key. None for rows that have no owner."""
    if not getattr(model, "owner", ""):
        return None, ""
    steps = model.owner.split("__")[:-1]
    for step in steps:
        model = model._meta.get_field(step).related_model
    return model, "__".join([*steps, "pk"])


def owners(model: Any, pks: Collection[int]) -> dict[int, str]:
    """The owner of each of these rows, as text. A row that has none is left out."""
    owner, lookup = owner_of(model)
    found = model.objects.filter(pk__in=pks).order_by().values_list("pk", F(lookup)) if owner else ()
    return {pk: f"{owner._meta.db_table}:{number}" for pk, number in found if number is not None}


def results_of(name: str) -> str:
    """Stands for one calculation's results where tables are named."""
    return f"{Result._meta.db_table}:{name}"


def _links(model: Any) -> list[Any]:
    """Its references to rows that have the same kind of owner."""
    owner = owner_of(model)[0]
    return [each for each in model._meta.concrete_fields if owner and owner_of(each.related_model)[0] is owner]


def _cross_referring(models: Collection[Any]) -> Iterator[str]:
    """The owners that refer to each other's rows, as after an element was moved and its binding was not."""
    for model in models:
        owner, own = owner_of(model)
        for link in _links(model):
            if not own.startswith(f"{link.name}__"):
                other = f"{link.name}__{owner_of(link.related_model)[1]}"
                rows = model.objects.filter(**{f"{link.name}__isnull": False}).exclude(**{other: F(own)})
                for pair in rows.order_by().values_list(F(own), F(other)).distinct():
                    yield from (f"{owner._meta.db_table}:{number}" for number in pair)


@dataclass
class Changes:
    """What a stretch of the audit chain touched."""

    tables: set[str] = field(default_factory=set)
    owners: set[str] = field(default_factory=set)
    of_unknown_owner: set[str] = field(default_factory=set)  # The tables with a changed row whose owner is not known.

    def add(self, table: str, model: Any, pks: Collection[int]) -> None:
        found = owners(model, pks)
        self.tables.add(table)
        self.owners.update(found.values())
        if len(found) < len(pks):
            self.of_unknown_owner.add(table)


def changes_between(start: int, end: int) -> Changes | None:
    """None if a row was deleted or moved, so that nobody can tell any more whose inputs it was."""
    changes, declared = Changes(), {each.name: each.model for each in calculations()}
    in_use = {owner_of(model)[0] for model in declared.values()} - {None}
    owned = {model._meta.db_table: model for model in audited_models() if owner_of(model)[0] in in_use}
    for table, pks, columns in fetch(_EVENTS, [start, end]):
        if model := owned.get(table):
            if {"id", *(link.column for link in _links(model))} & set(columns or ()):
                return None
            changes.add(table, model, pks)
            continue
        changes.tables.add(table)
        if table == Result._meta.db_table:
            if columns:
                return None
            subjects = defaultdict(set)
            for name, pk in Result.objects.filter(pk__in=pks).values_list("calculation", "subject_id"):
                subjects[name].add(pk)
            for name in subjects.keys() & declared.keys():
                changes.add(results_of(name), declared[name], subjects[name])
    if changes.owners and changes.owners & (cross_referring := set(_cross_referring(owned.values()))):
        changes.owners |= cross_referring
    return changes
