"""The risk map: each location's expected spill, in classes a factor of ten apart."""

import math
from collections.abc import Sequence

from core.drawing.maps import GREY, Category, Map, Point, Shape
from core.formatting import as_entered, significant
from installations import areas
from installations.models import Installation, SeaArea

MOST_POINTS = 3000
# From the largest class down, each lighter and smaller, so that the order holds in grey print.
_LOOKS = (("#67000d", 9), ("#cb181d", 6.5), ("#fb6a4a", 4.5), ("#fcae91", 3))
_OUTLINE = Category("Sea area", GREY, opacity=0.08)
_INSTALLATION = Category("Installation", "#0072b2", 5)


def risk_map(
    locations: Sequence[tuple[str, float, float, float]],
    installations: Sequence[tuple[Installation, float]],
    area: SeaArea | None,
) -> Map:
    """``locations`` are name, latitude, longitude and tonnes a year, the largest first."""
    top = math.floor(math.log10(locations[0][3])) if locations and locations[0][3] > 0 else 0
    limits = [10.0 ** (top - step) for step in range(len(_LOOKS) - 1)]
    names = [f"{as_entered(low)} to {as_entered(10 * low)} t/year" for low in limits]
    names.append(f"Under {as_entered(limits[-1])} t/year")
    points = [
        Point(latitude, longitude, f"{name}: {significant(t)} t/year", category=names[sum(t < low for low in limits)])
        for name, latitude, longitude, t in reversed(locations[:MOST_POINTS])
    ]
    own = [
        Point(each.latitude, each.longitude, f"{each}: {significant(t)} t/year", category=_INSTALLATION.label)
        for each, t in installations
    ]
    note = "A leg's spills stand at its middle, and those of miles on no leg at the middle of their area."
    if len(locations) > MOST_POINTS:
        note += f" Shown: the {MOST_POINTS:,} largest of {len(locations):,}."
    return Map(
        "Map of the expected spill",
        points + own,
        [Shape(areas.polygon(area.outline), area.name, category=_OUTLINE.label)] if area and area.outline else [],
        [*(Category(name, *look) for name, look in zip(names, _LOOKS, strict=True)), _INSTALLATION, _OUTLINE],
        min_span_deg=1,
        note=note,
    )
