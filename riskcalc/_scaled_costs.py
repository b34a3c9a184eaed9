"""The mean cost of a spill's runs under many factors on its mass, without pricing each run under each factor."""

import math

import numpy as np
from numpy.typing import ArrayLike

from riskcalc.costs import CostFunction, Floats

METHOD_VERSION = 1  # Raise it whenever the same arguments would give another result.


def _segments(function: CostFunction) -> tuple[Floats, Floats, Floats]:
    """Of a table: the mass and the cost at which each straight piece starts, and its slope."""
    mass_t, cost_usd = np.array(((0.0, 0.0), *function.points)).T
    return mass_t[:-1], cost_usd[:-1], np.diff(cost_usd) / np.diff(mass_t)


def mean_cost_usd(function: CostFunction, masses_t: ArrayLike, factors: Floats) -> Floats:
    """``function.cost_usd(factor * masses_t).mean()`` for each factor. It is quickest if the factors rise."""
    masses = np.ravel(np.asarray(masses_t, dtype=np.float64))
    if masses.size == 1:
        return function.cost_usd(masses[0] * factors)
    oiled = masses[masses > 0]
    if function.points:
        varying = _table_sum_usd(function, oiled, factors)
    else:
        varying = function.coefficient * np.sum(oiled**function.exponent) * factors**function.exponent
    return np.where(factors > 0, (function.fixed * oiled.size + varying) / masses.size, 0.0)


def _table_sum_usd(function: CostFunction, masses_t: Floats, factors: Floats) -> Floats:
    """The sum over the runs is straight in the factor, but for a bend wherever a run's mass passes a point."""
    starts_t, _, slopes = _segments(function)
    if not masses_t.size:
        return np.zeros(factors.shape)
    with np.errstate(over="ignore"):
        bends = np.minimum(starts_t[:, None] / masses_t, factors.max()).ravel()
    order = np.argsort(bends)
    changes = (np.diff(slopes, prepend=0.0)[:, None] * masses_t).ravel()
    rising = np.maximum(np.cumsum(changes[order]), 0.0)  # Rounding can leave a flat piece just below 0.
    at = np.append(bends[order], factors.max())
    return np.asarray(np.interp(factors, at, np.append(0.0, np.cumsum(rising * np.diff(at)))))


def steepest_exponent(function: CostFunction) -> float:
    """An e for which cost(f m) is at least f ** e * cost(m), for every mass m and every f from 0 to 1."""
    if not function.points:
        return function.exponent
    found = 1.0
    for mass_t, cost_usd, slope in zip(*_segments(function), strict=True):
        if mass_t > 0 and slope > 0:
            total_usd = cost_usd + function.fixed
            found = max(found, slope * mass_t / total_usd if total_usd else math.inf)
    return float(found)
