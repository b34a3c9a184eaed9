"""What drift studies and coastal studies both read."""

from typing import TypedDict


class DriftOil(TypedDict):
    """The fields of ``riskcalc.oils.Oil``."""

    name: str
    density_kg_m3: float
    viscosity_cp: float
    viscosity_temperature_c: float
    boiling_points_k: list[float]
    mass_fractions: list[float]
    max_water_fraction: float
    emulsion_onset: float
    interfacial_tension_n_m: float
    pour_point_c: float | None
    assumed: list[str]
