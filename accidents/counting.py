"""Counting positioned rows in the database, so that a long history costs one scan and no Python objects."""

from collections import Counter
from typing import Any

import numpy as np
from django.db.models import Aggregate, BinaryField, Count, QuerySet

from installations import areas
from installations.models import SeaArea


class _Packed(Aggregate):
    """A group's values as big-endian doubles, row after row."""

    template = "string_agg(float8send(%(expressions)s), ''::bytea)"
    arg_joiner = ") || float8send("
    output_field = BinaryField()


def tally(rows: QuerySet[Any], *by: str, area: SeaArea | None = None) -> Counter[tuple[Any, ...]]:
    """How many rows have each combination of values; with an area, only those whose position lies in it."""
    if area is None:
        return Counter({row[:-1]: row[-1] for row in rows.order_by().values_list(*by).annotate(Count("pk"))})
    if not area.outline:
        return Counter()
    west, south, east, north = areas.polygon(area.outline).bounds
    near = rows.filter(latitude__range=(south, north), longitude__range=(west, east)).order_by()
    groups = list(near.values_list(*by).annotate(positions=_Packed("latitude", "longitude")))
    positions = np.frombuffer(b"".join(group[-1] for group in groups), ">f8").reshape(-1, 2)
    group_of = np.repeat(np.arange(len(groups)), np.array([len(group[-1]) // 16 for group in groups], int))
    counts = np.bincount(group_of[areas.contains(area, *positions.T)], minlength=len(groups))
    return Counter({group[:-1]: int(count) for group, count in zip(groups, counts, strict=True) if count})


class Placed:
    """A tally that keeps its rows' positions, so that one scan serves every sea area."""

    def __init__(self, rows: QuerySet[Any], *by: str) -> None:
        packed = _Packed("latitude", "longitude")  # Leaves out a row that lacks either.
        groups = list(rows.order_by().values_list(*by).annotate(count=Count("pk"), positions=packed))
        self._values = [group[:-2] for group in groups]
        self._counts = np.array([group[-2] for group in groups], int)
        self._positions = np.frombuffer(b"".join(group[-1] or b"" for group in groups), ">f8").reshape(-1, 2)
        self._group_of = np.repeat(
            np.arange(len(groups)), np.array([len(each[-1] or b"") // 16 for each in groups], int)
        )

    def _tally(self, counts: Any) -> Counter[tuple[Any, ...]]:
        return Counter({self._values[group]: int(counts[group]) for group in np.flatnonzero(counts)})

    def within(self, area: SeaArea | None) -> Counter[tuple[Any, ...]]:
        """As ``tally``."""
        if area is None:
            return self._tally(self._counts)
        if not area.outline:
            return Counter()
        return self._tally(np.bincount(self._group_of[areas.contains(area, *self._positions.T)]))

    def unplaced(self) -> Counter[tuple[Any, ...]]:
        return self._tally(self._counts - np.bincount(self._group_of, minlength=len(self._values)))


def summed(counts: Counter[tuple[Any, ...]], position: int) -> Counter[Any]:
    """A tally by one of its values."""
    sums: Counter[Any] = Counter()
    for values, count in counts.items():
        sums[values[position]] += count
    return sums
