"""Which ships of a route net are on course for an outline: N and PG of BRISK II (2026), D.5.1."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from riskcalc.shipping.outflow.spills import Array
from riskcalc.shipping.routes.traffic import Flows, Indices, Net, geodesics

REACH_DEVIATIONS = 6  # A lane this wide counts even from beyond the influence distance.
_ON_NODE_M = 1e-3
Spans = list[tuple[float, float]]  # From and to, in metres to starboard of a leg's forward direction.


@dataclass(frozen=True, eq=False)
class Traffic:
    """A net with its flows, indexed once for any number of sites."""

    net: Net
    flows: Flows

    @cached_property
    def rows_of_leg(self) -> list[Indices]:
        sailed = np.flatnonzero(self.flows.passages_per_year > 0)
        rows = sailed[np.argsort(self.flows.leg[sailed], kind="stable")]
        return np.split(rows, np.searchsorted(self.flows.leg[rows], np.arange(1, len(self.net.leg_names))))

    @cached_property
    def reach_m(self) -> Array:
        """How far from each leg's axis its ships sail; 0 for a leg without traffic."""
        flows, reach = self.flows, np.zeros(len(self.net.leg_names))
        used = (flows.lateral_weight > 0) & (flows.passages_per_year > 0)[:, None]
        widths = (np.abs(flows.lateral_mean_m) + REACH_DEVIATIONS * flows.lateral_sd_m) * used
        np.maximum.at(reach, flows.leg, widths.max(axis=1, initial=0))
        return reach

    @cached_property
    def legs_at_node(self) -> dict[int, list[int]]:
        found: dict[int, list[int]] = {}
        for leg in np.flatnonzero(self.reach_m).tolist():
            for node in (self.net.leg_from[leg], self.net.leg_to[leg]):
                found.setdefault(int(node), []).append(leg)
        return found


@dataclass(frozen=True)
class Passing:
    """The traffic of one leg that passes an object."""

    leg: str
    distance_m: float  # From the leg's axis to the object.
    passages_per_year: float  # N
    candidates_per_year: float  # N PG
    illustrative: bool


def local_m(latitude: float, longitude: float, latitudes: Array, longitudes: Array) -> Array:
    """(points, 2): metres east and north of a centre, in the azimuthal equidistant projection."""
    centre = np.full(len(latitudes), latitude), np.full(len(latitudes), longitude)
    bearing_deg, _, distance_m = geodesics(*centre, latitudes, longitudes)
    return np.column_stack([np.sin(np.radians(bearing_deg)), np.cos(np.radians(bearing_deg))]) * distance_m[:, None]


def _share_between(flows: Flows, rows: Indices, low_m: Array, high_m: Array) -> Array:
    """The share of each flow between two offsets to its starboard, summed component by component."""
    from scipy.special import ndtr

    low, high = ((edge[:, None] - flows.lateral_mean_m[rows]) / flows.lateral_sd_m[rows] for edge in (low_m, high_m))
    # Far out on the upper side, a difference of two values near 1 would round to 0.
    normal = np.where(low > 0, ndtr(-low) - ndtr(-high), ndtr(high) - ndtr(low))
    half = np.sqrt(3)
    uniform = (high.clip(-half, half) - low.clip(-half, half)) / (2 * half)
    return np.asarray((np.where(flows.lateral_uniform[rows], uniform, normal) * flows.lateral_weight[rows]).sum(axis=1))


def _geometric_probability(
    flows: Flows, rows: Indices, spans_m: Spans, uniform_share: float, corridor_m: float
) -> Array:
    """PG of each flow. Overlapping spans count once."""
    half_breadth, forward = flows.breadth_m[rows] / 2, flows.direction[rows] == 0
    total, covered = np.zeros(len(rows)), np.full(len(rows), -np.inf)
    for start, end in sorted(spans_m):
        low = np.maximum(start - half_breadth, covered)
        covered = high = np.maximum(end + half_breadth, low)
        lane = _share_between(flows, rows, np.where(forward, low, -high), np.where(forward, high, -low))
        tail = (high.clip(-corridor_m, corridor_m) - low.clip(-corridor_m, corridor_m)) / (2 * corridor_m)
        total += (1 - uniform_share) * lane + uniform_share * tail
    return total


class _Surroundings:
    """An outline in local metres, as seen from the legs around it."""

    def __init__(self, traffic: Traffic, nodes_m: Array, outline: Any) -> None:
        import shapely

        self.traffic, self.nodes_m, self.outline = traffic, nodes_m, outline
        self.corners_m = shapely.get_coordinates(outline)

    def _on_leg(self, leg: int, points_m: Array) -> tuple[Array, float]:
        """Points as (along, to starboard) from the leg's first node, and the leg's length."""
        start, end = self.nodes_m[[self.traffic.net.leg_from[leg], self.traffic.net.leg_to[leg]]]
        length_m = float(np.hypot(*(end - start)))
        east, north = (end - start) / length_m
        return (points_m - start) @ np.array([[east, north], [north, -east]]), length_m

    def _abeam(self, leg: int) -> Spans:
        import shapely

        corners, length_m = self._on_leg(leg, self.corners_m)
        if corners[:, 0].max() <= _ON_NODE_M or corners[:, 0].min() >= length_m - _ON_NODE_M:
            return []
        strip = shapely.box(0, corners[:, 1].min() - 1, length_m, corners[:, 1].max() + 1)
        turned = shapely.transform(self.outline, lambda _: corners)
        parts = shapely.get_parts(shapely.intersection(shapely.make_valid(turned), strip))
        return [(part.bounds[1], part.bounds[3]) for part in parts if not part.is_empty]

    def _nearer_end(self, leg: int) -> tuple[int, float]:
        """The leg's node that is nearer to the outline, and how far to starboard the outline lies."""
        corners, length_m = self._on_leg(leg, self.corners_m)
        along, across = corners.mean(axis=0)
        return int((self.traffic.net.leg_from if along < length_m / 2 else self.traffic.net.leg_to)[leg]), float(across)

    def spans(self, leg: int) -> tuple[Spans, float]:
        """What the outline blocks across a leg, and the share of the leg's passages that it counts for.

        Outside a bend no leg has it abeam, yet the ships pass it as they round the node. Each of them sails two of
        the node's legs, so each leg counts for half.
        """
        import shapely

        if abeam := self._abeam(leg):
            return abeam, 1.0
        node, across = self._nearer_end(leg)
        others = [other for other in self.traffic.legs_at_node[node] if other != leg]
        if not others or any(self._nearer_end(other)[0] != node or self._abeam(other) for other in others):
            return [], 0.0
        nearest = float(self.outline.distance(shapely.Point(self.nodes_m[node])))
        farthest = float(np.hypot(*(self.corners_m - self.nodes_m[node]).T).max())
        return [(nearest, farthest) if across >= 0 else (-farthest, -nearest)], 0.5


def _counted_twice(
    traffic: Traffic, blocked: Mapping[int, Spans], candidates: Callable[[int, Spans], Array]
) -> dict[int, float]:
    """Ships that keep their offset through a plain waypoint, and are on course for the outline on both its legs.

    They hit it once, however finely the route is drawn. `candidates` gives a leg's ships within spans, by direction.
    """
    net, twice = traffic.net, dict.fromkeys(blocked, 0.0)
    for node in sorted({int(end[leg]) for leg in blocked for end in (net.leg_from, net.leg_to)}):
        legs = traffic.legs_at_node[node]
        if len(legs) != 2 or not all(leg in blocked for leg in legs):
            continue
        opposed = (net.leg_to[legs[0]] == node) == (net.leg_to[legs[1]] == node)
        shared = []
        for leg, other in (legs, legs[::-1]):
            own, theirs = blocked[leg], [(-high, -low) if opposed else (low, high) for low, high in blocked[other]]
            shared.append(candidates(leg, own) + candidates(leg, theirs) - candidates(leg, own + theirs))
        on_both = np.minimum(shared[0], shared[1][::-1] if opposed else shared[1]).clip(0).sum()
        for leg in legs:
            twice[leg] += float(on_both) / 2
    return twice


def passing_outline(
    traffic: Traffic | None,
    centre: tuple[float, float],
    outline: Any,
    *,
    margin_m: float = 0.0,
    influence_m: float,
    uniform_share: float,
) -> list[Passing]:
    """The legs that pass a shapely outline in metres from `centre`, widened by a margin. Empty: none is near."""
    if traffic is None or not len(traffic.flows):
        return []
    net, flows = traffic.net, traffic.flows
    around = _Surroundings(traffic, local_m(*centre, net.node_latitude, net.node_longitude), outline)
    limit_m, node_m = np.maximum(traffic.reach_m, influence_m), np.hypot(*around.nodes_m.T)
    # By the triangle inequality no leg is nearer than this, so only a few need a closer look.
    at_least_m = (node_m[net.leg_from] + node_m[net.leg_to] - net.length_m) / 2
    radius_m = np.hypot(*around.corners_m.T).max() + margin_m
    blocked: dict[int, Spans] = {}
    shares, distances_m = {}, {}
    for leg in np.flatnonzero((traffic.reach_m > 0) & (at_least_m <= limit_m + radius_m)).tolist():
        spans, shares[leg] = around.spans(leg)
        distances_m[leg] = min((max(low, -high, 0.0) for low, high in spans), default=np.inf)
        if distances_m[leg] - margin_m <= limit_m[leg]:
            blocked[leg] = [(low - margin_m, high + margin_m) for low, high in spans]

    def candidates(leg: int, spans: Spans) -> Array:
        rows = traffic.rows_of_leg[leg]
        ships = flows.passages_per_year[rows] * _geometric_probability(flows, rows, spans, uniform_share, influence_m)
        return np.bincount(flows.direction[rows], ships, minlength=2).astype(float)

    twice = _counted_twice(traffic, {leg: spans for leg, spans in blocked.items() if shares[leg] == 1}, candidates)
    return [
        Passing(
            net.leg_names[leg],
            distances_m[leg],
            shares[leg] * float(flows.passages_per_year[traffic.rows_of_leg[leg]].sum()),
            max(shares[leg] * float(candidates(leg, spans).sum()) - twice.get(leg, 0.0), 0.0),
            bool(flows.illustrative[traffic.rows_of_leg[leg]].any()),
        )
        for leg, spans in blocked.items()
    ]
