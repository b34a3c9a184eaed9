"""Maps of installations and sea areas, for pages and reports."""

import math
from collections.abc import Iterable
from dataclasses import replace

from django.urls import reverse

from core.access import Actor
from core.drawing.maps import GREY, PALETTE, Category, Map, Point, Shape
from installations import areas
from installations.facility_lists import LISTS
from installations.models import Installation, SeaArea

_GONE = {"removed", "partly removed", "decommissioned", "disposal completed", "abandoned in place", "not in use"}
_PRESENT = Category("Installations", PALETTE[0], radius_px=5)
_PAST = Category("Removed, disused or retired", GREY, opacity=0.6)
_NEARBY_DEG = 4
MAPPED = ("name", "kind", "latitude", "longitude", "retired", "status", "list_id")  # What a map reads.


def _list_url() -> str:
    """Taken once for a map: a call to reverse() for each point would take longer than the rest of the page."""
    return reverse("core:list", args=["installations"])


def _point(installation: Installation, list_url: str, category: Category | None = None) -> Point:
    gone = installation.retired or installation.status.casefold() in _GONE
    return Point(
        installation.latitude,
        installation.longitude,
        label=f"{installation.name} ({installation.kind})",
        link=f"{list_url}{installation.pk}/",
        category=(category or (_PAST if gone else _PRESENT)).label,
    )


def _credit(installations: Iterable[Installation]) -> str:
    sources = {installation.list_id.partition(":")[0] for installation in installations}
    return " · ".join(each.credit for each in LISTS if each.prefix in sources)


def installations_map(installations: Iterable[Installation]) -> Map:
    """A map of these installations, which the caller has scoped to the user."""
    installations = list(installations)
    list_url = _list_url()
    points = [_point(each, list_url) for each in installations]
    points.sort(key=lambda point: point.category == _PRESENT.label)
    return Map("Map of installations", points, categories=(_PRESENT, _PAST), credit=_credit(installations))


def surroundings_map(installation: Installation, actor: Actor) -> Map:
    """One installation, among the others near it that the actor may see."""
    band = (installation.latitude - _NEARBY_DEG, installation.latitude + _NEARBY_DEG)
    in_band = Installation.objects.restrict(actor).active().filter(latitude__range=band).exclude(pk=installation.pk)
    others = [
        other
        for other in in_band.only(*MAPPED)
        if abs(math.remainder(other.longitude - installation.longitude, 360)) <= 3 * _NEARBY_DEG
    ]
    this = Category("This installation", PALETTE[1], radius_px=7, opacity=1)
    nearby = replace(_PRESENT, label="Others nearby", radius_px=4)
    points = [
        replace(point, category=nearby.label) if point.category == _PRESENT.label else point
        for point in installations_map(others).points
    ]
    here = _point(installation, _list_url(), this)
    return Map(
        f"Map around {installation.name}",
        [*points, here],
        categories=(this, nearby, _PAST),
        focus=[here],
        credit=_credit([installation, *others]),
    )


def sea_areas_map(sea_areas: Iterable[SeaArea]) -> Map:
    """The areas that have an outline, the smaller over the larger."""
    given = Category("Outline", PALETTE[0], opacity=0.2)
    assumed = Category("Outline with assumptions", PALETTE[4], opacity=0.2)
    shapes = [
        Shape(
            areas.polygon(area.outline),
            area.name,
            reverse("core:detail", args=["sea-areas", area.pk]),
            (assumed if area.assumptions else given).label,
        )
        for area in sea_areas
        if area.outline
    ]
    shapes.sort(key=lambda shape: -shape.geometry.area)
    return Map("Map of sea areas", shapes=shapes, categories=(given, assumed))
