"""A route net and one year's traffic on it, as columns."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from riskcalc.errors import InvalidInputError

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

YEAR_S = 365.25 * 86_400
NAUTICAL_MILE_M = 1852.0
KNOT_M_S = NAUTICAL_MILE_M / 3600

# The types and the size classes 1 to 6 of BRISK II (2026), Appendix C.
SHIP_TYPES = ("container", "cruise", "dry_bulk", "ferry_roro", "general_cargo", "liquid_bulk", "other")
SIZE_CLASS_MIN_DWT = (0, 500, 3_000, 10_000, 25_000, 100_000)
TANKER = SHIP_TYPES.index("liquid_bulk")
DIRECTIONS = ("forward", "backward")  # Forward is from a leg's first node to its second.
SEASONS = ("all_year", "ice", "ice_free")
ALL_YEAR, ICE, ICE_FREE = range(3)
ICE_SEASON_SHARE = 0.25  # Of a year; the default of the parameter collision.ice_season_share.
NO_SUBSTANCE = -1


class TrafficError(InvalidInputError):
    """A net or its traffic cannot be used."""


def season_shares(ice_season_share: float = ICE_SEASON_SHARE) -> Floats:
    """The length of each of SEASONS, in years."""
    return np.array([1.0, ice_season_share, 1 - ice_season_share])


def size_class_of(dwt: ArrayLike) -> Indices:
    return np.searchsorted(SIZE_CLASS_MIN_DWT, np.asarray(dwt), side="right")


def geodesics(latitude: Any, longitude: Any, to_latitude: Any, to_longitude: Any) -> tuple[Floats, Floats, Floats]:
    """The bearing at the start, the bearing from the end back to the start, and the length in metres, on WGS84."""
    from pyproj import Geod

    ends = (np.atleast_1d(each).tolist() for each in (longitude, latitude, to_longitude, to_latitude))
    bearing, back, length_m = map(np.array, Geod(ellps="WGS84").inv(*ends))
    return bearing % 360, back % 360, length_m


@dataclass(frozen=True)
class Net:
    """Nodes, and straight legs between them. Bearings are clockwise from north."""

    node_names: tuple[str, ...]
    node_latitude: Floats
    node_longitude: Floats
    leg_names: tuple[str, ...]
    leg_from: Indices
    leg_to: Indices
    length_m: Floats
    bearing_deg: Floats  # At the first node, towards the second.
    back_bearing_deg: Floats  # At the second node, towards the first.
    causation_probability: Floats  # A leg's own, for head-on and overtaking collisions; NaN takes the parameters'.

    @classmethod
    def build(
        cls,
        nodes: Sequence[tuple[str, float, float]],
        legs: Sequence[tuple[str, str, str]],
        causation_probability: Sequence[float | None] | None = None,
    ) -> "Net":
        """From nodes as (name, latitude, longitude) and legs as (name, from node, to node)."""
        number = {node[0]: index for index, node in enumerate(nodes)}
        latitude, longitude = np.array([node[1:] for node in nodes], dtype=float).reshape(-1, 2).T
        try:
            start, end = np.array([(number[a], number[b]) for _, a, b in legs], dtype=np.intp).reshape(-1, 2).T
        except KeyError as error:
            raise TrafficError(f"A leg names the node {error}, which the net lacks.") from None
        bearing, back, length_m = geodesics(latitude[start], longitude[start], latitude[end], longitude[end])
        if not (length_m > 0).all():
            raise TrafficError(f"Both ends of the leg {legs[int(np.argmin(length_m))][0]} are at the same place.")
        own = np.array([None] * len(legs) if causation_probability is None else causation_probability, dtype=float)
        names = tuple(node[0] for node in nodes), tuple(leg[0] for leg in legs)
        return cls(names[0], latitude, longitude, names[1], start, end, length_m, bearing, back, own)

    @cached_property
    def leg_latitude(self) -> Floats:
        """Of each leg's middle."""
        return (self.node_latitude[self.leg_from] + self.node_latitude[self.leg_to]) / 2

    @cached_property
    def leg_longitude(self) -> Floats:
        """Of each leg's middle, the short way round."""
        start = self.node_longitude[self.leg_from]
        span = (self.node_longitude[self.leg_to] - start + 180) % 360 - 180
        return (start + span / 2 + 180) % 360 - 180


@dataclass(frozen=True)
class Flows:
    """One row for each leg, direction, season and class of ship. A class may have several rows.

    The lateral position is a mixture, with one column for each component. It is measured from the leg's axis and
    is positive to the ship's own starboard. A uniform component spans its mean plus and minus sqrt(3) deviations.
    """

    leg: Indices
    direction: Indices  # Into DIRECTIONS.
    season: Indices  # Into SEASONS.
    ship_type: Indices  # Into SHIP_TYPES.
    size_class: Indices  # 1 to 6.
    passages_per_year: Floats  # Those made within the season, so a year's traffic is the plain sum of the rows.
    speed_m_s: Floats
    length_m: Floats
    breadth_m: Floats
    draught_m: Floats
    dwt: Floats
    gt: Floats
    loaded_share: Floats
    cargo_t: Floats  # Of the substance, on a loaded ship.
    substance: Indices  # Of the cargo: into spills.SUBSTANCES, or NO_SUBSTANCE.
    bunker_t: Floats
    double_hull_share: Floats  # At the cargo tanks.
    bunker_double_hull_share: Floats
    shadow_fleet_share: Floats
    lateral_weight: Floats  # (rows, components); each row adds up to 1.
    lateral_mean_m: Floats
    lateral_sd_m: Floats
    lateral_uniform: Flags  # Else normal.
    illustrative: Flags

    @classmethod
    def build(cls, **columns: Any) -> "Flows":
        """From numbers or arrays by field name, which are broadcast. One row, unless some column has more.

        What is left out is that of a loaded general cargo ship with no oil as cargo, sailing forward on leg 0 all
        year. A lateral column is (rows, components); with fewer axes it gives one component.
        """
        given = {name: np.asarray(value) for name, value in (_EXAMPLE | columns).items()}
        given |= {name: given[name].reshape(-1, 1) for name in _LATERAL if given[name].ndim < 2}
        (rows,) = np.broadcast_shapes((1,), *(value.shape[:1] for value in given.values()))
        mixture = (rows, max(given[name].shape[1] for name in _LATERAL))
        arrays: dict[str, Any] = {
            name: np.broadcast_to(value, mixture if name in _LATERAL else rows).astype(_DTYPES.get(name, float))
            for name, value in given.items()
        }
        return cls(**arrays)

    def __post_init__(self) -> None:
        for name in ("speed_m_s", "length_m", "breadth_m", "lateral_sd_m"):
            if not (np.isfinite(values := getattr(self, name)) & (values > 0)).all():
                raise TrafficError(f"Every {name} must be above 0.")
        if not (self.passages_per_year >= 0).all():
            raise TrafficError("Passages per year must be 0 or more.")
        if (self.lateral_weight < 0).any() or not np.allclose(self.lateral_weight.sum(axis=1), 1):
            raise TrafficError("The weights of a lateral distribution must be 0 or more, and add up to 1.")

    def __len__(self) -> int:
        return len(self.leg)

    def take(self, rows: Indices | Flags) -> "Flows":
        return Flows(**{field.name: getattr(self, field.name)[rows] for field in fields(self)})

    def miles_per_year(self, net: Net) -> Floats:
        """Nautical miles sailed by each flow."""
        return self.passages_per_year * net.length_m[self.leg] / NAUTICAL_MILE_M


_LATERAL = ("lateral_weight", "lateral_mean_m", "lateral_sd_m", "lateral_uniform")
_DTYPES: dict[str, type] = {
    **dict.fromkeys(("leg", "direction", "season", "ship_type", "size_class", "substance"), np.intp),
    **dict.fromkeys(("lateral_uniform", "illustrative"), bool),
}
_EXAMPLE: dict[str, Any] = {
    "leg": 0,
    "direction": 0,
    "season": ALL_YEAR,
    "ship_type": SHIP_TYPES.index("general_cargo"),
    "size_class": 3,
    "speed_m_s": 6,
    "length_m": 100,
    "breadth_m": 16,
    "draught_m": 6,
    "dwt": 5000,
    "gt": 3500,
    "loaded_share": 1,
    "cargo_t": 0,
    "substance": NO_SUBSTANCE,
    "bunker_t": 200,
    "double_hull_share": 1,
    "bunker_double_hull_share": 0,
    "shadow_fleet_share": 0,
    "illustrative": False,
    "lateral_weight": 1,
    "lateral_mean_m": 0,
    "lateral_sd_m": 500,
    "lateral_uniform": False,
}
