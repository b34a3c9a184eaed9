"""Typical ships by type and size class. BRISK II publishes the classes but not their ships, so these are assumed."""

from typing import Any, NamedTuple

import numpy as np

from riskcalc.shipping.routes.traffic import SHIP_TYPES, SIZE_CLASS_MIN_DWT

NO_CARGO = "none"
SIZE_CLASSES = range(1, len(SIZE_CLASS_MIN_DWT) + 1)
_DWT = (300, 1_500, 6_000, 17_000, 50_000, 120_000)
_SPEED_FACTOR = (0.7, 0.8, 0.9, 1, 1.05, 1.05)
_TANKER_CARGO = ("diesel", "diesel", "diesel", "diesel", "heavy_fuel_oil", "crude_oil")
_LENGTH_PER_BREADTH = 6.2
# BRISK II (2026), 3.9.8: ships of 10,000 DWT or more with a double hull at the bunker tanks, by year.
_PROTECTED_BUNKERS = {2010: 0.1, 2020: 0.5, 2024: 0.6, 2036: 0.8}
_PROTECTED_FROM_DWT = 10_000
BASE_YEAR = 2024


class _Build(NamedTuple):
    slenderness: float  # Length over the cube root of the deadweight.
    max_length_m: float
    gt_per_dwt: float
    speed_kn: float
    bunker_per_dwt: float


_BUILDS = {
    "container": _Build(7.0, 400, 0.9, 17, 0.08),
    "cruise": _Build(13.0, 340, 10, 18, 0.25),
    "dry_bulk": _Build(5.4, 330, 0.6, 12, 0.04),
    "ferry_roro": _Build(9.0, 240, 3.5, 19, 0.12),
    "general_cargo": _Build(6.0, 260, 0.7, 12, 0.05),
    "liquid_bulk": _Build(5.4, 330, 0.6, 12.5, 0.035),
    "other": _Build(5.5, 260, 1.0, 11, 0.1),
}


def breadth_m(length_m: float) -> float:
    return round(length_m / _LENGTH_PER_BREADTH, 1)


def typical_ship(ship_type: str, size_class: int, year: int = BASE_YEAR) -> dict[str, Any]:
    protected = float(np.interp(year, list(_PROTECTED_BUNKERS), list(_PROTECTED_BUNKERS.values())))
    build, dwt, tanker = _BUILDS[ship_type], _DWT[size_class - 1], ship_type == "liquid_bulk"
    length_m = round(min(build.slenderness * dwt ** (1 / 3), build.max_length_m))
    return {
        "speed_kn": round(build.speed_kn * _SPEED_FACTOR[size_class - 1], 1),
        "length_m": length_m,
        "breadth_m": breadth_m(length_m),
        "draught_m": round(0.32 * dwt ** (1 / 3), 1),
        "dwt": dwt,
        "gt": min(round(build.gt_per_dwt * dwt), 230_000),
        "loaded_share": 0.5,
        "cargo_t": round(0.95 * dwt) if tanker else 0,
        "substance": _TANKER_CARGO[size_class - 1] if tanker else NO_CARGO,
        "bunker_t": min(round(build.bunker_per_dwt * dwt), 8_000),
        "double_hull_share": 1,
        "bunker_double_hull_share": protected if dwt >= _PROTECTED_FROM_DWT else 0,
        "shadow_fleet_share": 0,
    }


def typical_ships(year: int) -> dict[tuple[str, int], dict[str, Any]]:
    return {(kind, size): typical_ship(kind, size, year) for kind in SHIP_TYPES for size in SIZE_CLASSES}


def size_class_by_length(ship_type: str, length_m: float) -> int:
    """The class whose typical ship is nearest in length."""
    return min(SIZE_CLASSES, key=lambda size: abs(typical_ship(ship_type, size)["length_m"] - length_m))


PROPERTIES = tuple(typical_ship("other", 1))
