"""Exact marginals: of every node under evidence, and of one node under many sampled tables."""

from collections.abc import Iterable, Mapping
from functools import reduce

import numpy as np

from riskcalc.networks import soft
from riskcalc.networks.elimination import Plan, plan
from riskcalc.networks.errors import NetworkError, listed, quote
from riskcalc.networks.evidence import Evidence, weights_of
from riskcalc.networks.model import Network, Node, as_numbers, checked_rows
from riskcalc.networks.propagation import Logs, Tree, log

MAX_SAMPLED_ENTRIES = 2_000_000_000  # Samples times clique entries.
_BATCH_ENTRIES = 2_000_000


def check_solvable(network: Network) -> None:
    """Refuse a network that is too large for `marginals`, without making any table."""
    plan(network.nodes)


def marginals(network: Network, evidence: Iterable[Evidence] = ()) -> dict[str, np.ndarray]:
    """Each node's probabilities, in the order of its states, given all the evidence.

    Parameters
    ----------
    network
        The model.
    evidence
        Findings, in any order. Impossible ones are refused.

    Returns
    -------
    dict
        By node's name, an array of probabilities.

    References
    ----------
    Exact message passing on a tree of cliques, with Jeffrey's rule for soft evidence. See docs/methods/networks.md.
    """
    fixed: Logs = {}
    targets: dict[str, np.ndarray] = {}
    for finding in evidence:
        weights = weights_of(finding, network.node(finding.node))
        if finding.kind != "soft":
            fixed[finding.node] = fixed.get(finding.node, 0) + log(weights) - log(weights.max())
        elif not np.array_equal(targets.setdefault(finding.node, weights), weights):
            raise NetworkError(f"Node {quote(finding.node)} has two different soft findings. Both cannot hold.")
    tree = Tree(network)
    _, logs = tree.propagate(fixed)
    if not logs:
        raise _impossible(network, tree, fixed)
    if targets:
        logs = soft.fit(network, tree, fixed, targets)
    found = {node.name: np.exp(logs[node.name]) for node in network.nodes}
    return {name: values / values.sum() for name, values in found.items()}


def _impossible(network: Network, tree: Tree, fixed: Logs) -> NetworkError:
    """Name the first finding that those before it rule out, found by bisection."""
    findings = list(fixed.items())
    possible, impossible = 0, len(findings)
    while impossible - possible > 1:
        middle = (possible + impossible) // 2
        if tree.propagate(dict(findings[:middle]))[1]:
            possible = middle
        else:
            impossible = middle
    name, weights = findings[possible]
    allowed = [state for state, weight in zip(network.node(name).states, weights, strict=True) if weight > -np.inf]
    if not allowed:
        return NetworkError(f"The evidence is impossible: the findings on node {quote(name)} contradict each other.")
    given = f", given the findings on {listed(list(fixed)[:possible])}" if possible else ""
    return NetworkError(f"The evidence is impossible: node {quote(name)} cannot be {listed(allowed)}{given}.")


def sampled_marginal(network: Network, node: str, tables: Mapping[str, np.ndarray]) -> np.ndarray:
    """A node's marginal without evidence, as (samples, states). `tables` replace the network's, sample axis first.

    Without tables there is one sample.
    """
    target = network.node(node)
    states = {each.name: each.states for each in network.nodes}
    sampled = {name: _checked_samples(network.node(name), table, states) for name, table in tables.items()}
    counts = {len(table) for table in sampled.values()} or {1}
    if len(counts) > 1:
        raise NetworkError(f"The sampled tables must have the same number of samples, not {sorted(counts)}.")
    count = counts.pop()

    needed = {node}  # Without evidence, only a node's ancestors bear on it.
    for name in reversed(network.order):
        if name in needed:
            needed.update(network.node(name).parents)
    nodes = [each for each in network.nodes if each.name in needed]
    steps = plan(nodes, last=node)
    if count * steps.entries > MAX_SAMPLED_ENTRIES:
        raise NetworkError(
            f"The network is too large to solve for {count:,} samples. "
            f"It allows {MAX_SAMPLED_ENTRIES // steps.entries:,}."
        )
    result = np.empty((count, len(target.states)))
    batch = max(1, _BATCH_ENTRIES // steps.entries)
    for start in range(0, count, batch):
        rows = slice(start, start + batch)
        result[rows] = _eliminate(steps, nodes, {name: table[rows] for name, table in sampled.items()}).T
    return result


def _checked_samples(node: Node, table: np.ndarray, states: Mapping[str, tuple[str, ...]]) -> np.ndarray:
    table = as_numbers(node.name, table)
    if table.shape[1:] != node.table.shape or not table.size:
        raise NetworkError(
            f"The sampled tables of node {quote(node.name)} have the shape {table.shape}. "
            f"They need an axis of one or more samples, and then {node.table.shape}."
        )
    return checked_rows(node, table, states)


def _eliminate(steps: Plan, nodes: list[Node], sampled: Mapping[str, np.ndarray]) -> np.ndarray:
    """Sum out all nodes but the last. Samples lie on the last axis, where NumPy's inner loop is long."""
    factors: list[list[np.ndarray]] = [[] for _ in nodes]
    for node in nodes:
        table = np.moveaxis(sampled[node.name], 0, -1) if node.name in sampled else node.table[..., None]
        clique, placed = steps.place(node, table)
        factors[clique].append(np.ascontiguousarray(placed))
    for own, *rest in steps.cliques[:-1]:
        message = reduce(np.multiply, sorted(factors[own], key=np.size)).sum(axis=0)
        factors[rest[0]].append(message.reshape(*steps.shape(rest, rest[0]), -1))
    return reduce(np.multiply, factors[-1])
