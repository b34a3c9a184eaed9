"""All declarations as one graph: the tables that each calculation reads, the results it needs, and who needs it."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from graphlib import TopologicalSorter
from typing import Any

from django.apps import apps
from django.core.exceptions import AppRegistryNotReady
from django.db.models import Q

from core.calculations.base import Calculation, calculations
from core.models import Audited, Job


@dataclass(frozen=True)
class Node:
    """Each lookup leads from the subject of the one that reads to what it reads. None stands for any row."""

    calculation: Calculation[Any]
    tables: Mapping[type[Audited], str | None]
    needs: Mapping[str, str | None]
    dependants: Mapping[str, str | None]


def graph() -> Mapping[str, Node]:
    """By name, each calculation after those that it needs. Raises graphlib.CycleError if some need each other."""
    if not apps.ready:
        raise AppRegistryNotReady("The graph of calculations is resolved only once every app has declared its part.")
    return _resolve(tuple(calculations()))


@lru_cache(maxsize=1)
def _resolve(declarations: tuple[Calculation[Any], ...]) -> Mapping[str, Node]:
    by_name = {each.name: each for each in declarations}
    tables: dict[str, dict[type[Audited], str | None]] = {name: {} for name in by_name}
    needs: dict[str, dict[str, str | None]] = {name: {} for name in by_name}
    dependants: dict[str, dict[str, str | None]] = {name: {} for name in by_name}
    for name, declared in by_name.items():
        for watched, lookup in declared.watches.items():
            if not isinstance(watched, str):
                tables[name][watched] = lookup
            elif watched in by_name:  # `riskregister check` names any other.
                needs[name][watched] = dependants[watched][name] = lookup
    order = TopologicalSorter(needs).static_order()
    return {name: Node(by_name[name], tables[name], needs[name], dependants[name]) for name in order}


def subjects_of(declared: Calculation[Any], *conditions: Q) -> set[int]:
    """With its former subjects: a change may be what ended one, and its dependants must learn of that."""
    current = declared.subjects().order_by().values("pk")
    former = Job.objects.filter(calculation=declared.name).values("subject_id")
    subjects = declared.model.objects.filter(Q(pk__in=current) | Q(pk__in=former), *conditions)
    return set(subjects.order_by().values_list("pk", flat=True))


def affected(
    declared: Calculation[Any], watched: type[Audited] | str, lookup: str | None, pks: Collection[int]
) -> set[int]:
    """The subjects that may read these rows of a table, or a calculation's results about these subjects."""
    return subjects_of(declared, declared.readers_of(watched) if lookup is None else Q(**{f"{lookup}__in": pks}))


def dependants_of(name: str, subject_id: int) -> Iterator[tuple[str, set[int]]]:
    """Each calculation that needs this result, with its subjects that may."""
    nodes = graph()
    for dependant, lookup in nodes[name].dependants.items():
        if subjects := affected(nodes[dependant].calculation, name, lookup, [subject_id]):
            yield dependant, subjects
