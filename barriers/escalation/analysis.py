"""The output of the calculation "escalation": each year's figures, band, importance and causes. No database."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from barriers.escalation.evaluation import BoundNetwork, Setting, Values
from riskcalc.escalation import Array, importance, split_change
from riskcalc.reliability import QUANTILES

LEAK_FREQUENCY = "leak_frequency"
ELEMENT, OUT_OF_SERVICE, FIRST_DATA = "element", "out_of_service", "first_data"


def compute(inputs: Mapping[str, Any]) -> dict[str, Any]:
    bound = BoundNetwork(inputs)
    bound.check(bound.values(None), None)
    years: list[dict[str, Any]] = []
    for year in bound.years:
        values = bound.values(year)
        bound.check(values, year)
        figures = _figures(bound, year, values) | _band(bound, year, inputs["samples"], inputs["seed"])
        figures |= {"sources": sources(bound, year, values), "importance": _importance(bound, values)}
        before = years[-1]["year"] if years else None
        figures |= {"previous_year": before, "causes": _causes(bound, before, year, inputs["seed"]) if before else []}
        years.append(figures)
    return {"years": years, "notices": _notices(bound, inputs["unbound"])}


def _figures(bound: BoundNetwork, year: int, values: Values) -> dict[str, Any]:
    leaks, out = bound.leaks.frequency(year), bound.barriers.out_of_service(year)
    probability = float(bound.outcome(values)[0])
    in_service = float(bound.outcome(bound.values(year, in_service=True))[0]) if out else probability
    names = (*bound.barriers.elements, *bound.barriers.systems)
    known = [name for name in names if values.pfds.keys() >= set(bound.barriers.elements_of(name))]
    return {
        "year": year,
        "probability": probability,
        "frequency_per_year": leaks and leaks.per_year * probability,  # Bubbico and others (2020), section 4.2.
        "leak_frequency_per_year": leaks and leaks.per_year,
        "out_of_service": out,
        "probability_in_service": in_service,
        "frequency_in_service_per_year": leaks and leaks.per_year * in_service,
        "pfds": {name: float(bound.barriers.pfd(name, values.pfds)) for name in known},
        "marginals": bound.marginals(values),
    }


def _band(bound: BoundNetwork, year: int, size: int, seed: int) -> dict[str, float | None]:
    """Where no input has a posterior there is no band: one of zero width would claim certainty."""
    shares = {to: each.samples(size, seed) for to, each in bound.leak_shares(year).items()}
    probabilities = bound.outcome(Values(bound.barriers.element_samples(year, size, seed), shares), size)
    leaks = bound.leaks.frequency(year)

    def bounds(samples: Array | None) -> list[float | None]:
        if samples is None or np.ptp(samples) <= 1e-12 * samples.max():
            return [None, None]
        return [float(each) for each in np.quantile(samples, QUANTILES)]

    names = ("probability_p05", "probability_p95", "frequency_p05_per_year", "frequency_p95_per_year")
    frequencies = probabilities * leaks.samples(size, seed) if leaks else None
    return dict(zip(names, bounds(probabilities) + bounds(frequencies), strict=True))


def sources(bound: BoundNetwork, year: int | None, values: Values) -> list[dict[str, Any]]:
    """What each input rests on."""

    def source(name: str, basis: str, assumed: bool, data_year: int | None = None, note: str = "") -> dict[str, Any]:
        return {"input": name, "basis": basis, "assumed": assumed, "data_year": data_year, "note": note}

    known: dict[str, Any] = dict(bound.barriers.estimates(year))
    leaks = {LEAK_FREQUENCY: bound.leaks.frequency(year or max(bound.years, default=0)), **bound.leak_shares(year)}
    pairs = [*known.items(), *((_words(name), each) for name, each in leaks.items() if each)]
    found = [source(name, each.basis, each.assumed, each.data_year) for name, each in pairs]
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


def _importance(bound: BoundNetwork, values: Values) -> list[dict[str, Any]]:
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
    return [
        {"level": level, "name": name, "barrier": barrier, **asdict(importance(base, failed, perfect))}
        for (level, name, barrier), failed, perfect in zip(items, found[::2], found[1::2], strict=True)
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


def _causes(bound: BoundNetwork, before: int, year: int, seed: int) -> list[dict[str, Any]]:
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
        asdict(cause) | {"probability_change": probability, "frequency_change_per_year": frequency if rates else None}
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
