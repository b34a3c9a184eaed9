"""The output of the calculation "escalation": each year's figures, band, importance and causes. No database."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from barriers.escalation._types import (
    Band,
    Cause,
    EscalationInputs,
    EscalationOutput,
    EscalationYear,
    Figures,
    Importance,
    Source,
)
from barriers.escalation.evaluation import BoundNetwork, Setting, Values
from barriers.register.estimates import Estimate, Frequency, Shares
from riskcalc.escalation import Array, importance, split_change
from riskcalc.reliability import QUANTILES

LEAK_FREQUENCY = "leak_frequency"
ELEMENT, OUT_OF_SERVICE, FIRST_DATA = "element", "out_of_service", "first_data"


def compute(inputs: EscalationInputs) -> EscalationOutput:
    bound = BoundNetwork(inputs)
    bound.check(bound.values(None), None)
    years: list[EscalationYear] = []
    for year in bound.years:
        values = bound.values(year)
        bound.check(values, year)
        before = years[-1]["year"] if years else None
        years.append(
            {
                **_figures(bound, year, values),
                **_band(bound, year, inputs["samples"], inputs["seed"]),
                "sources": sources(bound, year, values),
                "importance": _importance(bound, values),
                "previous_year": before,
                "causes": _causes(bound, before, year, inputs["seed"]) if before else [],
            }
        )
    return {"years": years, "notices": _notices(bound, inputs["unbound"])}


def _figures(bound: BoundNetwork, year: int, values: Values) -> Figures:
    leaks, out = bound.leaks.frequency(year), bound.barriers.out_of_service(year)
    probability = float(bound.outcome(values)[0])
    in_service = float(bound.outcome(bound.values(year, in_service=True))[0]) if out else probability
    names = (*bound.barriers.elements, *bound.barriers.systems)
    known = [name for name in names if values.pfds.keys() >= set(bound.barriers.elements_of(name))]
    return {
        "year": year,
        "probability": probability,
        "frequency_per_year": leaks.per_year * probability if leaks else None,  # Bubbico and others (2020), 4.2.
        "leak_frequency_per_year": leaks.per_year if leaks else None,
        "out_of_service": out,
        "probability_in_service": in_service,
        "frequency_in_service_per_year": leaks.per_year * in_service if leaks else None,
        "pfds": {name: float(bound.barriers.pfd(name, values.pfds)) for name in known},
        "marginals": {node: each.tolist() for node, each in bound.marginals(values).items()},
    }


def _band(bound: BoundNetwork, year: int, size: int, seed: int) -> Band:
    """Where no input has a posterior there is no band: one of zero width would claim certainty."""
    shares = {to: each.samples(size, seed) for to, each in bound.leak_shares(year).items()}
    probabilities = bound.outcome(Values(bound.barriers.element_samples(year, size, seed), shares), size)
    leaks = bound.leaks.frequency(year)

    def bounds(samples: Array | None) -> list[float | None]:
        if samples is None or np.ptp(samples) <= 1e-12 * samples.max():
            return [None, None]
        return [float(each) for each in np.quantile(samples, QUANTILES)]

    low, high = bounds(probabilities)
    low_per_year, high_per_year = bounds(probabilities * leaks.samples(size, seed) if leaks else None)
    return {
        "probability_p05": low,
        "probability_p95": high,
        "frequency_p05_per_year": low_per_year,
        "frequency_p95_per_year": high_per_year,
    }


def sources(bound: BoundNetwork, year: int | None, values: Values) -> list[Source]:
    """What each input rests on."""

    def source(name: str, basis: str, assumed: bool, data_year: int | None = None, note: str = "") -> Source:
        return {"input": name, "basis": basis, "assumed": assumed, "data_year": data_year, "note": note}

    known: list[tuple[str, Estimate | Frequency | Shares]] = [*bound.barriers.estimates(year).items()]
    if frequency := bound.leaks.frequency(year or max(bound.years, default=0)):
        known.append((_words(LEAK_FREQUENCY), frequency))
    known += [(_words(to), each) for to, each in bound.leak_shares(year).items()]
    found = [source(name, each.basis, each.assumed, each.data_year) for name, each in known]
    for node in bound.relevant:
        own = np.ones(node.table.shape, dtype=bool)
        bindings = [each for each in bound.bindings if each.rows.node == node.name]
        for binding in bindings:
            own[binding.rows.index(bound.network)] = False
        if causes := dict.fromkeys(filter(None, (bound.missing(each, values) for each in bindings))):
            found.append(source(bound.label(node.name), "fallback", True, note="; ".join(causes)))
        if ((node.table[own] > 0) & (node.table[own] < 1)).any():
            assumed = not node.note or "assum" in node.note.casefold()
            found.append(source(bound.label(node.name), "table", assumed, note=node.note or "It names no source."))
    return found


def _words(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _importance(bound: BoundNetwork, values: Values) -> list[Importance]:
    """Case 0 is the year as it is. Each barrier and element then has one case as failed, and one as perfect."""
    nodes = bound.barrier_nodes()
    used = {
        name
        for each in bound.bound_barriers
        if not bound.missing(each, values)
        for name in bound.elements_of[each.barrier]
    }
    elements = sorted(used)
    cases = 1 + 2 * (len(nodes) + len(elements))

    def forced(number: int, otherwise: ArrayLike) -> Array:
        column = np.full(cases, otherwise, dtype=float)
        column[1 + 2 * number : 3 + 2 * number] = (1, 0)
        return column

    then: list[Setting] = [
        (rows, {state: forced(number, np.nan)}) for number, name in enumerate(nodes) for rows, state in nodes[name]
    ]
    pfds = {name: forced(number, values.pfds[name]) for number, name in enumerate(elements, len(nodes))}
    base, *found = bound.outcome(Values({**values.pfds, **pfds}, values.shares), cases, then).tolist()
    items = [("barrier", name, bound.label(name)) for name in nodes]
    items += [(ELEMENT, name, bound.barrier_of(name)) for name in elements]
    measures = [importance(base, failed, perfect) for failed, perfect in zip(found[::2], found[1::2], strict=True)]
    return [
        {
            "level": level,
            "name": name,
            "barrier": barrier,
            "birnbaum": each.birnbaum,
            "risk_achievement": each.risk_achievement,
            "risk_reduction": each.risk_reduction,
        }
        for (level, name, barrier), each in zip(items, measures, strict=True)
    ]


@dataclass(frozen=True)
class _Cause:
    kind: str
    input: str
    barrier: str = ""
    before: float | None = None
    after: float | None = None


def _changed(bound: BoundNetwork, old: Values, new: Values, year: int) -> list[_Cause]:
    """The inputs that differ. ``new`` has every element in service: being out of service is a cause of its own."""
    found = [
        _Cause(ELEMENT, name, bound.barrier_of(name), float(np.asarray(old.pfds[name])), float(np.asarray(pfd)))
        for name, pfd in new.pfds.items()
        if old.pfds.get(name, pfd) != pfd
    ]
    found += [_Cause(to, _words(to)) for to, shares in new.shares.items() if old.shares.get(to, shares) != shares]
    found += [
        _Cause(OUT_OF_SERVICE, name, bound.barrier_of(name), after=1.0) for name in bound.barriers.out_of_service(year)
    ]
    present = bound.values(year)
    return found + [
        _Cause(FIRST_DATA, each.name, bound.label(each.rows.node) if each.barrier else "")
        for each in bound.bindings
        if bound.missing(each, old) and not bound.missing(each, present)
    ]


def _causes(bound: BoundNetwork, before: int, year: int, seed: int) -> list[Cause]:
    old, new = bound.values(before), bound.values(year, in_service=True)
    causes = _changed(bound, old, new, year)
    old_leaks, new_leaks = bound.leaks.frequency(before), bound.leaks.frequency(year)
    rates = (old_leaks.per_year, new_leaks.per_year) if old_leaks and new_leaks else None
    if rates and rates[0] != rates[1]:
        causes.append(_Cause(LEAK_FREQUENCY, _words(LEAK_FREQUENCY), "", *rates))

    def value(flags: NDArray[np.bool_]) -> Array:
        pfds, shares, own_table = dict(new.pfds), dict(new.shares), {}
        rate: ArrayLike = rates[0] if rates else 0.0
        for cause, is_new in zip(causes, flags.T, strict=True):
            if cause.kind == ELEMENT:
                pfds[cause.input] = np.where(is_new, new.pfds[cause.input], old.pfds[cause.input])
            elif cause.kind == OUT_OF_SERVICE:
                pfds[cause.input] = np.where(is_new, 1.0, pfds.get(cause.input, 1.0))
            elif cause.kind == FIRST_DATA:
                own_table[cause.input] = ~is_new
            elif cause.kind in shares:
                shares[cause.kind] = np.where(is_new[:, None], new.shares[cause.kind], old.shares[cause.kind])
            elif rates:
                rate = np.where(is_new, rates[1], rates[0])
        probabilities = bound.outcome(Values(pfds, shares, own_table), len(flags))
        return np.stack([probabilities, probabilities * np.asarray(rate)], axis=1)

    split = split_change(value, len(causes), seed=seed).tolist()
    return [
        {
            "kind": cause.kind,
            "input": cause.input,
            "barrier": cause.barrier,
            "before": cause.before,
            "after": cause.after,
            "probability_change": probability,
            "frequency_change_per_year": frequency if rates else None,
        }
        for cause, (probability, frequency) in zip(causes, split, strict=True)
    ]


def _notices(bound: BoundNetwork, unbound: list[str]) -> list[str]:
    notices = []
    if unbound:
        notices.append(
            f"No binding leads to {', '.join(unbound)}, so the data and status of "
            f"{'these elements' if unbound[1:] else 'this element'} do not move escalation."
        )
    if idle := sorted({each.rows.node for each in bound.bindings} - {node.name for node in bound.relevant}):
        notices.append(f"Bound nodes that do not lead to the outcome: {', '.join(idle)}.")
    notices += [
        f"{name} serves {bound.barrier_of(name)}. The network lets these fail independently, which may understate "
        "escalation: give what they share a node of its own."
        for name, nodes in bound.nodes_of.items()
        if nodes[1:]
    ]
    return notices
