"""Which sensitive points a study reports on."""

from collections.abc import Iterable, Sequence

from django.db.models import Q

from riskcalc.metocean import Box, Terrain
from simulation.coastal._types import (
    NamedPoint,
)
from simulation.coastal.models import CoastalPoint


def within(boxes: Sequence[Box], operator_id: int | None) -> list[CoastalPoint]:
    """The public points and the operator's own, ordered by place, so that a new name reruns nothing."""
    return [point for point in known(operator_id) if any(holds(box, point) for box in boxes)]


def known(operator_id: int | None) -> list[CoastalPoint]:
    found = CoastalPoint.objects.active().filter(Q(operator=None) | Q(operator=operator_id))
    return list(found.order_by("latitude", "longitude", "radius_km", "pk"))


def holds(box: Box, point: CoastalPoint) -> bool:
    return box.south <= point.latitude <= box.north and (point.longitude - box.west) % 360 <= box.east - box.west


def circles(points: Iterable[CoastalPoint]) -> list[list[float]]:
    """As ``riskcalc.drift.simulate`` takes them."""
    return [[point.latitude, point.longitude, 1000 * point.radius_km] for point in points]


def described(points: Iterable[CoastalPoint]) -> list[NamedPoint]:
    return [
        {
            "name": point.name,
            "latitude": point.latitude,
            "longitude": point.longitude,
            "radius_km": point.radius_km,
            "assumed": point.assumed,
        }
        for point in points
    ]


def inland(terrain: Terrain, circle: Sequence[float]) -> bool:
    """Whether the circle holds the middle of no cell of sea, so that oil can hardly come there."""
    import numpy as np

    latitude, longitude, radius_m = circle
    if (cell := terrain.cell(latitude, longitude)) is None or not terrain.land[cell]:
        return False
    rows, columns = (np.arange(count) - at for count, at in zip(terrain.land.shape, cell, strict=True))
    north, east = rows * terrain.dlat * 111_195, columns * terrain.dlon * 111_195 * np.cos(np.radians(latitude))
    near = np.abs(north) <= radius_m, np.abs(east) <= radius_m
    return bool(terrain.land[np.ix_(*near)][np.hypot(north[near[0], None], east[near[1]]) <= radius_m].all())


def notices(points: Sequence[NamedPoint], landlocked: Sequence[bool]) -> list[str]:
    found = []
    if assumed := sorted(point["name"] for point in points if point["assumed"]):
        found.append(f"Assumed positions: {', '.join(assumed)}.")
    if dry := [point["name"] for point, is_dry in zip(points, landlocked, strict=True) if is_dry]:
        found.append(
            f"The model's coastline leaves no sea within the radius of {', '.join(dry)}, so arrival there is "
            "understated. Move the point to the shore, or widen its radius."
        )
    return found
