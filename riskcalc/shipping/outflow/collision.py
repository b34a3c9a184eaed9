"""Spills from a struck ship: the simple model of BRISK II (2026), D.5.2, or a user's table in Table 3-5's classes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from riskcalc.errors import InvalidInputError
from riskcalc.shipping.outflow.consequences import Spills, by_hull, capped, in_ranges
from riskcalc.shipping.outflow.spills import SIZE_CLASSES
from riskcalc.shipping.parameters import SUM_TOLERANCE, Parameter, Parameters, declare, probability
from riskcalc.shipping.routes.fleet import Ships, type_index
from riskcalc.shipping.routes.traffic import TANKER, Floats
from riskcalc.shipping.sites.objects import STRUCK_SIZES

TANKS, HULLS = ("cargo", "bunker"), ("single", "double")
# Table 3-5, with the gaps that its rounding leaves closed. Less than 0.1 % counts as no spill.
FRACTION_LIMITS = {"cargo": (0.001, 0.06, 0.11, 0.17, 0.33, 0.5, 1.0), "bunker": (0.001, 0.17, 0.25, 0.33, 0.5, 1.0)}
_SOURCE, _DERIVED = "BRISK II, D.5.2", "Assumed from D.5.2: a single wall breaks in 98 % of hits, a double one in 16 %"

declare(
    probability("struck.bunker_spill", 0.03, _SOURCE, "A struck ship with unprotected bunker tanks spills bunker."),
    probability("struck.cargo_spill", 0.07, _SOURCE, "A struck double-hull tanker, loaded or not, spills cargo."),
    Parameter("struck.tanks_full", 0.6, "fraction", _SOURCE, "The loaded share behind that figure.", False, 0.01, 1),
    Parameter("struck.single_hull_cargo", 0.98 / 0.16, "factor", _DERIVED, "On cargo spills.", True, 1, 100),
    Parameter("struck.double_hull_bunker", 0.16 / 0.98, "factor", _DERIVED, "On bunker spills.", True, 0, 1),
    probability("struck.overtaking_open", 0.1, "BRISK II, 3.3.3", "Overtaking collisions that can pierce a side."),
    *(
        probability(
            f"struck.{tank}_size_{size}",
            share,
            "BRISK II, D.3.2",
            f"Share of {tank} spills in size class {size}, if that much is on board.",
            distribution=f"struck.{tank}",
        )
        for tank, sizes in STRUCK_SIZES.items()
        for size, share in sizes.items()
    ),
)


@dataclass(frozen=True)
class SpillFractions:
    """Probabilities of no spill, then of each class of Table 3-5, when a ship is struck. For cargo: a loaded ship."""

    tank: str
    hull: str
    probabilities: Sequence[float]
    ship_type: str = ""
    min_dwt: float = 0.0

    def __post_init__(self) -> None:
        if self.tank not in TANKS or self.hull not in HULLS:
            raise InvalidInputError("The tank must be cargo or bunker, and the hull single or double.")
        if self.ship_type:
            type_index(self.ship_type)
        count, total = len(FRACTION_LIMITS[self.tank]), sum(self.probabilities)
        if len(self.probabilities) < count or any(self.probabilities[count:]):
            raise InvalidInputError(f"Table 3-5 has {count - 1} classes of {self.tank} spill.")
        if min(self.probabilities) < 0 or not abs(total - 1) <= SUM_TOLERANCE:
            raise InvalidInputError(f"The probabilities must be 0 or more and add up to 1, not {total:.6g}.")


def _simple(ships: Ships, tank: str, hull: str, parameters: Parameters) -> Floats:
    shares = dict(
        zip(STRUCK_SIZES[tank], parameters.shares(f"struck.{tank}_size_{k}" for k in STRUCK_SIZES[tank]), strict=True)
    )
    by_class = [shares.get(size, 0.0) for size in SIZE_CLASSES]
    if tank == "bunker":
        chance = parameters["struck.bunker_spill"] * (
            parameters["struck.double_hull_bunker"] if hull == "double" else 1
        )
        return chance * capped(ships.bunker_t, by_class)
    chance = parameters["struck.cargo_spill"] / parameters["struck.tanks_full"]
    chance *= parameters["struck.single_hull_cargo"] if hull == "single" else 1
    return min(chance, 1.0) * capped(ships.cargo_t * (ships.ship_type == TANKER), by_class)


def collision_spills(ships: Ships, parameters: Parameters, fractions: Sequence[SpillFractions] = ()) -> Spills:
    """Spills each time that a row's ship is struck. Scale by `side_share` for the cause.

    A ship takes the user's row for its own type before one for any type, and the highest DWT limit that it reaches.
    With no such row it takes the simple model.
    """
    ordered = sorted(fractions, key=lambda row: (bool(row.ship_type), row.min_dwt))

    def sizes(tank: str, hull: str, mass_t: Floats) -> Floats:
        shares, ranges = _simple(ships, tank, hull, parameters), list(pairwise(FRACTION_LIMITS[tank]))
        for row in ordered:
            if (row.tank, row.hull) == (tank, hull):
                rows = np.flatnonzero(ships.matching(row.ship_type, row.min_dwt))
                shares[rows] = in_ranges(mass_t[rows], ranges, row.probabilities[1 : len(ranges) + 1])
        return shares

    cargo = by_hull(ships.double_hull_share, *(sizes("cargo", hull, ships.cargo_t) for hull in HULLS))
    bunker = by_hull(ships.bunker_double_hull_share, *(sizes("bunker", hull, ships.bunker_t) for hull in HULLS))
    return Spills.of(ships, cargo, bunker, parameters)


def side_share(cause: str, parameters: Parameters) -> float:
    """The share of collisions in which a ship's side is struck; in the others the two grind alongside (3.3.3)."""
    return parameters["struck.overtaking_open"] if cause == "overtaking" else 1.0
