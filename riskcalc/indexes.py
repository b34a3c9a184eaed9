"""The risk indexes F(m) and EXm of Bonvicini, Martina and Cozzani (2026), J. Mar. Sci. Eng. 14, 207.

>>> leak = Spill(frequency_per_year=1e-3, masses_t=[0.0, 10.0, 10.0, 40.0])
>>> round(expected_mass([leak]).t_per_year, 6)
0.015
>>> risk_curve([leak]).at(10.0)
0.00075

The paper gives no intervals. Ours measure the error from simulating a limited number of start dates, and nothing
else: docs/methods/risk-indexes.md derives them.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from riskcalc.errors import InvalidInputError

METHOD_VERSION = 1  # Raise it whenever the same arguments would give another result.

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Key = TypeVar("Key", bound=Hashable)

CONFIDENCE = 0.95
HOURS_PER_DAY = 24
# Relative differences below this are floating-point noise: two such masses are one step of a curve.
NOISE = 1e-12
DRAWN_POINTS = 5000
TRACE_T = 1e-6  # Charts begin at this mass.
DRAWN_CELLS_PER_DECADE = 500


def released_mass_t(rate_t_per_day: float, duration_h: float) -> float:
    """Rate times duration, cut to 14 digits so that a mass that is round on paper is round here.

    Parameters
    ----------
    rate_t_per_day
        The steady rate of release, in t/day.
    duration_h
        How long it lasts, in h.

    Returns
    -------
    float
        The released mass, in t.

    References
    ----------
    Bonvicini, Martina and Cozzani (2026), J. Mar. Sci. Eng. 14, 207, Table 1, states scenarios in these terms.
    """
    if not (0 <= rate_t_per_day < math.inf and 0 <= duration_h < math.inf):
        raise InvalidInputError("The rate and the duration of a release must be finite and not negative.")
    return float(f"{rate_t_per_day * duration_h / HOURS_PER_DAY:.14g}")


@dataclass(frozen=True, init=False, eq=False)
class Spill:
    """One scenario in one compartment: how often it happens, and the mass that each equally likely run left there.

    `starts` labels the runs (times or numbers). Runs of different spills with one label had the same weather, so
    their errors are correlated. Without labels, a spill shares its weather with no other.

    Parameters
    ----------
    frequency_per_year
        How often the scenario happens, in 1/year.
    masses_t
        The mass that each run left in the compartment, in t.
    starts
        One label for each run, all different.
    exact
        Whether the masses have no sampling error. `Spill.certain(frequency_per_year, mass_t)` makes such a spill.

    References
    ----------
    Bonvicini, Martina and Cozzani (2026), J. Mar. Sci. Eng. 14, 207, equations 2 and 3.
    """

    frequency_per_year: float
    masses_t: Floats
    starts: NDArray[Any] | None
    exact: bool

    def __init__(
        self, frequency_per_year: float, masses_t: ArrayLike, starts: ArrayLike | None = None, *, exact: bool = False
    ) -> None:
        masses = np.asarray(masses_t, dtype=np.float64)
        labels = None if starts is None else np.asarray(starts)
        if not 0 <= frequency_per_year < math.inf:
            raise InvalidInputError(f"A spill frequency must be finite and not negative, not {frequency_per_year}.")
        if masses.ndim != 1 or not masses.size:
            raise InvalidInputError("A spill needs a list of masses, one for each run, and at least one run.")
        if not (np.isfinite(masses) & (masses >= 0)).all():
            raise InvalidInputError("Masses must be finite and not negative.")
        if labels is not None and (labels.shape != masses.shape or _has_repeats(labels)):
            raise InvalidInputError("Each run of a spill needs a start of its own.")
        object.__setattr__(self, "frequency_per_year", float(frequency_per_year))
        object.__setattr__(self, "masses_t", masses)
        object.__setattr__(self, "starts", labels)
        object.__setattr__(self, "exact", exact)

    @classmethod
    def certain(cls, frequency_per_year: float, mass_t: float) -> "Spill":
        """A spill whose mass is known without simulation, such as the released mass. It has no sampling error."""
        return cls(frequency_per_year, [mass_t], exact=True)

    @property
    def runs(self) -> int:
        return int(self.masses_t.size)

    @property
    def run_frequency_per_year(self) -> float:
        """The weight of one run (Bonvicini and others 2026, equations 2 and 3)."""
        return self.frequency_per_year / self.runs


@dataclass(frozen=True)
class ExpectedMass:
    """EXm. The bounds are None where the runs cannot give any: see `expected_mass`.

    Attributes
    ----------
    t_per_year
        The expected mass, in t/year.
    low_t_per_year, high_t_per_year
        The interval for the error from a limited number of runs, in t/year.
    """

    t_per_year: float
    low_t_per_year: float | None = None
    high_t_per_year: float | None = None


@dataclass(frozen=True, eq=False)
class RiskCurve:
    """F(m) at each distinct mass, ascending. A frequency holds from just above the mass before it up to its own.

    Attributes
    ----------
    mass_t
        The masses at which the curve steps, in t.
    frequency_per_year
        The frequency of each mass or more, in 1/year. `at(mass_t)` gives it for any mass.
    low_per_year, high_per_year
        The band for the error from a limited number of runs, in 1/year, or None.
    """

    mass_t: Floats
    frequency_per_year: Floats
    low_per_year: Floats | None = None
    high_per_year: Floats | None = None

    def at(self, mass_t: float) -> float:
        """The yearly frequency of `mass_t` or more."""
        if math.isnan(mass_t):
            raise InvalidInputError("The mass must be a number.")
        step = np.searchsorted(self.mass_t, mass_t * (1 - NOISE))
        return float(self.frequency_per_year[step]) if step < self.mass_t.size else 0.0

    def area_t_per_year(self) -> float:
        """The area under the curve, which is EXm (Bonvicini and others 2026, equations 1 and 5)."""
        return float(np.diff(self.mass_t, prepend=0.0) @ self.frequency_per_year)


def expected_mass(spills: Sequence[Spill], confidence: float = CONFIDENCE) -> ExpectedMass:
    """EXm, the expected yearly mass of one spill or several, with a Student interval.

    There is no interval if every mass is exact, if a simulated spill has a single run, or if the runs do not differ:
    an interval of zero width would claim a certainty that such runs cannot give.

    Parameters
    ----------
    spills
        One or more, all for the same compartment.
    confidence
        Of the two-sided interval, between 0 and 1.

    Returns
    -------
    ExpectedMass
        EXm in t/year, with its interval.

    References
    ----------
    Bonvicini, Martina and Cozzani (2026), J. Mar. Sci. Eng. 14, 207, equations 4 and 6. The interval is ours.
    """
    _check(spills, confidence)
    value = math.fsum(spill.frequency_per_year * float(spill.masses_t.mean()) for spill in spills)
    sampled = _sampled(spills)
    if not sampled:
        return ExpectedMass(value)
    errors = [_error_scale(spill) * (spill.masses_t - spill.masses_t.mean()) for spill in sampled]
    # Errors of one start date add up before they are squared: that is what carries the correlation.
    by_start = np.bincount(_start_numbers(sampled), weights=np.concatenate(errors))
    standard_error = math.sqrt(by_start @ by_start)
    if standard_error <= NOISE * value:
        return ExpectedMass(value)
    variances = np.array([error @ error for error in errors])
    freedom = 1 / np.average([1 / (spill.runs - 1) for spill in sampled], weights=variances)
    from scipy import special  # Here, because every command imports this module.

    half_width = float(special.stdtrit(freedom, (1 + confidence) / 2)) * standard_error
    return ExpectedMass(value, max(value - half_width, 0.0), value + half_width)


def risk_curve(
    spills: Sequence[Spill],
    confidence: float = CONFIDENCE,
    *,
    band: bool = True,
    for_drawing: bool = False,
    cells: int | None = None,
) -> RiskCurve:
    """F(m), the yearly frequency of a mass equal to or above m.

    Runs that leave nothing give a first point at zero, where F is the total frequency. The band holds for each mass
    taken alone, and is absent in the same cases as the interval of `expected_mass`.

    Parameters
    ----------
    spills
        One or more, all for the same compartment.
    confidence
        Of the two-sided interval, between 0 and 1.
    band
        Whether to compute the band.
    for_drawing
        Leave out of a long curve the steps that no chart can tell apart. The points that stay are exact, but `at` and
        the area are then a little low.
    cells
        Do so for a small chart: keep one point in each cell of a grid of that many cells each way over the curve, and
        so at most about twice that many points.

    Returns
    -------
    RiskCurve
        Frequencies in 1/year, at masses in t.

    References
    ----------
    Bonvicini, Martina and Cozzani (2026), J. Mar. Sci. Eng. 14, 207, section 3.2. The band is ours.
    """
    _check(spills, confidence)
    masses = np.concatenate([spill.masses_t for spill in spills])
    weights = np.concatenate([np.full(spill.runs, spill.run_frequency_per_year) for spill in spills])
    # Summing from the largest mass keeps the rare tail exact beside frequent small spills.
    order = np.argsort(-masses, kind="stable")
    masses = masses[order]
    steps = np.flatnonzero(np.append(masses[1:] < masses[:-1] * (1 - NOISE), True))[::-1]
    mass_t, frequency = masses[steps], np.cumsum(weights[order])[steps]
    if mass_t.size > (cells or (DRAWN_POINTS if for_drawing else math.inf)):
        visible = _visible(mass_t, frequency, cells)
        mass_t, frequency = mass_t[visible], frequency[visible]
    sampled = _sampled(spills) if band else []
    if not sampled:
        return RiskCurve(mass_t, frequency)
    return RiskCurve(mass_t, frequency, *_band(mass_t, frequency, _variances(sampled, mass_t), confidence))


def shares(parts: Mapping[Key, float]) -> dict[Key, float | None]:
    """Each part as a fraction of their sum. Where the sum is zero, no part has a share."""
    if not all(0 <= part < math.inf for part in parts.values()):
        raise InvalidInputError("Shares need parts that are finite and not negative.")
    total = math.fsum(parts.values())
    return {key: part / total if total else None for key, part in parts.items()}


def _visible(mass_t: Floats, frequency: Floats, across: int | None = None) -> NDArray[np.bool_]:
    """The first point, and the last in each cell of a fine logarithmic grid."""
    with np.errstate(divide="ignore"):
        decades = np.log10([mass_t, frequency])
    per_decade: Any = DRAWN_CELLS_PER_DECADE
    if across:
        shown = decades[:, (mass_t >= min(TRACE_T, mass_t[-2])) & np.isfinite(decades).all(axis=0)]
        per_decade = across / np.maximum(np.ptp(shown, axis=1, keepdims=True), 1) if shown.size else per_decade
    cells = np.floor(per_decade * decades)
    return np.concatenate(([True], (cells[:, 1:-1] != cells[:, 2:]).any(axis=0), [True]))


def _has_repeats(labels: NDArray[Any]) -> bool:
    ordered = np.sort(labels, kind="stable")
    return bool((ordered[1:] == ordered[:-1]).any())


def _check(spills: Sequence[Spill], confidence: float) -> None:
    if not spills:
        raise InvalidInputError("Risk indexes need at least one spill: without any, the risk is unknown, not zero.")
    if not 0 < confidence < 1:
        raise InvalidInputError(f"The confidence must lie between 0 and 1, such as 0.95, not {confidence}.")


def _sampled(spills: Sequence[Spill]) -> list[Spill]:
    """The spills that carry sampling error, or none if the error of one of them cannot be estimated."""
    sampled = [spill for spill in spills if not spill.exact and spill.frequency_per_year > 0]
    return sampled if all(spill.runs > 1 for spill in sampled) else []


def _error_scale(spill: Spill) -> float:
    """Turns the runs' deviations from their mean into terms whose squares add up to the variance of the estimate."""
    return spill.frequency_per_year / math.sqrt(spill.runs * (spill.runs - 1))


def _start_numbers(spills: Sequence[Spill]) -> Integers:
    """A number for each run of each spill in turn, equal where the start is."""
    first = spills[0].starts
    if first is not None and all(spill.starts is not None and np.array_equal(spill.starts, first) for spill in spills):
        return np.tile(np.arange(first.size), len(spills))  # The usual study, which needs no sorting.
    labelled = np.concatenate([np.full(spill.runs, spill.starts is not None) for spill in spills])
    numbers = np.empty(labelled.size, dtype=np.intp)
    if labelled.any():
        labels = np.concatenate([spill.starts for spill in spills if spill.starts is not None])
        numbers[labelled] = np.unique(labels, return_inverse=True)[1]
    numbers[~labelled] = np.arange(labelled.sum(), labelled.size)
    return numbers


def _sum_before(values: NDArray[Any]) -> Floats:
    return np.concatenate(([0.0], np.cumsum(values[:-1], dtype=np.float64)))


def _variances(spills: Sequence[Spill], mass_t: Floats) -> Floats:
    """The variance of F at each mass: that of `expected_mass`, with 1 for a run that reaches the mass and else 0.

    It is |u|^2 for the vector u of errors by start. Lowering the mass past one run of spill i adds scale_i to u at
    that run's start and takes scale_i / runs_i from u at all the spill's starts. Accumulating those changes costs
    runs x spills, where evaluating each mass anew would cost runs x starts.
    """
    runs = np.array([spill.runs for spill in spills])
    masses = np.concatenate([spill.masses_t for spill in spills])
    order = np.argsort(-masses, kind="stable")
    owner, start = np.repeat(np.arange(runs.size), runs)[order], _start_numbers(spills)[order]
    scale = np.array([_error_scale(spill) for spill in spills])[owner]

    by_start = np.argsort(start, kind="stable")
    added = _sum_before(scale[by_start])
    u_here, u_summed = np.empty(masses.size), np.zeros(masses.size)
    u_here[by_start] = added - added[np.searchsorted(start[by_start], start[by_start])]
    for number in range(runs.size):
        own = owner == number
        shared = np.isin(start, start[own], kind="table")
        taken = _sum_before(scale * own) / runs[number]
        u_here -= taken * shared
        u_summed -= taken * np.bincount(owner, weights=shared)[owner]
        u_summed[own] += _sum_before(scale * shared)[own]
    changes = 2 * scale * (u_here - u_summed / runs[owner]) + scale**2 * (1 - 1 / runs[owner])
    reached = np.searchsorted(-masses[order], -mass_t, side="right")
    return np.concatenate(([0.0], np.cumsum(changes)))[reached]


def _band(
    mass_t: Floats, frequency: Floats, variance: Floats, confidence: float
) -> tuple[Floats, Floats] | tuple[None, None]:
    """Clopper-Pearson bounds for F / total frequency, at the number of independent runs that has the same variance."""
    total = frequency[0]
    fraction = frequency / total
    varies = (variance > NOISE * frequency**2) & (fraction > 0) & (fraction < 1)
    if not varies.any():
        return None, None
    equivalent_runs = (fraction * (1 - fraction))[varies] * total**2 / variance[varies]
    # Where each spill's runs all agree, the variance is zero by chance, so such a step borrows from the next one up.
    nearest = np.minimum(np.searchsorted(np.flatnonzero(varies), np.arange(varies.size)), equivalent_runs.size - 1)
    above, below = equivalent_runs[nearest] * fraction, equivalent_runs[nearest] * (1 - fraction)
    tail = (1 - confidence) / 2
    from scipy import special

    low = np.where(above > 0, special.betaincinv(above, below + 1, tail), 0.0)
    high = np.where(below > 0, special.betaincinv(above + 1, below, 1 - tail), 1.0)
    low[mass_t == 0] = 1.0  # every spill leaves zero tonnes or more
    return np.minimum(low * total, frequency), np.maximum(high * total, frequency)
