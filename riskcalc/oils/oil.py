"""An oil as the drift model needs it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from riskcalc.errors import InvalidInputError


@dataclass(frozen=True)
class Oil:
    """Make one from measurements with `characterise`, or take one from `BUILT_IN` by its name.

    Attributes
    ----------
    name
        The oil's name.
    density_kg_m3
        At 15 °C, in kg/m³.
    viscosity_cp, viscosity_temperature_c
        In cP, at a temperature in °C.
    boiling_points_k
        Of the pseudo-components, rising, in K. The last is the residue.
    mass_fractions
        They add up to 1. Only the residue's may be 0.
    max_water_fraction
        Of the emulsion; 0 for an oil that forms none.
    emulsion_onset
        The evaporated fraction at which the oil starts to take up water.
    interfacial_tension_n_m
        Against sea water, in N/m.
    pour_point_c
        In °C, or None.
    assumed
        One sentence for each property that was not measured.
    """

    name: str
    density_kg_m3: float
    viscosity_cp: float
    viscosity_temperature_c: float
    boiling_points_k: tuple[float, ...]
    mass_fractions: tuple[float, ...]
    max_water_fraction: float
    emulsion_onset: float
    interfacial_tension_n_m: float
    pour_point_c: float | None = None
    assumed: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        points, fractions = self.boiling_points_k, self.mass_fractions
        rules = {
            "needs one mass fraction for each boiling point": len(points) == len(fractions) > 0,
            "needs rising boiling points above 0 K": all(a < b for a, b in zip((0, *points), points, strict=False)),
            "needs mass fractions that add up to 1": min(fractions, default=0) >= 0 and abs(sum(fractions) - 1) < 1e-6,
            "needs a density, a viscosity and an interfacial tension above 0": all(
                0 < value < math.inf for value in (self.density_kg_m3, self.viscosity_cp, self.interfacial_tension_n_m)
            ),
            "needs a largest water fraction from 0 to below 1": 0 <= self.max_water_fraction < 1,
            "needs an emulsion onset from 0 to 1": 0 <= self.emulsion_onset <= 1,
        }
        for rule, kept in rules.items():
            if not kept:
                raise InvalidInputError(f'The oil "{self.name}" {rule}.')

    def to_dict(self) -> dict[str, Any]:
        return {name: list(value) if isinstance(value, tuple) else value for name, value in asdict(self).items()}

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Oil:
        fields: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in values.items()}
        return cls(**fields)
