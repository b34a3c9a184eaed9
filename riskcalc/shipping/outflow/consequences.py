"""What one accident spills, by substance and size class, for each row of ships."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from riskcalc.shipping.outflow.spills import SHAPE, SIZE_CLASSES, SUBSTANCES, point_shares, size_classes, uniform_shares
from riskcalc.shipping.parameters import Parameters, declare, probability
from riskcalc.shipping.routes.fleet import Ships
from riskcalc.shipping.routes.traffic import NO_SUBSTANCE, Floats, Indices

declare(
    probability(
        "bunker.heavy_share",
        0.5,
        "Assumed: BRISK II's cargo model is not in the report",
        "Share of ships that burn heavy fuel oil. The others burn diesel.",
        assumed=True,
    )
)


@dataclass(frozen=True, eq=False)
class Spills:
    """Spills per accident. Cargo and bunker count as separate spills, also where one accident releases both."""

    cargo: Floats  # (rows, 7)
    bunker: Floats  # (rows, 7)
    substance: Indices  # Of the cargo.
    heavy_share: float  # Of the bunker.

    @classmethod
    def of(cls, ships: Ships, cargo: Floats, bunker: Floats, parameters: Parameters) -> "Spills":
        """`cargo` is for a loaded ship. Ships in ballast, and those with harmless cargo, spill none."""
        laden = ships.loaded_share * (ships.substance != NO_SUBSTANCE)
        return cls(cargo * laden[:, None], bunker, ships.substance, parameters["bunker.heavy_share"])

    def scaled(self, factor: float) -> "Spills":
        return replace(self, cargo=self.cargo * factor, bunker=self.bunker * factor)

    def take(self, rows: Indices) -> "Spills":
        return replace(self, cargo=self.cargo[rows], bunker=self.bunker[rows], substance=self.substance[rows])

    def summed(self, accidents: Floats, place: Indices | None = None, places: int = 1) -> Floats:
        """(places, substances, 7): spills of each row's accidents, added up by the row's place."""
        place = np.zeros(len(accidents), dtype=np.intp) if place is None else place
        cell = place * len(SUBSTANCES) + np.maximum(self.substance, 0)
        total = np.zeros((places, *SHAPE))
        for size in range(len(SIZE_CLASSES)):
            cargo = np.bincount(cell, accidents * self.cargo[:, size], places * len(SUBSTANCES))
            bunker = np.bincount(place, accidents * self.bunker[:, size], places)
            total[:, :, size] = cargo.reshape(places, len(SUBSTANCES))
            total[:, SUBSTANCES.index("heavy_fuel_oil"), size] += bunker * self.heavy_share
            total[:, SUBSTANCES.index("diesel"), size] += bunker * (1 - self.heavy_share)
        return total

    def per_accident(self) -> Floats:
        """(rows, substances, 7). `summed` needs less memory."""
        rows = len(self.substance)
        return self.summed(np.ones(rows), np.arange(rows), rows)


def in_ranges(mass_t: Floats, ranges: Sequence[tuple[float, float]], probabilities: Iterable[float]) -> Floats:
    """(rows, 7): a fraction of the mass is spilled, uniform within one of the ranges."""
    masses, row = np.unique(mass_t, return_inverse=True)
    shares = np.zeros((len(masses), len(SIZE_CLASSES)))
    for (low, high), chance in zip(ranges, probabilities, strict=True):
        shares += chance * (point_shares(low * masses) if low == high else uniform_shares(low * masses, high * masses))
    return shares[row]


def capped(mass_t: Floats, by_class: Sequence[float]) -> Floats:
    """(rows, 7): a distribution of size classes, with what exceeds the class of the mass on board moved down to it."""
    by_limit = np.zeros((len(SIZE_CLASSES) + 1, len(SIZE_CLASSES)))
    for limit in SIZE_CLASSES:
        by_limit[limit, :limit] = by_class[:limit]
        by_limit[limit, limit - 1] = sum(by_class[limit - 1 :])
    return by_limit[size_classes(mass_t)]


def by_hull(double_share: Floats, single: Floats, double: Floats) -> Floats:
    return (1 - double_share)[:, None] * single + double_share[:, None] * double
