"""What differs between two versions of a network."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from core.formatting import as_entered
from riskcalc import networks

MAX_ROWS_PER_NODE = 20


class Change(NamedTuple):
    node: str
    part: str
    before: str
    after: str


def size(graph: networks.Network) -> str:
    nodes, arcs = len(graph.nodes), sum(len(node.parents) for node in graph.nodes)
    return f"{nodes:,} {'node' if nodes == 1 else 'nodes'} and {arcs:,} {'arc' if arcs == 1 else 'arcs'}"


def parent_states(graph: networks.Network, node: networks.Node) -> list[tuple[str, ...]]:
    return [graph.node(parent).states for parent in node.parents]


def row_states(graph: networks.Network, node: networks.Node, row: int) -> list[str]:
    """The parents' states in a row of the node's table. The last parent changes fastest."""
    indexes = np.unravel_index(row, node.table.shape[:-1]) if node.parents else ()
    return [states[index] for states, index in zip(parent_states(graph, node), indexes, strict=True)]


def rows_of(node: networks.Node) -> np.ndarray:
    return node.table.reshape(-1, len(node.states))


def between(old: networks.Network | None, new: networks.Network) -> Iterator[Change]:
    """A renamed node shows as one removed and one added."""
    earlier = {node.name: node for node in old.nodes} if old else {}
    for node in new.nodes:
        before = earlier.pop(node.name, None)
        if old is None or before is None:
            yield Change(node.name, "node added", "", _outline(node))
            continue
        for part in ("label", "note", "states", "parents"):
            if (was := getattr(before, part)) != (now := getattr(node, part)):
                yield Change(node.name, part, _text(was), _text(now))
        if before.table.shape == node.table.shape:
            yield from _rows(new, before, node)
        else:
            yield Change(node.name, "table", *("{} by {}".format(*rows_of(each).shape) for each in (before, node)))
    for node in earlier.values():
        yield Change(node.name, "node removed", _outline(node), "")


def _rows(graph: networks.Network, before: networks.Node, node: networks.Node) -> Iterator[Change]:
    differing = np.flatnonzero((rows_of(before) != rows_of(node)).any(axis=1))
    for row in islice(differing, MAX_ROWS_PER_NODE):
        given = ", ".join(map("{} = {}".format, node.parents, row_states(graph, node, int(row))))
        values = ("; ".join(as_entered(value) for value in rows_of(each)[row]) for each in (before, node))
        yield Change(node.name, f"probabilities given {given}" if given else "probabilities", *values)
    if len(differing) > MAX_ROWS_PER_NODE:
        yield Change(node.name, "table", "", f"{len(differing) - MAX_ROWS_PER_NODE:,} more rows changed")


def _text(value: str | Sequence[str]) -> str:
    return value if isinstance(value, str) else ", ".join(value)


def _outline(node: networks.Node) -> str:
    return f"states {_text(node.states)}" + (f"; parents {_text(node.parents)}" if node.parents else "")
