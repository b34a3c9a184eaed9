"""PFDs, Bayesian networks and escalation."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from barriers.escalation import template
from barriers.escalation._types import BindingInputs
from barriers.escalation.bindings import BARRIER, LEAK_SIZE
from barriers.escalation.evaluation import BoundNetwork
from barriers.networks._types import definition_of
from barriers.register._types import ElementInputs, StatedLeaksRow, SystemInputs, element_without_data
from riskcalc import leaks, reliability
from riskcalc.networks import Evidence, Network, Node, marginals
from riskregister.validation import published as p
from riskregister.validation.check import Check, Known, case_rows, worst

YES_NO = ("yes", "no")


def _goliat() -> BoundNetwork:
    """The demo's case on the template, as the register would read it."""
    stated, shares = case_rows("goliat-stated-pfds.csv"), case_rows("goliat-stated-leaks.csv")
    elements: dict[str, ElementInputs] = {
        part.name: {
            **element_without_data(),
            "stated": [(int(row["year"]), float(row["pfd"]), False) for row in stated if row["element"] == part.name],
            "prior_pfd": part.generic_pfd if part.passive else None,
            "prior_assumed": True,
        }
        for part in template.PARTS
    }
    systems: dict[str, SystemInputs] = {
        each.name: {
            "logic": "parallel" if each.parallel else "series",
            "k": None,
            "common_cause": 0,
            "members": list(each.members.items()),
        }
        for each in template.assemblies()
    }
    bindings: list[BindingInputs] = [
        {"node": node, "given": given, "to": BARRIER, "barrier": name, "state": "", "fallback": False}
        for node, given, name in template.barrier_bindings()
    ]
    bindings.append({"node": LEAK_SIZE, "given": "", "to": LEAK_SIZE, "barrier": "", "state": "", "fallback": False})
    sizes: list[StatedLeaksRow] = [
        (int(row["year"]), "size", [float(row[f"{size}_share"]) for size in leaks.SIZES], False)
        for row in shares
        if row["quantity"] == "size"
    ]
    return BoundNetwork(
        {
            "network": definition_of(template.network()),
            "outcome": (template.OUTCOME_NODE, template.OUTCOME_STATE),
            "bindings": bindings,
            "barriers": {"elements": elements, "systems": systems, "last_leak_year": None},
            "leaks": {"counts": [], "exposure": [], "stated": sizes},
            "years": list(p.GOLIAT_YEARS),
        }
    )


def barriers() -> Iterator[Check]:
    goliat = _goliat()
    values = {year: goliat.values(year) for year in p.GOLIAT_YEARS}
    for name, printed in p.GOLIAT_TABLE_2.items():
        if name in goliat.barriers.systems:  # The others are inputs.
            by_year = {year: float(goliat.barriers.pfd(name, each.pfds)) for year, each in values.items()}
            pairs = {str(year): (pfd, by_year[year]) for year, pfd in zip(p.GOLIAT_YEARS, printed, strict=True)}
            source = "Bubbico and others (2020), Table 2"
            yield worst(f"Goliat: PFD of {name.lower()}", source, pairs, share=p.GOLIAT_TOLERANCE[name])

    escalation = {year: float(goliat.outcome(each)[0]) for year, each in values.items()}
    ours = float(goliat.outcome(replace(values[2011], pfds={**values[2011].pfds, template.DELUGE.name: 1.0}))[0])
    what, by_hand = (
        "Goliat: escalation probability in 2011, without deluge",
        "By hand, on our assumed fire probabilities",
    )
    yield Check(what, by_hand, p.goliat_escalation(deluge=1), ours, share=1e-5)
    why = (
        "Here a failed detection takes out three barriers at once, which outweighs 2011's poor deluge and blowdown. "
        "The paper does not print that dependence."
    )
    worst_year = max(escalation, key=escalation.__getitem__)
    yield Check(
        "Goliat: the worst year", "Bubbico and others (2020), results", 2011, worst_year, known=Known(2015, why, 0)
    )

    mean = reliability.posterior({2010: (100, 4), 2011: (50, 1)}, 2011).mean
    yield Check("PFD from 5 failures in 150 tests", "Mean of Beta(5.5, 145.5)", 5.5 / 151, mean, 1e-7)
    limit = reliability.Beta(1, 20).interval[1]
    yield Check("95 % quantile of a PFD", "Closed form for Beta(1, 20)", 1 - 0.05**0.05, limit, 1e-7)
    vote = float(reliability.k_out_of_n(2, [0.1], [3]))
    yield Check("PFD of two out of three, each 0.1", "3p² − 2p³", 0.028, vote, 1e-9)
    limit = leaks.frequency(0, 4).interval[1]
    yield Check(
        "95 % quantile of leaks a year, none in 4 years",
        "Chi-squared with 1 degree of freedom, over 8",
        3.841459 / 8,
        limit,
        1e-6,
    )


def _node(name: str, parents: tuple[str, ...], yes: object) -> Node:
    chance = np.asarray(yes, dtype=float)
    return Node(name, YES_NO, parents, np.stack([chance, 1 - chance], axis=-1))


def networks() -> Iterator[Check]:
    asia = Network(
        (
            _node("asia", (), 0.01),
            _node("smoke", (), 0.5),
            _node("tub", ("asia",), [0.05, 0.01]),
            _node("lung", ("smoke",), [0.1, 0.01]),
            _node("bronc", ("smoke",), [0.6, 0.3]),
            _node("either", ("lung", "tub"), [[1, 1], [1, 0]]),
            _node("xray", ("either",), [0.98, 0.05]),
            _node("dysp", ("bronc", "either"), [[0.9, 0.8], [0.7, 0.1]]),
        )
    )
    seen, peer = [Evidence(name, "hard", {"yes": 1}) for name in ("xray", "dysp")], "pyAgrum 3.3.1"
    yield Check("Asia network: P(dysp)", peer, p.ASIA_DYSP, marginals(asia)["dysp"][0], 1e-7)
    yield Check("Asia network: P(xray)", peer, p.ASIA_XRAY, marginals(asia)["xray"][0], 1e-8)
    yield Check(
        "Asia network: P(lung given xray, dysp)", peer, p.ASIA_LUNG_GIVEN_BOTH, marginals(asia, seen)["lung"][0], 1e-7
    )

    weights = {"yes": 0.0234, "no": 0.9766}
    ours = marginals(asia, [Evidence("asia", "likelihood", weights)])["asia"][0]
    by_bayes = 0.01 * 0.0234 / math.fsum([0.01 * 0.0234, 0.99 * 0.9766])
    yield Check(
        "Likelihood 0.0234 on a prior of 0.01",
        "Bayes's rule: Bubbico and others (2020), equations 1 and 2",
        by_bayes,
        ours,
        1e-9,
    )
    ours = marginals(asia, [Evidence("smoke", "soft", {"yes": 0.8})])["lung"][0]
    yield Check(
        "P(lung) with soft evidence of 0.8 on smoke", "Jeffrey's rule by hand", 0.8 * 0.1 + 0.2 * 0.01, ours, 1e-8
    )
