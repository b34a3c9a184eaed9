"""From the inputs of the calculation "escalation" to any node's probability. No database."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from barriers.escalation import bindings
from barriers.escalation._types import NetworkInputs
from barriers.escalation.bindings import BARRIER, LEAK_PHASE, LEAK_SIZE, Bound
from barriers.escalation.template import FAILS
from barriers.register._types import BarrierData, element_without_data
from barriers.register.estimates import Barriers, Leaks, Shares, UnknownError
from core.errors import InputError
from riskcalc import networks
from riskcalc.escalation import Array, Rows, bound_tables

Setting = tuple[Rows, Mapping[str, ArrayLike]]


@dataclass(frozen=True)
class Values:
    """What the bindings read, as numbers or with a leading axis of cases. What is unknown is left out."""

    pfds: Mapping[str, ArrayLike]  # By element.
    shares: Mapping[str, ArrayLike]  # By LEAK_SIZE and LEAK_PHASE; the last axis is the class.
    own_table: Mapping[str, ArrayLike] = field(default_factory=dict)  # By binding: the cases in which it is ignored.


class BoundNetwork:
    """An installation's network with its bindings and their data. The year None is the present."""

    def __init__(self, inputs: NetworkInputs) -> None:
        self.network = networks.Network.from_dict(inputs["network"])
        self.barriers, self.leaks = Barriers(inputs["barriers"]), Leaks(inputs["leaks"])
        self.years: list[int] = inputs["years"]
        self.node, self.state = bindings.outcome(self.network, *inputs["outcome"])
        names = [*self.barriers.elements, *self.barriers.systems]
        self.bindings = bindings.resolve_all(inputs["bindings"], self.network, names)
        self.bound_barriers = [each for each in self.bindings if each.to == BARRIER]
        self.elements_of = {each.barrier: self.barriers.elements_of(each.barrier) for each in self.bound_barriers}
        self.nodes_of: dict[str, list[str]] = {}  # By element.
        for each in self.bound_barriers:
            for element in self.elements_of[each.barrier]:
                self.nodes_of[element] = list(dict.fromkeys([*self.nodes_of.get(element, ()), each.rows.node]))
        self.ancestors: dict[str, set[str]] = {}
        for name in self.network.order:
            parents = self.network.node(name).parents
            self.ancestors[name] = set(parents).union(*(self.ancestors[parent] for parent in parents))
        self.relevant = [node for node in self.network.nodes if node.name in {self.node, *self.ancestors[self.node]}]

    def label(self, node: str) -> str:
        return self.network.node(node).label or node

    def barrier_of(self, element: str) -> str:
        return " and ".join(map(self.label, self.nodes_of[element]))

    def barrier_nodes(self) -> dict[str, list[tuple[Rows, str]]]:
        """The rows and the state of failure of each barrier: a bound node, or a chance node with a state "fails"."""
        found = {}
        for node in self.relevant:
            if bound := [(each.rows, each.states[0]) for each in self.bound_barriers if each.rows.node == node.name]:
                found[node.name] = bound
            elif node.name != self.node and FAILS in node.states and len(node.states) == 2 and is_chance(node):
                found[node.name] = [(Rows(node.name, {}), FAILS)]
        return found

    def leak_shares(self, year: int | None) -> dict[str, Shares]:
        """Those that are bound and rest on data."""
        until = max(self.years, default=0) if year is None else year
        found = {LEAK_SIZE: self.leaks.sizes(until), LEAK_PHASE: self.leaks.phases(until)}
        bound = {each.to for each in self.bindings}
        return {to: each for to, each in found.items() if to in bound and each.basis != "prior"}

    def values(self, year: int | None, *, in_service: bool = False) -> Values:
        shares = {to: list(each.shares.values()) for to, each in self.leak_shares(year).items()}
        return Values(self.barriers.element_pfds(year, in_service=in_service), shares)

    def missing(self, binding: Bound, values: Values) -> str:
        """The data that a binding lacks, in words; empty if it has all."""
        if binding.to != BARRIER:
            return "" if binding.to in values.shares else f"no {binding.to.replace('_', ' ')}s are recorded"
        unknown = [name for name in self.elements_of[binding.barrier] if name not in values.pfds]
        return f"there are no tests, stated PFD or prior for {', '.join(unknown)}" if unknown else ""

    def check(self, values: Values, year: int | None) -> None:
        """A binding without data keeps the network's own table only where the user allowed that."""
        for binding in self.bindings:
            if not (cause := self.missing(binding, values)):
                continue
            problem = f"The binding of {binding.name} has no data{f' in {year}' if year else ''}: {cause}."
            if not binding.fallback:
                raise UnknownError(f"{problem} Add data, or let the binding fall back to the network's own table.")
            if out := set(self.elements_of.get(binding.barrier, ())) & set(self.barriers.out_of_service(year)):
                raise UnknownError(f"{problem} The network's own table would hide that {min(out)} is out of service.")

    def tables(self, values: Values, cases: int, then: Sequence[Setting] = ()) -> dict[str, Array]:
        settings: list[Setting] = []
        for binding in self.bindings:
            if self.missing(binding, values):
                continue
            if binding.to == BARRIER:
                columns = [self.barriers.pfd(binding.barrier, values.pfds)]
            else:
                columns = list(np.asarray(values.shares[binding.to], dtype=float).T)
            ignored = np.where(values.own_table.get(binding.name, False), np.nan, 0.0)
            probabilities: dict[str, Any] = dict.fromkeys(binding.states, ignored)
            for state, column in zip(binding.states, columns, strict=True):
                probabilities[state] = probabilities[state] + column
            settings.append((binding.rows, probabilities))
        return bound_tables(self.network, [*settings, *then], cases)

    def outcome(self, values: Values, cases: int = 1, then: Sequence[Setting] = ()) -> Array:
        """The outcome's probability in each case. ``then`` overrides the bindings."""
        found = networks.sampled_marginal(self.network, self.node, self.tables(values, cases, then))
        return np.broadcast_to(found[:, self.network.node(self.node).index(self.state)], cases)

    def marginals(self, values: Values) -> dict[str, Array]:
        tables = {name: table[0] for name, table in self.tables(values, 1).items()}
        return networks.marginals(self.network.with_tables(tables))


def is_chance(node: networks.Node) -> bool:
    """Whether its table holds a probability, and not only a rule."""
    return bool(((node.table > 0) & (node.table < 1)).any())


def probability(
    inputs: NetworkInputs,
    *,
    year: int | None = None,
    node: str | None = None,
    state: str | None = None,
    pfds: Mapping[str, float] | None = None,
) -> float:
    """P(node = state) per leak, by default of the outcome and for the present.

    ``pfds`` replace those of elements or systems, by name and whatever their status; 1 is out of service.
    """
    barriers = inputs["barriers"]
    elements, systems = dict(barriers["elements"]), dict(barriers["systems"])
    for typed, pfd in (pfds or {}).items():
        name = bindings.match("barrier", typed, [*elements, *systems], "a barrier that the network is bound to")
        if not 0 <= pfd <= 1:
            raise InputError(f"The PFD of {name} must be from 0 to 1.")
        systems.pop(name, None)
        elements[name] = {**element_without_data(), "stated": [(1, pfd, False)]}
    changed: BarrierData = {"elements": elements, "systems": systems, "last_leak_year": max(inputs["years"], default=1)}
    outcome = inputs["outcome"] if node is None and state is None else (node or inputs["outcome"][0], state or "")
    bound = BoundNetwork({**inputs, "barriers": changed, "outcome": outcome})
    values = bound.values(year)
    bound.check(values, year)
    for binding in bound.bound_barriers:
        overridden = any(
            elements[name] is not barriers["elements"].get(name) for name in bound.elements_of[binding.barrier]
        )
        if overridden and (cause := bound.missing(binding, values)):
            raise UnknownError(f"The change cannot reach {binding.name}: {cause}.")
    return float(bound.outcome(values)[0])
