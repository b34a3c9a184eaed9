"""A year's traffic as calculations read it."""

from typing import TypedDict

NodeRow = tuple[str, float, float]  # Name, latitude and longitude.
# Primary key, name, whether it is illustrative, the names of its two nodes, and its causation probability.
LegRow = tuple[int, str, bool, str, str, float | None]


class ShipProperties(TypedDict):
    speed_kn: float
    length_m: float
    breadth_m: float
    draught_m: float
    dwt: float
    gt: float
    loaded_share: float
    cargo_t: float
    substance: str
    bunker_t: float
    double_hull_share: float
    bunker_double_hull_share: float
    shadow_fleet_share: float


class TrafficInputs(TypedDict):
    year: int
    sha256: str  # Of the traffic set's rows.
    illustrative: bool  # Whether some of it is made up.
    assumed: bool  # Whether built-in ship classes may fill its gaps.
    nodes: list[NodeRow]
    legs: list[LegRow]
    classes: list[ShipProperties]  # By type, then by size.
