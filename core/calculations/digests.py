"""A few facts from the fresh results of hundreds of subjects, without reading every result for every page."""

import json
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from core.calculations.base import CalculationName, calculation
from core.calculations.reading import confirmations_in_use
from core.calculations.status import Status, judged_so_far
from core.db import fetch
from core.models._contents import Output

T = TypeVar("T")
# Lists go as text: the driver adapts a list item by item, which costs more than the query.
_OUTPUTS = """
    SELECT subject_id, fingerprint, CASE WHEN fingerprint <> ALL(string_to_array(%s, ',')) THEN output_json END
    FROM core_result WHERE id = ANY(string_to_array(%s, ',')::bigint[])
"""


@dataclass(frozen=True)
class Survey(Generic[T]):
    """By the subject's primary key. One that is in none of these is not covered by the calculation."""

    fresh: dict[int, T]
    behind: dict[int, Status]
    unchecked: set[int]  # Neither confirmed by a worker nor judged in this reading.


class Digests(Generic[T]):
    """Keeps ``digest(output)`` of each subject's last result in this process. Equal fingerprints have equal outputs."""

    def __init__(self, name: CalculationName[Any, Output], digest: Callable[[Output], T]) -> None:
        self.name: str = name
        self._digest: Callable[[Any], T] = digest
        self._kept: dict[int, tuple[str, T]] = {}

    def survey(self, pks: Collection[int]) -> Survey[T]:
        """It judges nothing itself: call it inside ``viewing``, after ``not_fresh``."""
        confirmations, wanted = confirmations_in_use(), set(pks)
        held = confirmations.results(self.name, None) if confirmations else {}
        subjects = calculation(self.name).subjects().prefetch_related(None).order_by().values_list("pk", flat=True)
        covered = wanted.intersection(held if confirmations and confirmations.lists_every_subject else subjects)
        judged = {each.subject.pk: each for each in judged_so_far() if each.calculation.name == self.name}
        held |= {pk: each.result.pk if each.result else None for pk, each in judged.items()}
        fresh = self._read({pk: result for pk, result in held.items() if result and pk in covered})
        behind = {pk: judged[pk] for pk in covered & judged.keys() - fresh.keys()}
        return Survey(fresh, behind, covered - fresh.keys() - behind.keys())

    def _read(self, result_ids: dict[int, int]) -> dict[int, T]:
        known = dict(self._kept[pk] for pk in result_ids if pk in self._kept)
        found = {}
        for pk, fingerprint, output in fetch(_OUTPUTS, [",".join(known), ",".join(map(str, result_ids.values()))]):
            found[pk] = known[fingerprint] if output is None else self._digest(json.loads(output))
            self._kept[pk] = fingerprint, found[pk]
        return found
