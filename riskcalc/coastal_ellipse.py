"""The elliptical slick of Soussi and others (2020): a screening model that knows neither land nor weathering."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from riskcalc.errors import InvalidInputError

METHOD_VERSION = 1  # Raise it whenever the same arguments would give another result.

Array = NDArray[np.float64]

SEA_KG_M3 = 1025.0
BARREL_M3 = 0.158987294928
KNOT_M_S = 1852 / 3600
_NORMALS = np.radians(np.arange(91.0))


@dataclass(frozen=True)
class Slick:
    """Places are metres east and north of the spill."""

    mass_t: float
    density_kg_m3: float
    wind_m_s: float
    wind_from_deg: float = 0.0
    drift_m_s: tuple[float, float] = (0.0, 0.0)  # Of its centre: equation 10.

    def __post_init__(self) -> None:
        if not 0 < self.density_kg_m3 < SEA_KG_M3:
            raise InvalidInputError("The elliptical slick is for oil that is lighter than sea water.")

    def axes_m(self, hours: ArrayLike) -> tuple[Array, Array]:
        """Whole minor and major axes: Soussi and others (2020), equations 8 and 9, times sqrt(1000) for metres."""
        minutes = 60 * np.asarray(hours, dtype=float)
        barrels = 1000 * self.mass_t / self.density_kg_m3 / BARREL_M3
        minor = 53.76 * ((1 - self.density_kg_m3 / SEA_KG_M3) * barrels) ** (1 / 3) * minutes**0.25
        return minor, minor + 0.95 * (self.wind_m_s / KNOT_M_S) ** (4 / 3) * minutes**0.75

    def area_km2(self, hours: ArrayLike) -> Array:
        """Equation 7."""
        minor, major = self.axes_m(hours)
        return math.pi / 4 * minor * major / 1e6

    @property
    def _frame(self) -> Array:
        """Rows: along the wind, and across it."""
        sine, cosine = math.sin(math.radians(self.wind_from_deg)), math.cos(math.radians(self.wind_from_deg))
        return np.array([[sine, cosine], [cosine, -sine]])

    def outline_m(self, hour: float, corners: int = 24) -> Array:
        minor, major = self.axes_m(hour)
        angles = np.linspace(0, 2 * math.pi, corners, endpoint=False)
        ring = np.column_stack([major * np.cos(angles), minor * np.sin(angles)]) / 2
        return np.asarray(ring @ self._frame + 3600 * hour * np.array(self.drift_m_s))

    def arrival_h(self, places_m: ArrayLike, radii_m: ArrayLike, hours: float) -> Array:
        """The first whole minute at which the slick touches each circle; NaN for never."""
        times = np.arange(round(60 * hours) + 1) / 60
        minor, major = self.axes_m(times)
        centre = np.outer(self._frame @ self.drift_m_s, 3600 * times)
        radii = np.asarray(radii_m, dtype=float)
        found = np.full(radii.size, np.nan)
        for number, place in enumerate(np.reshape(places_m, (-1, 2))):
            along, across = np.abs((self._frame @ place)[:, None] - centre)
            near = np.flatnonzero((along <= major / 2 + radii[number]) & (across <= minor / 2 + radii[number]))
            cosine, sine = np.cos(_NORMALS)[:, None], np.sin(_NORMALS)[:, None]
            # The distance to a convex shape is the largest distance beyond any of its tangents.
            beyond = along[near] * cosine + across[near] * sine - np.hypot(major[near] * cosine, minor[near] * sine) / 2
            if (touching := near[beyond.max(axis=0) <= radii[number]]).size:
                found[number] = times[touching[0]]
        return found
