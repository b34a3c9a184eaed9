"""Matching bindings, as users type them, with a network and the barriers. No database."""

import itertools
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from barriers.escalation._types import BindingInputs
from barriers.escalation.template import FAILS
from core.errors import InputError
from core.text import fold, suggestion
from riskcalc.escalation import Rows
from riskcalc.leaks import PHASES, SIZES
from riskcalc.networks import Network, Node

BARRIER, LEAK_SIZE, LEAK_PHASE = "barrier", "leak_size", "leak_phase"
LEAK_CLASSES = {LEAK_SIZE: SIZES, LEAK_PHASE: PHASES}
FIELDS = tuple(BindingInputs.__annotations__)
MAX_BINDINGS = 200


class BindingError(InputError):
    def __init__(self, column: str, cause: str) -> None:
        super().__init__(cause)
        self.column = column


@dataclass(frozen=True)
class Bound:
    """A binding whose names are spelled as in the network and the register."""

    rows: Rows
    to: str
    barrier: str
    states: tuple[str, ...]  # The state of failure, or the state of each leak class.
    fallback: bool

    @property
    def given(self) -> str:
        return "; ".join(f"{parent}={state}" for parent, state in self.rows.given.items())

    @property
    def name(self) -> str:
        return f"{self.rows.node} given {self.given}" if self.given else self.rows.node


def match(column: str, name: str, known: Collection[str], what: str) -> str:
    """The known spelling of a name, whatever its letter case."""
    found = [name] if name in known else [each for each in known if fold(each) == fold(name)]
    if len(found) != 1:
        hint = suggestion(name, known) or f" There are: {', '.join(list(known)[:12]) or 'none'}."
        raise BindingError(column, f'"{name}" is not {what}.{hint}')
    return found[0]


def outcome(network: Network, node: str, state: str) -> tuple[str, str]:
    node = match("outcome_node", node, network.order, "a node of the network")
    return node, match("outcome_state", state, network.node(node).states, f"a state of {node}")


def _given(network: Network, node: Node, text: str) -> dict[str, str]:
    given: dict[str, str] = {}
    for part in filter(str.strip, text.split(";")):
        parent, equals, state = map(str.strip, part.partition("="))
        if not equals:
            raise BindingError("given", 'Write it as "parent=state; parent=state".')
        parent = match("given", parent, node.parents, f"a parent of {node.name}")
        if parent in given:
            raise BindingError("given", f"It names {parent} twice.")
        given[parent] = match("given", state, network.node(parent).states, f"a state of {parent}")
    return given


def resolve(binding: BindingInputs, network: Network, barriers: Collection[str]) -> Bound:
    node = network.node(match("node", binding["node"], network.order, "a node of the network"))
    rows, to = Rows(node.name, _given(network, node, binding["given"])), binding["to"]
    if to == BARRIER:
        if not binding["barrier"]:
            raise BindingError("barrier", "Name an element or a system.")
        barrier = match("barrier", binding["barrier"], barriers, "an active element or system of the installation")
        if len(node.states) < 2:
            raise BindingError("node", f"{node.name} has only one state.")
        state = match("state", binding["state"] or FAILS, node.states, f"a state of {node.name}")
        return Bound(rows, to, barrier, (state,), binding["fallback"])
    for column in ("barrier", "state"):
        if binding[column]:
            raise BindingError(column, f"A binding to {to} takes no {column}.")
    spelled = {fold(state).replace("-", "_").replace(" ", "_"): state for state in node.states}
    if to == LEAK_PHASE:  # A network without a state for two-phase leaks counts them as gas, as the paper does.
        spelled.setdefault("two_phase", spelled.get("gas", ""))
    if spelled.keys() != set(LEAK_CLASSES[to]):
        raise BindingError("node", f"A node bound to {to} needs the states {', '.join(LEAK_CLASSES[to])}.")
    return Bound(rows, to, "", tuple(spelled[name] for name in LEAK_CLASSES[to]), binding["fallback"])


def resolve_all(bindings: Iterable[BindingInputs], network: Network, barriers: Collection[str]) -> list[Bound]:
    found = []
    for binding in bindings:
        try:
            found.append(resolve(binding, network, barriers))
        except BindingError as error:
            raise InputError(f"The binding of {binding['node']}: {error} Correct it in escalation-bindings.") from error
    check_together(found)
    return found


def check_together(found: Collection[Bound]) -> None:
    if len(found) > MAX_BINDINGS:
        raise InputError(f"There are {len(found):,} bindings; the limit is {MAX_BINDINGS}.")
    for one, other in itertools.combinations(found, 2):
        if one.rows.overlaps(other.rows):
            raise InputError(f"Two bindings set the same rows: {one.name}, and {other.name}. Retire or narrow one.")
