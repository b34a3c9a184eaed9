"""The best sets of control options under every budget, and a bound on what a search that is not exhaustive can miss.

Sets are evaluated many at a time. docs/methods/controls.md derives the bound.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from riskcalc.costs import Floats
from riskcalc.options import MAX_SETS, Members, allowed_sets, averted, count_sets

METHOD_VERSION = 1  # Raise it whenever the same arguments would give another result.
ROUNDS = 16
SETS_A_ROUND = 4096
BOUND_STEPS = 300
BOUND_PRICES = 40
LEAST_SHARE = 1e-30  # Stands for 0, which has no logarithm.
GOLDEN = (math.sqrt(5) - 1) / 2

Chosen = NDArray[np.bool_]  # A row for each set, and a column for each option.
Positions = NDArray[np.intp]


def as_rows(sets: Sequence[Members], options: int) -> Chosen:
    chosen = np.zeros((len(sets), options), dtype=bool, order="F")
    rows = np.repeat(np.arange(len(sets)), [len(members) for members in sets])
    chosen[rows, np.fromiter(itertools.chain.from_iterable(sets), np.intp)] = True
    return chosen


def products(chosen: Chosen, factors: Iterable[tuple[int, float]]) -> Floats:
    """For each set, the product of its members' factors. They are given as (option, factor)."""
    found = np.ones(len(chosen))
    for option, factor in factors:
        if factor != 1:
            found *= np.where(chosen[:, option], factor, 1.0)
    return found


def distinct(chosen: Chosen) -> tuple[Chosen, Positions]:
    """The different rows, and for each row its position among them."""
    keys = np.zeros(len(chosen), dtype=np.int64)
    for number, column in enumerate(chosen.T, 1):
        keys += keys + column
        if number % 32 == 0:  # Renumber, before the keys overflow.
            keys = np.unique(keys, return_inverse=True)[1]
    values, positions = np.unique(keys, return_inverse=True)
    example = np.empty(len(values), dtype=np.intp)
    example[positions] = np.arange(len(chosen))
    return chosen[example], positions


class Sums:
    """A sum for each set that keeps its rounding errors, since small differences of these sums are reported."""

    def __init__(self, sets: int) -> None:
        self._sum, self._lost = np.zeros(sets), np.zeros(sets)

    def add(self, terms: Floats) -> None:
        total = self._sum + terms
        taken = total - self._sum
        self._lost += (self._sum - (total - taken)) + (terms - taken)
        self._sum = total

    @property
    def total(self) -> Floats:
        return self._sum + self._lost


@dataclass(frozen=True)
class Offer:
    """The options' yearly costs, and which exclude each other: those of one group, and the pairs that clash."""

    costs_usd: Sequence[float]
    groups: Sequence[str]
    clashes: Sequence[tuple[int, int]] = ()

    @property
    def exhaustive(self) -> bool:
        return count_sets(self.groups) <= MAX_SETS

    @cached_property
    def rivals(self) -> list[set[int]]:
        found = [
            {other for other, its in enumerate(self.groups) if group and its == group and other != option}
            for option, group in enumerate(self.groups)
        ]
        for first, second in self.clashes:
            found[first].add(second)
            found[second].add(first)
        return found

    def allows(self, members: Members) -> bool:
        return all(self.rivals[each].isdisjoint(members) for each in members)

    def adding(self, members: Iterable[int], option: int) -> Members:
        """The set with this option, in place of those that it excludes."""
        return tuple(sorted({*members, option} - self.rivals[option]))

    def cost_usd(self, members: Members) -> float:
        return math.fsum(self.costs_usd[each] for each in members)


NetBenefits = Callable[[Sequence[Members]], Iterable[float]]


def search(offer: Offer, net_benefits: NetBenefits) -> tuple[list[Members], int]:
    """The sets that are best under some budget, cheapest first, and how many sets were tried.

    Every allowed set is tried if the offer is ``exhaustive``. Otherwise it is a Pareto local search.
    """
    tried: dict[Members, float] = {}

    def best_of(known: list[Members], new: list[Members]) -> list[Members]:
        tried.update(zip(new, net_benefits(new), strict=True))
        best: list[Members] = []
        for members in sorted(known + new, key=lambda each: (offer.cost_usd(each), -tried[each], len(each), each)):
            if not best or averted(tried[members], tried[best[-1]]) > 0:
                best.append(members)
        return best

    if offer.exhaustive:
        return best_of([], list(filter(offer.allows, allowed_sets(offer.groups)))), len(tried)
    options = range(len(offer.groups))
    best = best_of([], [(), *((each,) for each in options)])
    for round_number in range(ROUNDS):
        near = _neighbours(offer, best)
        if round_number == 0:
            near = itertools.chain(_greedy(offer, [tried[(each,)] for each in options]), near)
        new: dict[Members, None] = {}
        for members in near:
            if members not in tried:
                new[members] = None
            if len(new) == SETS_A_ROUND:
                break
        if not new:
            break
        best = best_of(best, list(new))
    return best, len(tried)


def _greedy(offer: Offer, alone_usd: Sequence[float]) -> Iterator[Members]:
    """Ever larger sets, of the options in order of their own net benefit, and then of that for each USD."""
    per_usd = [net / cost if cost else math.inf for net, cost in zip(alone_usd, offer.costs_usd, strict=True)]
    paying = [option for option, net in enumerate(alone_usd) if net > 0]
    for merit in (alone_usd, per_usd):
        members: Members = ()
        for option in sorted(paying, key=merit.__getitem__, reverse=True):
            if offer.rivals[option].isdisjoint(members):
                yield (members := offer.adding(members, option))


def _neighbours(offer: Offer, best: list[Members]) -> Iterator[Members]:
    """The sets with one option more or less, and then with one exchanged.

    A round may end before they do, so the best of all comes first, and the others in an order that spans the budgets.
    """
    spread = [best[-1 - place] for place in sorted(range(len(best)), key=lambda place: place * GOLDEN % 1)]
    options = range(len(offer.groups))
    for members in spread:
        for option in options:
            yield (
                tuple(each for each in members if each != option)
                if option in members
                else offer.adding(members, option)
            )
    for members in spread:
        for dropped in members:
            rest = set(members) - {dropped}
            yield from (offer.adding(rest, option) for option in options if option not in members)


@dataclass(frozen=True)
class Floor:
    """With any set, spills cost at least the sum over the parts of ``cost_usd`` times its members' ``shares``."""

    cost_usd: Floats  # By part of the risk, such as a scenario. Per year.
    shares: Floats  # By part and option: the least share of that cost which the option can leave.


def upper_bounds(
    offer: Offer, floor: Floor, today_usd: float, own_benefits_usd: Sequence[float], budgets_usd: Sequence[float]
) -> list[float]:
    """For each budget, which may be infinite, a net benefit that no allowed set within it exceeds.

    With options taken in fractions, the net benefit over the floor is concave, so each tangent plane lies above it. A
    price on the budget takes the place of that limit (Lagrange). Any plane and any price give a bound; Frank and
    Wolfe's steps only make it closer.
    """
    costs, logs = np.array(offer.costs_usd), np.log(np.maximum(floor.shares, LEAST_SHARE))
    gains = np.array(own_benefits_usd) - costs
    returns = (gains - floor.cost_usd @ logs)[costs > 0] / costs[costs > 0]
    prices = np.append(0.0, np.geomspace(0.01, returns.max(initial=1.0), BOUND_PRICES))
    linear = gains - prices[:, None] * costs
    groups = [np.flatnonzero(np.array(offer.groups) == name) for name in sorted(set(offer.groups) - {""})]
    taken, lowest = np.zeros(linear.shape), np.full(len(prices), np.inf)
    for step in range(BOUND_STEPS):
        left = floor.cost_usd * np.exp(taken @ logs.T)
        slopes = linear - left @ logs
        corner = slopes > 0
        for members in groups:
            corner[:, members] &= np.arange(len(members)) == slopes[:, members].argmax(axis=1)[:, None]
        here = today_usd - left.sum(axis=1) + (linear * taken).sum(axis=1)
        lowest = np.fmin(lowest, here + (slopes * (corner - taken)).sum(axis=1))
        taken += 2 / (step + 2) * (corner - taken)
    return [float(lowest[0] if math.isinf(each) else (lowest + prices * each).min()) for each in budgets_usd]
