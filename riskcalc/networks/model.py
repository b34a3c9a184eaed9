"""A discrete Bayesian network that is valid once it exists."""

import graphlib
import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from riskcalc.networks.errors import NetworkError, listed, quote, suggestion

MAX_NODES = 2000
MAX_STATES = 1000
MAX_PARENTS = 20
MAX_NAME_LENGTH = 200
MAX_TABLE_ENTRIES = 1_000_000  # Of all tables together.
EXACT = 1e-12  # A row this close to 1 stays as it is, so that saving it again changes no digit.
ROUNDING = 0.002 + EXACT  # Six times 0.167.

_NOT_TEXT = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True, eq=False)
class Node:
    """A chance node. Its table has one axis per parent, in their order, and a last axis for its own states.

    Parameters
    ----------
    name
        Unique in its network.
    states
        Their names.
    parents
        The names of the nodes that it depends on.
    table
        Probabilities, which add up to 1 along the last axis.
    label, note
        Free text.
    """

    name: str
    states: tuple[str, ...]
    parents: tuple[str, ...]
    table: np.ndarray
    label: str = ""
    note: str = ""

    def __post_init__(self) -> None:
        _check_name(self.name, "A node's name")
        for kind in ("states", "parents"):
            names = getattr(self, kind)
            if not isinstance(names, list | tuple):
                raise NetworkError(f"The {kind} of node {quote(self.name)} must be a list of names.")
            for name in names:
                _check_name(name, f"A name among the {kind} of node {quote(self.name)}")
            check_unique(names, f"the {kind} of node {quote(self.name)}")
            object.__setattr__(self, kind, tuple(names))
        for kind in ("label", "note"):
            _check_text(getattr(self, kind), f"The {kind} of node {quote(self.name)}")
        table = as_numbers(self.name, self.table).copy()
        table.flags.writeable = False
        object.__setattr__(self, "table", table)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.name, self.states, self.parents))

    def index(self, state: str) -> int:
        return state_index(self.name, self.states, state)

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "states": list(self.states),
            "parents": list(self.parents),
            "table": self.table.tolist(),
            "label": self.label,
            "note": self.note,
        }


@dataclass(frozen=True)
class Network:
    """Nodes in any order. Rows that miss 1 by rounding are scaled, and `notes` says which.

    Parameters
    ----------
    nodes
        With every parent among them, and no cycle.
    name
        Free text.
    """

    nodes: tuple[Node, ...]
    name: str = ""
    notes: tuple[str, ...] = field(init=False, compare=False)
    order: tuple[str, ...] = field(init=False, compare=False, repr=False)  # Names, parents before their children.
    _by_name: dict[str, Node] = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        _check_text(self.name, "The network's name")
        given = tuple(self.nodes)
        if not given:
            raise NetworkError("The network has no chance nodes.")
        check_unique([node.name for node in given], "the nodes")
        states = {node.name: node.states for node in given}
        shapes = table_shapes(states, {node.name: node.parents for node in given})
        object.__setattr__(self, "order", _parents_first(given))
        nodes, rounded = [], []
        for node in given:
            if node.table.shape != shapes[node.name]:
                raise NetworkError(
                    f"The table of node {quote(node.name)} has the shape {node.table.shape}, "
                    f"but its parents and states need {shapes[node.name]}."
                )
            table = checked_rows(node, node.table, states)
            if table is not node.table:
                rounded.append(node)
            nodes.append(node if table is node.table else replace(node, table=table))
        object.__setattr__(self, "nodes", tuple(nodes))
        object.__setattr__(self, "notes", _rounding_notes(rounded))
        object.__setattr__(self, "_by_name", {node.name: node for node in nodes})

    def node(self, name: str) -> Node:
        if name not in self._by_name:
            raise NetworkError(f"The network has no node {quote(name)}. {suggestion(name, self._by_name)}")
        return self._by_name[name]

    def with_tables(self, tables: Mapping[str, Any]) -> "Network":
        changed = {name: replace(self.node(name), table=table) for name, table in tables.items()}
        return Network(tuple(changed.get(node.name, node) for node in self.nodes), self.name)

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, "nodes": [node.to_dict() for node in self.nodes]}

    @classmethod
    def from_dict(cls, definition: Mapping[str, Any]) -> "Network":
        try:
            nodes = tuple(
                Node(n["name"], n["states"], n.get("parents", ()), n["table"], n.get("label", ""), n.get("note", ""))
                for n in definition["nodes"]
            )
        except (KeyError, TypeError):
            raise NetworkError("A network needs a list of nodes, each with a name, states and a table.") from None
        return cls(nodes, definition.get("name", ""))


def table_shapes(
    states: Mapping[str, Sequence[str]], parents: Mapping[str, Sequence[str]]
) -> dict[str, tuple[int, ...]]:
    """The shape of each node's table, within the limits. Call it before making tables of a user's choosing."""
    if len(states) > MAX_NODES:
        raise NetworkError(f"The network is too large: it has {len(states):,} nodes, and the limit is {MAX_NODES:,}.")
    shapes, entries = {}, 0
    for name, own in states.items():
        if not 1 <= len(own) <= MAX_STATES:
            raise NetworkError(f"Node {quote(name)} has {len(own):,} states. It needs from 1 to {MAX_STATES:,}.")
        if len(parents[name]) > MAX_PARENTS:
            raise NetworkError(
                f"Node {quote(name)} is too large: it has {len(parents[name])} parents, and the limit is {MAX_PARENTS}."
            )
        for parent in parents[name]:
            if parent not in states:
                raise NetworkError(
                    f"Node {quote(name)} has the unknown parent {quote(parent)}. {suggestion(parent, states)}"
                )
        shapes[name] = (*(len(states[parent]) for parent in parents[name]), len(own))
        entries += math.prod(shapes[name])
        if entries > MAX_TABLE_ENTRIES:
            raise NetworkError(
                f"The network is too large: with node {quote(name)} its tables hold {entries:,} probabilities, "
                f"and the limit is {MAX_TABLE_ENTRIES:,}."
            )
    return shapes


def checked_rows(node: Node, table: np.ndarray, states: Mapping[str, Sequence[str]]) -> np.ndarray:
    """The table itself, or a copy with rounded rows scaled to 1. It may have a leading sample axis."""
    wrong = ~((table >= 0) & (table <= 1 + ROUNDING))
    if wrong.any():
        at = tuple(np.argwhere(wrong)[0])
        raise NetworkError(
            f"{row_name(node.name, node.parents, at[:-1], states)}: state {quote(node.states[at[-1]])} has "
            f"{table[at]:g}. A probability is a number from 0 to 1, never negative."
        )
    sums = table.sum(axis=-1, keepdims=True)
    gaps = np.abs(sums - 1)
    if gaps.max() > ROUNDING:
        at = tuple(np.argwhere(gaps > ROUNDING)[0])
        raise NetworkError(
            f"{row_name(node.name, node.parents, at[:-1], states)}: the probabilities add up to {sums[at]:.6g}. "
            "They must add up to 1."
        )
    return table if gaps.max() <= EXACT else np.where(gaps > EXACT, table / sums, table)


def row_name(name: str, parents: Sequence[str], at: Sequence[int], states: Mapping[str, Sequence[str]]) -> str:
    text = f"Node {quote(name)}"
    if len(at) > len(parents):
        text, at = f"{text}, sample {at[0] + 1}", at[1:]
    row = ", ".join(f"{parent} = {states[parent][index]}" for parent, index in zip(parents, at, strict=True))
    return f"{text}, row ({row})" if row else text


def state_index(name: str, states: Sequence[str], state: str) -> int:
    if state not in states:
        raise NetworkError(f"Node {quote(name)} has no state {quote(state)}. {suggestion(state, states)}")
    return states.index(state)


def as_numbers(name: str, table: Any) -> np.ndarray:
    try:
        return np.asarray(table, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise NetworkError(f"The table of node {quote(name)} must hold numbers, in rows of equal length.") from None


def check_unique(names: Sequence[str], among: str) -> None:
    if len(set(names)) < len(names):
        raise NetworkError(f"{quote(Counter(names).most_common(1)[0][0])} occurs more than once among {among}.")


def _check_text(text: object, what: str) -> None:
    if not isinstance(text, str) or _NOT_TEXT.search(text):
        raise NetworkError(f"{what} must be text without control characters, not {quote(text)}.")


def _check_name(name: str, what: str) -> None:
    _check_text(name, what)
    if not name.strip() or len(name) > MAX_NAME_LENGTH:
        raise NetworkError(f"{what} must have from 1 to {MAX_NAME_LENGTH} characters, not {quote(name)}.")


def _parents_first(nodes: Sequence[Node]) -> tuple[str, ...]:
    try:
        return tuple(graphlib.TopologicalSorter({node.name: node.parents for node in nodes}).static_order())
    except graphlib.CycleError as error:
        raise NetworkError(f"The arcs form a cycle: {' → '.join(error.args[1])}. Remove one of them.") from None


def _rounding_notes(rounded: Sequence[Node]) -> tuple[str, ...]:
    if not rounded:
        return ()
    gap = max(np.abs(node.table.sum(axis=-1) - 1).max() for node in rounded)
    return (
        f"Rows of {listed(node.name for node in rounded)} missed 1 by at most {gap:.2g}. "
        "This was taken as rounding, and they were scaled to add up to 1.",
    )
