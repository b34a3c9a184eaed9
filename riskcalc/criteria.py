"""Acceptance criteria: limit lines on F(m), ALARP bands, and the risk index FI + SI.

>>> frequency_index(1e-3), band(5, limit=7, acceptable=4)
(3, <Band.ALARP: 'alarp'>)
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise

import numpy as np

from riskcalc.errors import InvalidInputError
from riskcalc.indexes import NOISE, RiskCurve

METHOD_VERSION = 1  # Raise it whenever the same arguments would give another result.
INDEX_OF_ONE_PER_YEAR = 6


class Band(StrEnum):
    BROADLY_ACCEPTABLE = "broadly_acceptable"
    ALARP = "alarp"
    INTOLERABLE = "intolerable"


def band(value: float, limit: float, acceptable: float | None = None) -> Band | None:
    """A value on a level belongs to the band below it. Within a limit that has no lower level, there is no band.

    Parameters
    ----------
    value
        The figure that is judged, in any unit.
    limit
        Above this it is intolerable. In the same unit.
    acceptable
        Up to this it is broadly acceptable. In the same unit.

    Returns
    -------
    Band or None
        "intolerable", "alarp" or "broadly_acceptable".

    References
    ----------
    The usual ALARP regions, as docs/methods/criteria.md applies them.
    """
    if math.isnan(value) or math.isnan(limit) or not (acceptable is None or acceptable <= limit):
        raise InvalidInputError("A band needs a value, and a broadly acceptable level that is not above the limit.")
    if _above(value, limit):
        return Band.INTOLERABLE
    if acceptable is None:
        return None
    return Band.ALARP if _above(value, acceptable) else Band.BROADLY_ACCEPTABLE


def _above(value: float, level: float) -> bool:
    return value > level + NOISE * abs(level)


@dataclass(frozen=True)
class LimitLine:
    """The shape of a limit that is straight on log-log axes, from one mass up to another or without end.

    A curve is worst at `mass_t = line.critical_mass_t(curve)`. Hold `curve.at(mass_t)` against `line.factor(mass_t)`
    times the limit where the line starts.

    Parameters
    ----------
    from_mass_t
        Where the line starts, in t.
    slope
        The limit falls as the mass to the power of minus this. 0 is level.
    to_mass_t
        Where it ends, in t.
    """

    from_mass_t: float
    slope: float
    to_mass_t: float | None = None

    def __post_init__(self) -> None:
        if not (0 < self.from_mass_t < math.inf and 0 <= self.slope < math.inf):
            raise InvalidInputError("A limit line starts at a mass above zero, and is level or falls.")
        if self.to_mass_t is not None and not self.from_mass_t <= self.to_mass_t < math.inf:
            raise InvalidInputError("A limit line cannot end below the mass where it starts.")

    def factor(self, mass_t: float) -> float:
        """The limit at this mass, as a share of the limit where the line starts."""
        return float((mass_t / self.from_mass_t) ** -self.slope)

    def critical_mass_t(self, curve: RiskCurve) -> float:
        """Where F(m) over the line is greatest.

        F is level up to and including each step and the line never rises, so only steps and the ends can be worst.
        """
        end = math.inf if self.to_mass_t is None else self.to_mass_t
        inside = (curve.mass_t > self.from_mass_t) & (curve.mass_t < end)
        ends = [self.from_mass_t] if self.to_mass_t is None else [self.from_mass_t, end]
        masses = np.concatenate([ends, curve.mass_t[inside]])
        frequencies = np.concatenate([[curve.at(each) for each in ends], curve.frequency_per_year[inside]])
        return float(masses[np.argmax(frequencies * (masses / self.from_mass_t) ** self.slope)])


def frequency_index(frequency_per_year: float) -> int:
    """IMO's FI: 7, 5, 3, 1 at 10, 0.1, 1e-3, 1e-5 a year, to the nearest whole index.

    Parameters
    ----------
    frequency_per_year
        In 1/year, above 0.

    Returns
    -------
    int
        FI, without a unit.

    References
    ----------
    Psaraftis (2008), "Environmental Risk Evaluation Criteria", section 2.
    """
    if not 0 < frequency_per_year < math.inf:
        raise InvalidInputError("Only a frequency above zero has a frequency index.")
    return math.floor(INDEX_OF_ONE_PER_YEAR + math.log10(frequency_per_year) + 0.5)


def severity_index(mass_t: float, scale: Sequence[tuple[int, float]]) -> int:
    """The index of a spill's class. A mass below every class counts in the lowest.

    Parameters
    ----------
    mass_t
        The spilled mass, in t.
    scale
        For each class, its index and its least mass in t.

    Returns
    -------
    int
        SI, without a unit. The risk index is FI + SI.

    References
    ----------
    Psaraftis (2008), "Environmental Risk Evaluation Criteria", section 2, for the risk index. The scale is yours.
    """
    ordered = sorted(scale)
    if not ordered or any(lower[1] >= upper[1] for lower, upper in pairwise(ordered)):
        raise InvalidInputError("A severity scale needs classes whose masses rise with their index.")
    return max((index for index, least_t in ordered if not _above(least_t, mass_t)), default=ordered[0][0])
