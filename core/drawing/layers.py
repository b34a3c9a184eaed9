"""Where the boxes of a directed graph go: layers, then order within layers, then positions.

The scheme is Sugiyama, Tagawa and Toda's (1981), with the barycentre rule for the order.
"""

from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter
from itertools import combinations, pairwise
from statistics import fmean

Place = str | tuple[int, int]  # A box's key, or (arrow, layer) where a long arrow passes through a layer.
Link = tuple[str, str]
SWEEPS = 8
MAX_COUNTED_PLACES = 600  # Counting crossings takes quadratic time.


def assign_layers(keys: Sequence[str], links: Sequence[Link], fixed: Mapping[str, int], most: int) -> list[list[Place]]:
    """Every arrow leads to a later layer, unless ``fixed`` says otherwise. A layer holds at most ``most`` boxes."""
    before: dict[str, list[str]] = {key: [] for key in keys}
    after: dict[str, list[str]] = {key: [] for key in keys}
    for source, target in links:
        before[target].append(source)
        after[source].append(target)
    order = list(TopologicalSorter(before).static_order())
    depth: dict[str, int] = {}
    for key in order:
        depth[key] = fixed.get(key, max((depth[each] + 1 for each in before[key]), default=0))
    for key in reversed(order):  # Move a box up to its targets where that shortens the arrows.
        if key not in fixed and after[key] and len(after[key]) >= len(before[key]):
            depth[key] = min(depth[each] for each in after[key]) - 1
    layers: list[list[Place]] = []
    for level in sorted(set(depth.values())):
        members = [key for key in keys if depth[key] == level]
        parts = -(-len(members) // most) if most else 1
        if parts > 1:
            members.sort(key=lambda key: len(after[key]) - len(before[key]))
        size = -(-len(members) // parts)
        layers += [list(members[start : start + size]) for start in range(0, len(members), size)]
    return layers


def route(layers: list[list[Place]], links: Sequence[Link]) -> list[list[Place]]:
    """Each arrow's places from source to target. Adds the places that it passes to ``layers``."""
    level = {place: number for number, layer in enumerate(layers) for place in layer}
    routes: list[list[Place]] = []
    for arrow, (source, target) in enumerate(links):
        passes = [(arrow, number) for number in range(level[source] + 1, level[target])]
        for place in passes:
            layers[place[1]].append(place)
        routes.append([source, *passes, target])
    return routes


def _neighbours(routes: Sequence[Sequence[Place]]) -> tuple[dict[Place, list[Place]], dict[Place, list[Place]]]:
    before: dict[Place, list[Place]] = {}
    after: dict[Place, list[Place]] = {}
    for first, second in (step for each in routes for step in pairwise(each)):
        before.setdefault(second, []).append(first)
        after.setdefault(first, []).append(second)
    return before, after


def untangle(layers: list[list[Place]], routes: Sequence[Sequence[Place]]) -> list[list[Place]]:
    """The layers, each in the order with the fewest crossings that a few sweeps find."""
    before, after = _neighbours(routes)
    rank = {place: (index + 0.5) / len(layer) for layer in layers for index, place in enumerate(layer)}

    def crossings() -> int:
        steps = ([(rank[place], rank[to]) for place in layer for to in after.get(place, ())] for layer in layers)
        return sum((a - c) * (b - d) < 0 for each in steps for (a, b), (c, d) in combinations(each, 2))

    counted = len(rank) <= MAX_COUNTED_PLACES
    best, fewest = [list(layer) for layer in layers], crossings() if counted else 0
    for sweep in range(SWEEPS):
        side = after if sweep % 2 else before
        for layer in reversed(layers) if sweep % 2 else layers:
            layer.sort(key=lambda place: fmean(rank[each] for each in side.get(place, [place])))
            rank |= {place: (index + 0.5) / len(layer) for index, place in enumerate(layer)}
        if (count := crossings() if counted else -sweep) < fewest:
            best, fewest = [list(layer) for layer in layers], count
    return best


def spread(
    layers: Sequence[Sequence[Place]], routes: Sequence[Sequence[Place]], size: Mapping[Place, float]
) -> tuple[dict[Place, float], float]:
    """Each place's centre along its layer, near its neighbours', and the length of the longest layer."""
    before, after = _neighbours(routes)
    extent = max((sum(size[place] for place in layer) for layer in layers), default=0.0)
    centre: dict[Place, float] = {}
    for layer in layers:
        centre |= _packed(layer, [extent / 2] * len(layer), size, extent)
    for sweep in range(SWEEPS):
        for layer in reversed(layers) if sweep % 2 else layers:
            near = ([*before.get(place, ()), *after.get(place, ())] or [place] for place in layer)
            centre |= _packed(layer, [fmean(centre[each] for each in places) for places in near], size, extent)
    return centre, extent


def _packed(
    layer: Sequence[Place], wanted: Sequence[float], size: Mapping[Place, float], extent: float
) -> dict[Place, float]:
    """The centres nearest to those wanted that keep the order and do not overlap: pool adjacent violators."""
    offsets, used = [], 0.0
    pools: list[tuple[float, int]] = []
    for place, target in zip(layer, wanted, strict=True):
        offsets.append(used + size[place] / 2)
        used += size[place]
        total, count = target - offsets[-1], 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            earlier = pools.pop()
            total, count = total + earlier[0], count + earlier[1]
        pools.append((total, count))
    shifts = [min(max(total / count, 0), extent - used) for total, count in pools for _ in range(count)]
    return {place: offset + shift for place, offset, shift in zip(layer, offsets, shifts, strict=True)}
