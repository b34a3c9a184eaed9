"""Ship-ship collisions on legs and at nodes: BRISK II (2026), Appendix A."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from riskcalc.shipping.causes.nodes import meetings
from riskcalc.shipping.parameters import Parameter, Parameters, declare, probability
from riskcalc.shipping.routes.lateral import Components, overlap_of_lanes
from riskcalc.shipping.routes.traffic import (
    ALL_YEAR,
    ICE_SEASON_SHARE,
    SEASONS,
    YEAR_S,
    Floats,
    Flows,
    Indices,
    Net,
    TrafficError,
    season_shares,
)

LEG_CAUSES = ("head_on", "overtaking")
NODE_CAUSES = ("crossing", "merging", "bend")
CAUSES = (*LEG_CAUSES, *NODE_CAUSES)
MIN_ANGLE_DEG, MAX_ANGLE_DEG = 10, 170
_BLOCK_PAIRS = 60_000  # Pairs of flows at a time: few enough to stay in the processor's cache.
_PADDING = 6  # Groups are filled up to a multiple of this, so that those of a like size share a block.

_A1, _A2 = "BRISK II (2026), A.1", "BRISK II (2026), A.2"
_UNAVOIDED = "The chance that neither of two ships on a collision course evades."
declare(
    *(probability(f"collision.causation.{cause}", 4e-4, _A1, _UNAVOIDED) for cause in LEG_CAUSES),
    *(probability(f"collision.causation.{cause}", 4e-4, _A2, _UNAVOIDED) for cause in NODE_CAUSES),
    *(
        probability(f"collision.intersection.{kind}", 1, _A2, f"The chance that the traces of {kind} ships intersect.")
        for kind in ("crossing", "merging", "splitting")
    ),
    probability(
        "collision.intersection.bend",
        0.01,
        "Assumed",
        "The chance that a ship misses the turn at a bend, and crosses the opposite lane.",
        assumed=True,
    ),
    Parameter("collision.bend_min_turn_deg", 5, "degrees", "Assumed", "A smaller turn is no bend.", True, 0, 180),
    Parameter(
        "collision.ice_season_share",
        ICE_SEASON_SHARE,
        "fraction",
        "Assumed; the factors 1.3 and 0.9 of BRISK II (2026), Table B-2, average to 1 at this share",
        "The part of the year into which the ice season's passages fall.",
        assumed=True,
        minimum=0.01,
        maximum=0.99,
    ),
)


@dataclass(frozen=True)
class Collisions:
    """By cause. The places of LEG_CAUSES are the net's legs, and those of NODE_CAUSES its nodes."""

    per_year: dict[str, Floats]  # By place.
    struck_per_year: dict[str, Floats]  # By flow. Each collision has one struck ship.
    place: dict[str, Indices]  # By flow: where it is struck, which is its leg or the node that it sails towards.


def meetings_per_year(length_m: Floats, passages_1: Floats, passages_2: Floats, v_1: Floats, v_2: Floats) -> Floats:
    """BRISK II (2026), A.1, P_t. Speeds are in m/s and signed: opposed ships have opposite signs."""
    return length_m / YEAR_S * passages_1 * passages_2 * np.abs(1 / v_1 - 1 / v_2)


def exposed_time_s(length_m: Floats, v: Floats, other_breadth_m: Floats, other_v: Floats, angle_deg: Floats) -> Floats:
    """The part of the critical time (BRISK II 2026, A.2) in which a ship is struck: its length, and the other's bow.

    The two ships' parts add up to the report's Δt.
    """
    angle = np.radians(np.clip(angle_deg, MIN_ANGLE_DEG, MAX_ANGLE_DEG))
    time_s = np.abs(1 / v - np.cos(angle) / other_v)
    time_s *= other_breadth_m / np.sin(angle)
    time_s += length_m / v
    return np.asarray(time_s)


class _Block(NamedTuple):
    """Every pair of flows from some pairs of lanes."""

    pair: Indices  # (pairs, 1, 1): which pair of lanes.
    first: Indices  # (pairs, n, 1) flows.
    second: Indices  # (pairs, 1, m) flows.
    first_passages: Floats  # 0 for the padding.
    second_passages: Floats


class _Traffic:
    """The flows in groups by lane and season."""

    def __init__(self, net: Net, flows: Flows, ice_season_share: float) -> None:
        self.flows = flows
        self.lane = 2 * flows.leg + flows.direction
        self.season_shares = season_shares(ice_season_share)
        group = self.lane * len(SEASONS) + flows.season
        self.order = np.argsort(group, kind="stable")
        self.size = np.bincount(group, minlength=2 * len(net.leg_names) * len(SEASONS))
        self.start = np.cumsum(self.size) - self.size

    def _members(self, groups: Indices, width: int) -> tuple[Indices, Floats]:
        column, size = np.arange(width), self.size[groups, None]
        rows = self.order[self.start[groups, None] + np.minimum(column, size - 1)]
        return rows, self.flows.passages_per_year[rows] * (column < size)

    def blocks(self, first_lanes: Indices, second_lanes: Indices) -> Iterator[_Block]:
        for one, other in product(range(len(SEASONS)), repeat=2):
            if one != other and ALL_YEAR not in (one, other):
                continue
            # Passages crowded into a share f of the year meet at 1/f² times the rate, for f of a year.
            crowding = 1 / self.season_shares[one] if one == other else 1
            groups = np.stack([first_lanes * len(SEASONS) + one, second_lanes * len(SEASONS) + other])
            pairs = np.flatnonzero(self.size[groups].all(axis=0))
            widths = -(-self.size[groups[:, pairs]] // _PADDING) * _PADDING
            for n, m in np.unique(widths, axis=1).T:
                alike, step = pairs[(widths[0] == n) & (widths[1] == m)], max(1, _BLOCK_PAIRS // (n * m))
                for pair in np.split(alike, range(step, len(alike), step)):
                    (a, n_a), (b, n_b) = self._members(groups[0, pair], n), self._members(groups[1, pair], m)
                    yield _Block(pair[:, None, None], a[..., None], b[:, None], n_a[..., None], n_b[:, None] * crowding)


def _add(struck: Floats, first: Indices, second: Indices, frequency: Floats, factor: Floats) -> None:
    """Count (pairs, n, m) collisions against the first flows. A pair's factor is the mean of its two ships'."""
    other = factor[second].swapaxes(1, 2)
    sums = frequency @ np.concatenate([np.ones_like(other), other], axis=2)
    np.add.at(struck, first.ravel(), (sums[..., :1] * factor[first] + sums[..., 1:]).ravel() / 2)


def _geometric_probability(flows: Flows, first: Indices, second: Indices, sign: int) -> Floats:
    """P_g, summed component by component. `sign` is -1 where the second ship's starboard is the first's port."""
    reach_m = (flows.breadth_m[first] + flows.breadth_m[second]) / 2
    total = np.zeros_like(reach_m)
    for i, k in product(range(flows.lateral_weight.shape[1]), repeat=2):
        weight, other_weight = flows.lateral_weight[first, i], flows.lateral_weight[second, k]
        if weight.any() and other_weight.any():
            one, other = (
                Components(side * flows.lateral_mean_m[at], flows.lateral_sd_m[at], flows.lateral_uniform[at])
                for side, at in ((1, (first, i)), (sign, (second, k)))
            )
            total += weight * other_weight * overlap_of_lanes(one, other, reach_m)
    return total


def _on_legs(net: Net, traffic: _Traffic, cause: str, causation: float, factor: Floats) -> Floats:
    flows, struck = traffic.flows, np.zeros(len(traffic.flows))
    head_on = cause == "head_on"
    lanes, sign = np.arange(0, 2 * len(net.leg_names), 1 + head_on), -1 if head_on else 1
    by_leg = np.where(np.isnan(net.causation_probability), causation, net.causation_probability)
    for pair, first, second, n_1, n_2 in traffic.blocks(lanes, lanes + head_on):
        leg, v_1, v_2 = lanes[pair] // 2, flows.speed_m_s[first], flows.speed_m_s[second]
        frequency = meetings_per_year(net.length_m[leg], n_1 * by_leg[leg], n_2, v_1, sign * v_2)
        frequency *= _geometric_probability(flows, first, second, sign)
        if head_on:
            frequency /= 2
            _add(struck, second.swapaxes(1, 2), first.swapaxes(1, 2), frequency.swapaxes(1, 2), factor)
        else:
            frequency *= v_1 < v_2  # Counts each pair once, against the ship that is overtaken.
        _add(struck, first, second, frequency, factor)
    return struck


def _at_nodes(traffic: _Traffic, met: Floats, factor: Floats) -> Floats:
    """BRISK II (2026), A.2: N1 N2 Δt. A row of `met` is two lanes, their angle, and share x P_i x P_c."""
    flows, struck = traffic.flows, np.zeros(len(traffic.flows))
    met = np.concatenate([met, met[:, [1, 0, 2, 3]]])  # Either ship may be the struck one.
    for pair, first, second, n_1, n_2 in traffic.blocks(met[:, 0].astype(np.intp), met[:, 1].astype(np.intp)):
        frequency = exposed_time_s(
            flows.length_m[first],
            flows.speed_m_s[first],
            flows.breadth_m[second],
            flows.speed_m_s[second],
            met[pair, 2],
        )
        frequency *= n_1 * met[pair, 3] / YEAR_S
        frequency *= n_2
        _add(struck, first, second, frequency, factor)
    return struck


def _node_meetings(net: Net, traffic: _Traffic, parameters: Parameters) -> dict[str, Floats]:
    passages = np.bincount(traffic.lane, traffic.flows.passages_per_year, 2 * len(net.leg_names))
    straight_deg = 180 - parameters["collision.bend_min_turn_deg"]
    rows: dict[str, list[tuple[float, ...]]] = {cause: [] for cause in NODE_CAUSES}
    for (kind, first, second, angle_deg), share in meetings(net, passages.astype(float)).items():
        cause = "merging" if kind == "splitting" else kind
        if kind != "bend" or angle_deg <= straight_deg:
            chance = parameters[f"collision.intersection.{kind}"] * parameters[f"collision.causation.{cause}"]
            rows[cause].append((first, second, angle_deg, share * chance))
    return {cause: np.array(each).reshape(-1, 4) for cause, each in rows.items()}


def collisions(
    net: Net, flows: Flows, parameters: Parameters, factors: Mapping[str, Floats] | None = None
) -> Collisions:
    """Collisions a year. `factors` gives, for any of CAUSES, each flow's risk reduction factor k_RR.

    Either ship is as likely to be the one at fault, so a pair takes the mean of its two factors. A measure that
    covers both ships, such as VTS, thus counts once.
    """
    if unknown := set(factors or {}) - set(CAUSES):
        raise TrafficError(f"Factors are for {', '.join(CAUSES)}, not for {', '.join(sorted(unknown))}.")
    factor = {cause: np.ones(len(flows)) * (factors or {}).get(cause, 1) for cause in CAUSES}
    traffic = _Traffic(net, flows, parameters["collision.ice_season_share"])
    struck = {
        cause: _on_legs(net, traffic, cause, parameters[f"collision.causation.{cause}"], factor[cause])
        for cause in LEG_CAUSES
    }
    for cause, met in _node_meetings(net, traffic, parameters).items():
        struck[cause] = _at_nodes(traffic, met, factor[cause])
    towards = np.where(flows.direction == 0, net.leg_to[flows.leg], net.leg_from[flows.leg])
    place = {cause: flows.leg if cause in LEG_CAUSES else towards for cause in CAUSES}
    places = {cause: len(net.leg_names if cause in LEG_CAUSES else net.node_names) for cause in CAUSES}
    per_year = {cause: np.bincount(place[cause], struck[cause], places[cause]).astype(float) for cause in CAUSES}
    return Collisions(per_year, struck, place)
