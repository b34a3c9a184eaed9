"""Escalation from a Bayesian network whose tables follow barrier data: binding, importance and causes of a change."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import comb

import numpy as np
from numpy.typing import ArrayLike, NDArray

from riskcalc.errors import InvalidInputError
from riskcalc.networks import Network

METHOD_VERSION = 1  # Raise it whenever the same arguments would give another result.

Array = NDArray[np.float64]
MAX_EXACT_CAUSES = 12
SAMPLED_ORDERS = 32
MAX_CELLS = 20_000_000


@dataclass(frozen=True)
class Rows:
    """The rows of a node's table in which the parents named in ``given`` have these states."""

    node: str
    given: Mapping[str, str]

    def index(self, network: Network) -> tuple[int | slice, ...]:
        return tuple(
            network.node(parent).index(self.given[parent]) if parent in self.given else slice(None)
            for parent in network.node(self.node).parents
        )

    def overlaps(self, other: "Rows") -> bool:
        return self.node == other.node and all(other.given.get(name, is_) == is_ for name, is_ in self.given.items())


def bound_tables(
    network: Network, settings: Sequence[tuple[Rows, Mapping[str, ArrayLike]]], cases: int
) -> dict[str, Array]:
    """The tables of the nodes that are set, with a leading axis of cases.

    A setting gives the probabilities of some states. The other states share the rest as in the network's own table.
    A PFD so replaces the table's value: as likelihood evidence it would multiply it, and be far too safe.
    Settings apply in order, and NaN leaves that case's rows as they were.
    """
    nodes = {rows.node: network.node(rows.node) for rows, _ in settings}
    if cases * sum(node.table.size for node in nodes.values()) > MAX_CELLS:
        raise InvalidInputError("The tables of the bound nodes are too large. Give those nodes fewer parents.")
    tables = {name: np.repeat(node.table[None].astype(float), cases, axis=0) for name, node in nodes.items()}
    for rows, probabilities in settings:
        node, index = nodes[rows.node], rows.index(network)
        own = node.table[index]
        shape = (-1,) + (1,) * (own.ndim - 1)
        block = np.zeros((cases, *own.shape))
        for state, value in probabilities.items():
            block[..., node.index(state)] = np.reshape(value, shape)
        total = block.sum(axis=-1, keepdims=True)
        if np.any(block < 0) or np.any(total > 1 + 1e-9):
            raise InvalidInputError(f'A probability for node "{node.name}" is not between 0 and 1.')
        if others := [number for number, state in enumerate(node.states) if state not in probabilities]:
            weights = own[..., others] if len(others) > 1 else np.ones(1)
            if not weights.sum(axis=-1).all():
                raise InvalidInputError(
                    f'The table of node "{node.name}" gives its other states no probability, so it does not say '
                    "which of them follows when the barrier works."
                )
            block[..., others] = weights / weights.sum(axis=-1, keepdims=True) * np.clip(1 - total, 0, 1)
        np.copyto(tables[rows.node][(slice(None), *index)], block, where=~np.isnan(total))
    return tables


@dataclass(frozen=True)
class Importance:
    birnbaum: float  # P(outcome | failed) - P(outcome | perfect)
    risk_achievement: float | None  # P(outcome | failed) / P(outcome); None where the outcome is impossible.
    risk_reduction: float | None  # P(outcome) / P(outcome | perfect); None where that is 0.


def importance(base: float, failed: float, perfect: float) -> Importance:
    """From the outcome's probability as it is, with the item's PFD set to 1, and with it set to 0."""
    return Importance(failed - perfect, failed / base if base else None, base / perfect if perfect else None)


def split_change(value: Callable[[NDArray[np.bool_]], Array], count: int, *, seed: int = 0) -> Array:
    """Each input's Shapley value: its effect, averaged over the orders in which the inputs could have changed.

    ``value`` gets (cases, count) flags, true where an input has its new value, and returns (cases, measures). The
    result is (count, measures) and adds up to the whole change. Past MAX_EXACT_CAUSES inputs the average is over
    seeded orders and their reverses; every order adds up to the whole change, so their average does too.
    """
    if count <= MAX_EXACT_CAUSES:
        subsets = np.arange(2**count)
        flags = (subsets[:, None] >> np.arange(count) & 1).astype(bool)
        values = value(flags)
        weights = np.array([1 / (count * comb(count - 1, size)) for size in range(count)])
        shares = np.zeros((count, values.shape[1]))
        for each in range(count):
            without = subsets[~flags[:, each]]
            shares[each] = weights[flags[without].sum(axis=1)] @ (values[without | 1 << each] - values[without])
        return shares
    random = np.random.default_rng(seed)
    ranks = [random.permutation(count) for _ in range(SAMPLED_ORDERS // 2)]
    ranks += [count - 1 - rank for rank in ranks]
    steps = np.arange(count + 1)[:, None]
    mean: Array = np.mean([np.diff(value(rank < steps), axis=0)[rank] for rank in ranks], axis=0)
    return mean
