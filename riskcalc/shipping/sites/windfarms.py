"""Ships that sail into an offshore wind farm: BRISK II (2026), D.4."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from riskcalc.errors import InvalidInputError
from riskcalc.shipping.outflow.spills import Source, Sources
from riskcalc.shipping.parameters import Parameter, Parameters, declare, probability
from riskcalc.shipping.sites.geometry import Passing, Traffic, local_m, passing_outline
from riskcalc.shipping.sites.objects import collisions_per_year, sizes, struck_ship_spills

MAX_SPAN_DEG = 5

declare(
    probability(
        "wind_farm.uniform_share", 0.02, "BRISK II, D.4", "Share of the ships spread evenly over the corridor."
    ),
    Parameter(
        "wind_farm.influence_distance_m",
        10_000,
        "m",
        "Assumed: D.4 gives neither the influence distance nor the corridor",
        "Legs this near a wind farm count, and the corridor reaches this far to each side of a leg.",
        assumed=True,
        minimum=100,
        maximum=200_000,
    ),
)


def read_boundary(wkt: str) -> Any:
    """A valid shapely polygon or multipolygon in (longitude, latitude)."""
    import shapely

    text = wkt.strip()
    shape = None
    if text.upper().startswith(("POLYGON", "MULTIPOLYGON")):
        with np.errstate(invalid="ignore"):
            shape = shapely.from_wkt(text, on_invalid="ignore")
    if shape is None or shape.is_empty:
        raise InvalidInputError(
            "a boundary must be a closed polygon, longitude first: POLYGON ((14 55, 14.1 55, 14.1 55.1, 14 55))"
        )
    if not (np.abs(shapely.get_coordinates(shape)) <= (180, 90)).all():
        raise InvalidInputError("a boundary must be in degrees of longitude and latitude (WGS84)")
    west, south, east, north = shape.bounds
    if max(east - west, north - south) > MAX_SPAN_DEG:
        raise InvalidInputError(f"a boundary may span at most {MAX_SPAN_DEG} degrees, and not the date line")
    if not shape.is_valid:
        raise InvalidInputError(f"the boundary is no valid polygon: {shapely.is_valid_reason(shape)}")
    return shapely.force_2d(shape)


@dataclass(frozen=True)
class WindFarm:
    name: str
    boundary: str  # WKT.

    @cached_property
    def shape(self) -> Any:
        return read_boundary(self.boundary)

    @property
    def centre(self) -> tuple[float, float]:
        """Latitude and longitude."""
        return self.shape.centroid.y, self.shape.centroid.x

    def passing(self, traffic: Traffic | None, parameters: Parameters) -> list[Passing]:
        import shapely

        return passing_outline(
            traffic,
            self.centre,
            shapely.transform(self.shape, lambda points: local_m(*self.centre, points[:, 1], points[:, 0])),
            influence_m=parameters["wind_farm.influence_distance_m"],
            uniform_share=parameters["wind_farm.uniform_share"],
        )


def wind_farm(site: WindFarm, passing: list[Passing], parameters: Parameters) -> Sources:
    """Crossing the boundary counts as a collision. With no passing legs there is no row: it is not assessed."""
    if not passing:
        return Sources.of([])
    collisions = collisions_per_year(passing, parameters)
    spills = struck_ship_spills(parameters, parameters["object.tanker_share"], sizes(parameters, "object.cargo"))
    return Sources.of([Source(site.name, "wind_farm", *site.centre, collisions, collisions * spills)])
