"""How often process leaks happen, and their shares by size and phase.

>>> frequency(leaks=2, exposure_years=10).mean
0.25
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from riskcalc.errors import InvalidInputError
from riskcalc.reliability import QUANTILES

METHOD_VERSION = 1  # Raise it whenever the same arguments would give another result.
SIZES = ("small", "medium", "large")  # 0.1 to 1, 1 to 10 and over 10 kg/s (Bubbico and others 2020, Table 1).
PHASES = ("gas", "liquid", "two_phase")
JEFFREYS_COUNT = 0.5
SHARE_TOLERANCE = 0.011  # Three shares in whole per cent may miss 1 by 0.01.


@dataclass(frozen=True)
class Gamma:
    """What is known of a frequency. `mean` is the estimate and `interval` its 5 % and 95 % quantiles, in 1/year.

    Attributes
    ----------
    shape
        The distribution's shape: the leaks, and the prior's half.
    exposure_years
        Its rate parameter, in years.
    """

    shape: float
    exposure_years: float

    @property
    def mean(self) -> float:
        return self.shape / self.exposure_years

    @property
    def interval(self) -> tuple[float, float]:
        """The 5 % and 95 % quantiles."""
        from scipy.special import gammaincinv

        low, high = gammaincinv(self.shape, QUANTILES) / self.exposure_years
        return float(low), float(high)


def frequency(leaks: int, exposure_years: float) -> Gamma:
    """The Gamma-Poisson posterior from Jeffreys' prior: Gamma(leaks + 0.5, exposure).

    Parameters
    ----------
    leaks
        How many were counted.
    exposure_years
        The time in which they were counted, in years.

    Returns
    -------
    Gamma
        The frequency, in 1/year.

    References
    ----------
    The conjugate update of a Poisson rate: see docs/methods/barriers.md.
    """
    if not (leaks >= 0 and 0 < exposure_years < math.inf):
        raise InvalidInputError("A frequency needs 0 or more leaks and an exposure above 0.")
    return Gamma(JEFFREYS_COUNT + leaks, exposure_years)


def dirichlet(counts: Sequence[int]) -> tuple[float, ...]:
    """The parameters of the posterior of the classes' shares, from Jeffreys' prior."""
    if not counts or min(counts) < 0:
        raise InvalidInputError("Each class needs a count of 0 or more.")
    return tuple(JEFFREYS_COUNT + count for count in counts)


def shares(weights: Sequence[float]) -> tuple[float, ...]:
    """Scaled to add up to 1. Of a Dirichlet's parameters, this is its mean."""
    total = math.fsum(weights)
    if not (0 < total < math.inf and min(weights) >= 0):
        raise InvalidInputError("Shares cannot be negative or all 0.")
    return tuple(weight / total for weight in weights)
