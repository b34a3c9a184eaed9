"""Findings, and what their weights must look like."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from riskcalc.networks.errors import NetworkError, listed, quote, suggestion
from riskcalc.networks.model import EXACT, ROUNDING, Node

KINDS = ("hard", "likelihood", "soft")


@dataclass(frozen=True)
class Evidence:
    """A finding on one node.

    - hard: the node is in the one state that has weight 1.
    - likelihood: each state's weight is the chance of what was seen, given that state. It multiplies the prior.
    - soft: the weights are the node's probabilities in the result.

    Parameters
    ----------
    node
        Its name.
    kind
        "hard", "likelihood" or "soft".
    weights
        By state.
    """

    node: str
    kind: str
    weights: Mapping[str, float]


def weights_of(finding: Evidence, node: Node) -> np.ndarray:
    """One weight per state. A state that was left out is filled in only where there is one way to do it."""
    if finding.kind not in KINDS:
        raise NetworkError(f"{quote(finding.kind)} is not a kind of evidence. {suggestion(finding.kind, KINDS)}")
    what = f"{finding.kind.capitalize()} evidence on node {quote(node.name)}"
    weights = np.zeros(len(node.states))
    for state, given in finding.weights.items():
        try:
            weight = float(given)
        except (TypeError, ValueError, OverflowError):
            weight = math.nan
        if not 0 <= weight < math.inf:
            raise NetworkError(f"{what}: the weight of {quote(state)} must be a number of 0 or more, not {given}.")
        weights[node.index(state)] = weight
    missing = [state for state in node.states if state not in finding.weights]

    if finding.kind == "hard":
        if weights[weights > 0].tolist() != [1]:
            raise NetworkError(
                f"{what} needs exactly one state with weight 1. For other weights, use likelihood or soft evidence."
            )
    elif finding.kind == "likelihood":
        if missing:
            raise NetworkError(f"{what} needs a weight for every state. Add {listed(missing)}; 0 rules a state out.")
        if not weights.any():
            raise NetworkError(f"{what} is impossible: every weight is 0.")
    else:
        total = sum(weights.tolist())
        if len(missing) == 1 and total < 1:
            weights[node.index(missing[0])] = 1 - total
        elif abs(total - 1) > ROUNDING or (missing and total < 1 - EXACT):
            advice = f" Add {listed(missing)}." if missing and total < 1 else ""
            raise NetworkError(f"{what}: the weights add up to {total:.6g}. They must add up to 1.{advice}")
        weights /= weights.sum()
    return weights
