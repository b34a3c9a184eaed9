"""Rates and shares from counted events, with exact confidence intervals.

>>> round(poisson_rate(events=0, exposure=10).high, 4)  # -ln(0.025) / 10
0.3689
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from riskcalc.errors import InvalidInputError

METHOD_VERSION = 1  # Raise it whenever the same arguments would give another result.
CONFIDENCE = 0.95


@dataclass(frozen=True)
class Estimate:
    """A rate or a share.

    Attributes
    ----------
    value
        The estimate.
    low, high
        The ends of its confidence interval, in the same unit.
    """

    value: float
    low: float
    high: float


def _tail(confidence: float) -> float:
    if not 0 < confidence < 1:
        raise InvalidInputError("The confidence must lie between 0 and 1.")
    return (1 - confidence) / 2


def poisson_rate(events: int, exposure: float, confidence: float = CONFIDENCE) -> Estimate:
    """Events per unit of exposure, with the exact two-sided interval.

    The limits are the means at which so many events or more, and so many or fewer, have the tail's probability.

    Parameters
    ----------
    events
        How many were counted.
    exposure
        In any unit, such as years or nautical miles sailed.
    confidence
        Of the two-sided interval, between 0 and 1.

    Returns
    -------
    Estimate
        In events per unit of exposure.

    References
    ----------
    Garwood (1936).
    """
    from scipy.special import gammaincinv

    if not (events >= 0 and float(events).is_integer() and 0 < exposure < math.inf):
        raise InvalidInputError("A rate needs a whole count of 0 or more and an exposure above 0.")
    tail = _tail(confidence)
    low = float(gammaincinv(events, tail)) if events else 0.0
    return Estimate(events / exposure, low / exposure, float(gammaincinv(events + 1, 1 - tail)) / exposure)


def binomial_share(events: int, trials: int, confidence: float = CONFIDENCE) -> Estimate:
    """A share, with the exact two-sided interval.

    Parameters
    ----------
    events
        How many of the trials had the outcome.
    trials
        How many there were.
    confidence
        Of the two-sided interval, between 0 and 1.

    Returns
    -------
    Estimate
        As a fraction, from 0 to 1.

    References
    ----------
    Clopper and Pearson (1934).
    """
    from scipy.special import betaincinv

    if not (trials > 0 and 0 <= events <= trials):
        raise InvalidInputError("A share needs at least one trial, and no more events than trials.")
    tail = _tail(confidence)
    low = float(betaincinv(events, trials - events + 1, tail)) if events else 0.0
    high = float(betaincinv(events + 1, trials - events, 1 - tail)) if events < trials else 1.0
    return Estimate(events / trials, low, high)


def total_exposure(years: Iterable[int], by_year: Mapping[int, float]) -> float:
    """The exposure of these years. A year without a figure takes the nearest year's, the earlier of two."""
    if not by_year:
        raise InvalidInputError("An exposure needs the figure of at least one year.")
    known = sorted(by_year)
    return math.fsum(by_year[min(known, key=lambda each: abs(each - year))] for year in years)
