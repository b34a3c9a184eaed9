"""How traffic continues through a node, and which of its streams meet there.

A lane is one direction of a leg: 2 x leg + direction.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, permutations
from typing import NamedTuple

from riskcalc.shipping.routes.traffic import Floats, Net


class Arm(NamedTuple):
    """A leg as seen from a node."""

    bearing_deg: float  # Away from the node.
    lane: int  # The one that arrives.
    arriving: float
    leaving: float


class Meeting(NamedTuple):
    """Streams from two arriving lanes whose traces may intersect."""

    kind: str  # crossing, merging, splitting or bend
    first_lane: int
    second_lane: int
    angle_deg: float  # Between their courses.


def _between(first_deg: float, second_deg: float) -> float:
    return abs((first_deg - second_deg + 180) % 360 - 180)


def turning_shares(arms: Sequence[Arm]) -> dict[tuple[int, int], float]:
    """The share of each arm's arriving ships that leaves by each other arm.

    The straightest ways through are filled first, as far as both arms have traffic for them. Ships that are left
    over take the straightest arm that any ship leaves by; if there is none, their voyage ends at the node.
    """
    ways = [(i, j) for i, j in permutations(range(len(arms)), 2) if arms[i].arriving and arms[j].leaving]
    ways.sort(key=lambda way: -_between(arms[way[0]].bearing_deg, arms[way[1]].bearing_deg))
    waiting, room = [arm.arriving for arm in arms], [arm.leaving for arm in arms]
    ships = {}
    for i, j in ways:
        ships[i, j] = min(waiting[i], room[j])
        waiting[i] -= ships[i, j]
        room[j] -= ships[i, j]
    for i, j in ways:
        ships[i, j] += waiting[i]
        waiting[i] = 0
    return {way: count / arms[way[0]].arriving for way, count in ships.items() if count}


def _intersect(first: tuple[int, int], second: tuple[int, int]) -> bool:
    """Ships keep to starboard, so clockwise round the node each arm has its way in and then its way out."""
    low, high = sorted((2 * first[0], 2 * first[1] + 1))
    return (low < 2 * second[0] < high) != (low < 2 * second[1] + 1 < high)


def _meetings(arms: Sequence[Arm]) -> Iterator[tuple[Meeting, float]]:
    bearing = [arm.bearing_deg for arm in arms]
    for ((i, j), share), ((k, m), other_share) in combinations(sorted(turning_shares(arms).items()), 2):
        kind, angle_deg = "crossing", _between(bearing[i], bearing[k])
        if i == k:
            kind, angle_deg = "splitting", _between(bearing[j], bearing[m])
        elif j == m:
            kind = "merging"
        elif (i, j) == (m, k):
            kind = "bend"
        elif not _intersect((i, j), (k, m)):
            continue
        # Streams that use one arm in opposite directions cross on their courses along the other two.
        elif j == k:
            angle_deg = 180 - _between(bearing[i], bearing[m])
        elif i == m:
            angle_deg = 180 - _between(bearing[k], bearing[j])
        yield Meeting(kind, arms[i].lane, arms[k].lane, angle_deg), share * other_share


def meetings(net: Net, passages_by_lane: Floats) -> dict[Meeting, float]:
    """Every meeting in the net, with the share of the two lanes' pairs of ships that it concerns."""
    passages = passages_by_lane.tolist()
    arms: dict[int, list[Arm]] = defaultdict(list)
    for direction, nodes, bearings in ((0, net.leg_to, net.back_bearing_deg), (1, net.leg_from, net.bearing_deg)):
        for leg, (node, bearing) in enumerate(zip(nodes.tolist(), bearings.tolist(), strict=True)):
            lane = 2 * leg + direction
            arms[node].append(Arm(bearing, lane, passages[lane], passages[lane ^ 1]))
    shares: dict[Meeting, float] = defaultdict(float)
    for around in arms.values():
        for meeting, share in _meetings(sorted(around)):
            shares[meeting] += share
    return shares
