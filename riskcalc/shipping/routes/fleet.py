"""Ships as the hazard models see them, and an assumed mix for waters whose traffic is known only as a mileage."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from riskcalc.errors import InvalidInputError
from riskcalc.shipping.outflow.spills import SUBSTANCES
from riskcalc.shipping.parameters import Parameter, Parameters, declare, probability
from riskcalc.shipping.routes.traffic import (
    ALL_YEAR,
    NO_SUBSTANCE,
    SHIP_TYPES,
    TANKER,
    Flags,
    Floats,
    Flows,
    Indices,
    Net,
)

# Name: type, cargo, share of the miles, DWT, GT, length (m), breadth (m), bunker (t). All are assumed, but the
# tankers' shares add up to the 9.9 of 48.5 million miles that follow from BRISK II (2026), section 3.5.
_MIX: dict[str, tuple[str, str, float, float, float, float, float, float]] = {
    "small_tanker": ("liquid_bulk", "diesel", 0.04, 4_000, 2_800, 90, 14, 200),
    "chemical_tanker": ("liquid_bulk", "chemicals", 0.04, 15_000, 10_000, 140, 22, 700),
    "diesel_tanker": ("liquid_bulk", "diesel", 0.03, 15_000, 10_000, 140, 22, 700),
    "gasoline_tanker": ("liquid_bulk", "gasoline", 0.02, 45_000, 28_000, 183, 32, 1_500),
    "fuel_oil_tanker": ("liquid_bulk", "heavy_fuel_oil", 0.03, 45_000, 28_000, 183, 32, 1_500),
    "crude_tanker": ("liquid_bulk", "crude_oil", 0.044, 110_000, 60_000, 245, 43, 3_100),
    "general_cargo": ("general_cargo", "", 0.34, 5_000, 3_500, 100, 15, 250),
    "dry_bulk": ("dry_bulk", "", 0.09, 45_000, 27_000, 190, 30, 1_500),
    "container": ("container", "", 0.08, 20_000, 17_000, 170, 26, 1_200),
    "ferry_roro": ("ferry_roro", "", 0.22, 7_000, 30_000, 185, 28, 500),
    "cruise": ("cruise", "", 0.01, 8_000, 80_000, 280, 33, 2_000),
    "other": ("other", "", 0.056, 1_000, 1_200, 60, 12, 100),
}
_ASSUMED = "Assumed: BRISK II does not publish its traffic"
_YEARS = (2024, 2036)
SMALL_TANKER_DWT, PROTECTED_BUNKER_DWT, SHADOW_FLEET_DWT = 5_000, 10_000, 25_000

for _name, _ship in _MIX.items():
    _share, _dwt, _bunker_t = _ship[2], _ship[3], _ship[-1]
    _help = "Of the miles that no route leg carries."
    declare(
        probability(f"fleet.{_name}.share", _share, _ASSUMED, _help, assumed=True, distribution="fleet"),
        Parameter(f"fleet.{_name}.dwt", _dwt, "t", _ASSUMED, "Deadweight.", True, 1, 600_000),
        Parameter(f"fleet.{_name}.bunker_t", _bunker_t, "t", _ASSUMED, "Bunker on board.", True, 0, 30_000),
    )
for _year, _single, _double in zip(_YEARS, (0.15, 0.10), (0.6, 0.8), strict=True):
    declare(
        probability(f"fleet.single_hull_{_year}", _single, "BRISK II, 3.9.7", "Of the mix's tankers under 5,000 DWT."),
        probability(f"fleet.protected_bunker_{_year}", _double, "BRISK II, 3.9.8", "Of its ships from 10,000 DWT."),
    )
declare(
    probability("fleet.tankers_loaded", 0.6, "BRISK II, D.5.2", "Share of the mix's tankers that sail loaded."),
    probability("fleet.others_loaded", 0.8, _ASSUMED, "Share of its other ships that sail loaded.", assumed=True),
    probability("fleet.cargo_of_dwt", 0.9, _ASSUMED, "A loaded tanker's cargo over its deadweight.", assumed=True),
    probability("fleet.shadow_fleet", 0.2, _ASSUMED, "Of the mix's tankers from 25,000 DWT.", assumed=True),
)


@dataclass(frozen=True, eq=False)
class Ships:
    """One row for each class of ship. The columns mean what they do in `Flows`."""

    miles_per_year: Floats
    heading_deg: Floats  # NaN: both ways alike.
    season: Indices
    ship_type: Indices
    length_m: Floats
    breadth_m: Floats
    dwt: Floats
    gt: Floats
    loaded_share: Floats
    cargo_t: Floats
    substance: Indices
    bunker_t: Floats
    double_hull_share: Floats
    bunker_double_hull_share: Floats
    shadow_fleet_share: Floats

    @classmethod
    def of(cls, net: Net, flows: Flows) -> "Ships":
        heading_deg = np.where(flows.direction == 0, net.bearing_deg[flows.leg], net.back_bearing_deg[flows.leg])
        return cls(flows.miles_per_year(net), heading_deg, *(getattr(flows, field.name) for field in fields(cls)[2:]))

    def __len__(self) -> int:
        return len(self.dwt)

    def _columns(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def take(self, rows: Indices | Flags) -> "Ships":
        return Ships(**{name: column[rows] for name, column in self._columns().items()})

    def joined(self, other: "Ships") -> "Ships":
        return Ships(**{name: np.append(column, getattr(other, name)) for name, column in self._columns().items()})

    def pooled(self) -> "Ships":
        """Without headings, and with the miles of like ships added up."""
        import pandas as pd

        alike = list(self._columns())[2:]
        group = pd.DataFrame(self._columns()).groupby(alike, sort=False, dropna=False).ngroup().to_numpy()
        first = np.unique(group, return_index=True)[1]
        miles = np.bincount(group, self.miles_per_year).astype(float)
        return replace(self.take(first), miles_per_year=miles, heading_deg=np.full(len(first), np.nan))

    def matching(self, ship_type: str, min_dwt: float) -> Flags:
        """An empty type matches every ship."""
        large = self.dwt >= min_dwt
        return large & (self.ship_type == type_index(ship_type)) if ship_type else large


def type_index(ship_type: str) -> int:
    if ship_type not in SHIP_TYPES:
        raise InvalidInputError(f"There is no ship type {ship_type!r}. Use one of: {', '.join(SHIP_TYPES)}.")
    return SHIP_TYPES.index(ship_type)


def assumed_mix(miles_per_year: float, year: int, parameters: Parameters) -> Ships:
    """The assumed ships that sail these miles. Hull shares run linearly from 2024 to 2036, and stay level outside."""
    types, cargoes, _, _, gt, length_m, breadth_m, _ = zip(*_MIX.values(), strict=True)
    dwt, bunker_t = (np.array([parameters[f"fleet.{name}.{what}"] for name in _MIX]) for what in ("dwt", "bunker_t"))
    single, protected = (
        float(np.interp(year, _YEARS, [parameters[f"fleet.{what}_{each}"] for each in _YEARS]))
        for what in ("single_hull", "protected_bunker")
    )
    ship_type = np.array([type_index(each) for each in types])
    tanker = ship_type == TANKER
    return Ships(
        miles_per_year=miles_per_year * np.array(parameters.shares(f"fleet.{name}.share" for name in _MIX)),
        heading_deg=np.full(len(_MIX), np.nan),
        season=np.full(len(_MIX), ALL_YEAR),
        ship_type=ship_type,
        length_m=np.array(length_m, dtype=float),
        breadth_m=np.array(breadth_m, dtype=float),
        dwt=dwt,
        gt=np.array(gt, dtype=float),
        loaded_share=np.where(tanker, parameters["fleet.tankers_loaded"], parameters["fleet.others_loaded"]),
        cargo_t=tanker * dwt * parameters["fleet.cargo_of_dwt"],
        substance=np.array([SUBSTANCES.index(cargo) if cargo else NO_SUBSTANCE for cargo in cargoes]),
        bunker_t=bunker_t,
        double_hull_share=np.where(dwt < SMALL_TANKER_DWT, 1 - single, 1.0),
        bunker_double_hull_share=np.where(dwt >= PROTECTED_BUNKER_DWT, protected, 0.0),
        shadow_fleet_share=np.where(tanker & (dwt >= SHADOW_FLEET_DWT), parameters["fleet.shadow_fleet"], 0.0),
    )
