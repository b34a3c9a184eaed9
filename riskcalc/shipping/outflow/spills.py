"""Spill size classes, substances and causes, and the one shape in which every cause gives its result."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from riskcalc.errors import InvalidInputError

Array = NDArray[np.float64]

# BRISK II (2026), Table 2-1. Class k (1 to 7) is at index k - 1 of every array.
SIZE_CLASSES = (1, 2, 3, 4, 5, 6, 7)
LOWER_LIMITS_T = (0.0, 1.0, 15.0, 300.0, 5_000.0, 15_000.0, 50_000.0)
UPPER_LIMITS_T = (*LOWER_LIMITS_T[1:], 150_000.0)
REPRESENTATIVE_T = (0.3, 4.0, 67.0, 1_200.0, 8_700.0, 27_000.0, 87_000.0)

# `heavy_fuel_oil` stands for persistent products such as IFO 380, `diesel` for gas oil and marine distillates.
SUBSTANCES = ("crude_oil", "heavy_fuel_oil", "diesel", "gasoline", "chemicals")
CAUSES = (
    "operation",
    "dedicated_vessel",
    "passing_vessel",
    "head_on",
    "overtaking",
    "crossing",
    "merging",
    "bend",
    "grounding",
    "fire",
    "foundering",
    "operational",
    "wind_farm",
    "aggregated",
)
SHAPE = (len(SUBSTANCES), len(SIZE_CLASSES))


def size_classes(mass_t: ArrayLike) -> NDArray[np.intp]:
    """The class of each mass: 0 for no spill. A limit belongs to the class below it, and class 7 has no upper end."""
    masses = np.asarray(mass_t, dtype=float)
    if not np.all(masses >= 0):
        raise InvalidInputError("A spilled mass must be a number of 0 or more.")
    return np.asarray(np.searchsorted(LOWER_LIMITS_T, masses, side="left"))


def size_class(mass_t: float) -> int:
    return int(size_classes(mass_t))


def point_shares(mass_t: ArrayLike) -> Array:
    """(..., 7): 1 in the class of each mass, and all 0 where nothing is spilled."""
    return np.asarray(size_classes(mass_t)[..., None] == np.array(SIZE_CLASSES), dtype=float)


def uniform_shares(low_t: ArrayLike, high_t: ArrayLike) -> Array:
    """(..., 7): the chance of each class for a mass that is uniform between two limits."""
    low, high = np.broadcast_arrays(np.asarray(low_t, dtype=float), np.asarray(high_t, dtype=float))
    width = (high - low)[..., None]
    below = np.clip((np.array(LOWER_LIMITS_T) - low[..., None]) / np.where(width > 0, width, 1.0), 0, 1)
    return np.where(width > 0, np.diff(below, axis=-1, append=1.0), point_shares(high))


def substance_index(substance: str) -> int:
    if substance not in SUBSTANCES:
        raise InvalidInputError(f"There is no substance {substance!r}. Use one of: {', '.join(SUBSTANCES)}.")
    return SUBSTANCES.index(substance)


def of_substance(substance: str, by_class: ArrayLike) -> Array:
    """(substances, 7): frequencies by size class, all of one substance."""
    spills = np.zeros(SHAPE)
    spills[substance_index(substance)] = by_class
    return spills


def tonnes_per_year(spills_per_year: Array) -> Array:
    """Frequencies times representative sizes, summed over the last axis."""
    return np.asarray(spills_per_year @ np.array(REPRESENTATIVE_T))


@dataclass(frozen=True, eq=False)
class Source:
    """One cause at one place. `accidents_per_year` is None where the spills come from no ship accident."""

    location: str
    cause: str
    latitude: float
    longitude: float
    accidents_per_year: float | None
    spills_per_year: Array  # (substances, 7)


@dataclass(frozen=True, eq=False)
class Sources:
    """Many sources of spills, one row each.

    Attributes
    ----------
    location, cause
        Of each row.
    latitude, longitude
        In degrees.
    accidents_per_year
        In 1/year. NaN where the spills come from no ship accident.
    spills_per_year
        In 1/year, with the shape (rows, substances, 7): by this module's `SUBSTANCES`, and by the size classes that
        begin at 0, 1, 15, 300, 5,000, 15,000 and 50,000 t.
    """

    location: list[str]
    cause: list[str]
    latitude: Array
    longitude: Array
    accidents_per_year: Array
    spills_per_year: Array

    def __post_init__(self) -> None:
        columns = (self.cause, self.latitude, self.longitude, self.accidents_per_year)
        if any(len(column) != len(self) for column in columns) or self.spills_per_year.shape != (len(self), *SHAPE):
            raise InvalidInputError("The columns of the sources differ in length.")
        if not np.all(np.isfinite(self.spills_per_year) & (self.spills_per_year >= 0)):
            raise InvalidInputError("A spill frequency is negative or not a number.")

    def __len__(self) -> int:
        return len(self.location)

    def __iter__(self) -> Iterator[Source]:
        for row, accidents in enumerate(self.accidents_per_year.tolist()):
            place = float(self.latitude[row]), float(self.longitude[row])
            known = None if np.isnan(accidents) else accidents
            yield Source(self.location[row], self.cause[row], *place, known, self.spills_per_year[row])

    @classmethod
    def of(cls, sources: Iterable[Source]) -> "Sources":
        rows = list(sources)
        return cls(
            [row.location for row in rows],
            [row.cause for row in rows],
            np.array([row.latitude for row in rows], dtype=float),
            np.array([row.longitude for row in rows], dtype=float),
            np.array([row.accidents_per_year for row in rows], dtype=float),
            np.array([row.spills_per_year for row in rows], dtype=float).reshape(-1, *SHAPE),
        )

    @classmethod
    def concat(cls, parts: Iterable["Sources"]) -> "Sources":
        every = [cls.of([]), *parts]
        return cls(
            [location for part in every for location in part.location],
            [cause for part in every for cause in part.cause],
            np.concatenate([part.latitude for part in every]),
            np.concatenate([part.longitude for part in every]),
            np.concatenate([part.accidents_per_year for part in every]),
            np.concatenate([part.spills_per_year for part in every]),
        )

    def scaled(self, factor: ArrayLike) -> "Sources":
        """Accidents and spills times one factor, or one factor a row."""
        factors = np.broadcast_to(np.asarray(factor, dtype=float), (len(self),))
        return replace(
            self,
            accidents_per_year=self.accidents_per_year * factors,
            spills_per_year=self.spills_per_year * factors[:, None, None],
        )

    def to_data(self) -> dict[str, Any]:
        """Plain lists for JSON. Spills are kept by substance, so that stored results outlive a new substance."""
        spills = self.spills_per_year
        return {
            "location": list(self.location),
            "cause": list(self.cause),
            "latitude": self.latitude.tolist(),
            "longitude": self.longitude.tolist(),
            "accidents_per_year": [None if np.isnan(each) else each for each in self.accidents_per_year.tolist()],
            "spills_per_year": {name: spills[:, k].tolist() for k, name in enumerate(SUBSTANCES) if spills[:, k].any()},
        }

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Sources":
        spills = np.zeros((len(data["location"]), *SHAPE))
        for substance, rows in data["spills_per_year"].items():
            spills[:, substance_index(substance)] = rows
        return cls(
            list(data["location"]),
            list(data["cause"]),
            np.array(data["latitude"], dtype=float),
            np.array(data["longitude"], dtype=float),
            np.array(data["accidents_per_year"], dtype=float),
            spills,
        )
