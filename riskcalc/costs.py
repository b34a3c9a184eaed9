"""What a spill costs, and the expected yearly cost (Psaraftis 2008, "Environmental Risk Evaluation Criteria").

>>> expected_cost([0.1, 0.01], [10, 1000], CostFunction("linear", coefficient=2000))
22000.0
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from riskcalc.errors import InvalidInputError

METHOD_VERSION = 1  # Raise it whenever the same arguments would give another result.

Floats = NDArray[np.float64]
FORMS = ("power", "linear", "table")
MAX_EXPONENT = 3


def _amounts(values: ArrayLike, what: str) -> Floats:
    found = np.asarray(values, dtype=np.float64)
    if not np.all(np.isfinite(found) & (found >= 0)):
        raise InvalidInputError(f"{what} must be finite and not negative.")
    return found


@dataclass(frozen=True)
class CostFunction:
    """`fixed + coefficient * mass ** exponent`, or `fixed` plus a table of (mass in t, cost). No oil costs nothing.

    A table runs straight from the origin through its points, and goes on with its last slope.

    Parameters
    ----------
    form
        "power", "linear" or "table".
    coefficient
        In USD per t to the power of `exponent`.
    exponent
        Of a power law: above 0 and at most 3.
    fixed
        For any spill, in USD.
    points
        Of a table: a mass in t and its cost in USD, both rising.
    """

    form: str = "power"
    coefficient: float = 0.0
    exponent: float = 1.0
    fixed: float = 0.0
    points: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        if self.form not in FORMS:
            raise InvalidInputError(f"A cost function's form is one of: {', '.join(FORMS)}.")
        _amounts([self.coefficient, self.fixed, *np.ravel(self.points)], "Costs and masses")
        if not 0 < self.exponent <= MAX_EXPONENT or (self.form != "power" and self.exponent != 1):
            raise InvalidInputError(f"Only a power law has an exponent, above 0 and at most {MAX_EXPONENT}.")
        if (self.form == "table") != bool(self.points) or (self.points and self.coefficient):
            raise InvalidInputError("A table has points and no coefficient, and the other forms have no points.")
        if any(a[0] >= b[0] or a[1] > b[1] for a, b in pairwise(((0.0, 0.0), *self.points))):
            raise InvalidInputError("Masses must rise from above 0, and a larger spill must not cost less in total.")

    def cost_usd(self, mass_t: ArrayLike) -> Floats:
        mass = _amounts(mass_t, "Masses")
        if self.points:
            x, y = np.array(((0.0, 0.0), *self.points)).T
            varying = np.interp(mass, x, y) + np.maximum(mass - x[-1], 0) * (y[-1] - y[-2]) / (x[-1] - x[-2])
        else:
            varying = self.coefficient * mass**self.exponent
        return np.where(mass > 0, self.fixed + varying, 0.0)

    def scaled(self, factor: float) -> "CostFunction":
        """In another currency or price year."""
        points = tuple((mass, cost * factor) for mass, cost in self.points)
        return replace(self, coefficient=self.coefficient * factor, fixed=self.fixed * factor, points=points)

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"points": [list(point) for point in self.points]}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "CostFunction":
        values: dict[str, Any] = {**data, "points": tuple(map(tuple, data.get("points", ())))}
        return cls(**values)


# Japan's regression in IMO document MEPC 58/17/1, as Psaraftis (2008) gives it. He states no price year.
DEFAULT = CostFunction("power", 35_951.0, 0.68)


def expected_cost(frequencies: ArrayLike, masses: ArrayLike, function: CostFunction = DEFAULT) -> float:
    """Each size's yearly frequency times the cost of that size, summed.

    Parameters
    ----------
    frequencies
        Of each size of spill, in 1/year. These are not cumulative, as those of F(m) are.
    masses
        Of each size, in t.
    function
        The cost of one spill. The default is Japan's regression, 35,951 USD times the mass in t to the power of 0.68,
        for which the paper states no price year.

    Returns
    -------
    float
        The expected cost, in USD/year.

    References
    ----------
    Psaraftis (2008), "Environmental Risk Evaluation Criteria", Appendix 1.
    """
    per_year, costs = _amounts(frequencies, "Frequencies"), function.cost_usd(masses)
    if per_year.shape != costs.shape:
        raise InvalidInputError("Each mass needs one frequency.")
    return math.fsum(np.ravel(per_year * costs))
