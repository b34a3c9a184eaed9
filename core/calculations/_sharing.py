"""Whose part a worker takes next. Organisations share the workers equally, and short work goes first."""

import random
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from django.db.models import Count, Q, QuerySet

from core.calculations.base import calculation
from core.models import Part

SHORT_PARTS = 30  # A part takes a few seconds, so this is a minute or two of work.


@dataclass(frozen=True)
class _Waiting:
    job_id: int
    organisation_id: int | None  # None for reference data, which shares one turn.
    parts: int  # Those that are not done, whether or not a worker has them.
    running: int


def jobs_in_turn(open_parts: QuerySet[Part], held: Collection[int]) -> list[int]:
    """The jobs that have a free part, the most deserving first. ``held`` are the parts that workers have now.

    The organisation with the fewest workers comes first. Among equals, one with little work in all goes before the
    others, which draw lots: no state is kept, and a single worker still alternates. Within an organisation, the job
    with the fewest parts left comes first.
    """
    waiting = _waiting(open_parts, held)
    running: Counter[int | None] = Counter()
    parts: Counter[int | None] = Counter()
    for each in waiting:
        running[each.organisation_id] += each.running
        parts[each.organisation_id] += each.parts
    turn = {each: (running[each], parts[each] > SHORT_PARTS, random.random()) for each in parts}
    waiting.sort(key=lambda each: (turn[each.organisation_id], each.parts, each.job_id))
    return [each.job_id for each in waiting if each.parts > each.running]


def _waiting(open_parts: QuerySet[Part], held: Collection[int]) -> list[_Waiting]:
    counted = open_parts.values_list("job__calculation", "job__subject_id", "job_id").annotate(
        parts=Count("pk"), running=Count("pk", filter=Q(pk__in=[0, *held]))
    )
    by_calculation: dict[str, list[Any]] = defaultdict(list)
    for name, *rest in counted:
        by_calculation[name].append(rest)
    waiting = []
    for name, jobs in by_calculation.items():
        model = calculation(name).model
        subjects = model.objects.filter(pk__in=[subject_id for subject_id, *_ in jobs])
        organisations = dict(subjects.values_list("pk", model.owner)) if model.owner else {}
        for subject_id, job_id, parts, running in jobs:
            waiting.append(_Waiting(job_id, organisations.get(subject_id), parts, running))
    return waiting
