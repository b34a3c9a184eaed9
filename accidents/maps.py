"""Maps of accidents and detected spills."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from django.db.models import Count, Q, QuerySet
from django.urls import reverse

from accidents.models import Accident, AccidentType, DetectedSpill
from accidents.positions import in_baltic
from core.drawing.maps import GREY, PALETTE, Category, Map, Point

MOST_POINTS = 20_000
MOST_ON_PAGE = 5000  # Of accidents, above their list.
_PLACED = Q(latitude__isnull=False, longitude__isnull=False)
# Twelve colours cannot be told apart, so related types share one.
GROUPS = {
    Category("Grounding", PALETTE[1], 3.5): ("grounding",),
    Category("Collision", PALETTE[0], 3.5): ("collision_vessel", "collision_object", "collision"),
    Category("Fire", PALETTE[4], 3.5): ("fire",),
    Category("Capsizing or foundering", PALETTE[6], 3.5): ("capsizing", "foundering"),
    Category("Machinery or damage", PALETTE[2], 3.5): ("machinery", "damage"),
    Category("Pollution", PALETTE[3], 3.5): ("pollution",),
    Category("Other or unknown", GREY, 3.5, opacity=0.6): ("other", "unknown"),
}
_GROUP_OF = {kind: category.label for category, kinds in GROUPS.items() for kind in kinds}
_SPILLS = {
    "large": Category("Oil, 1 m³ or more", PALETTE[1], 4.5),
    "oil": Category("Oil, smaller or of unknown volume", PALETTE[0], 3),
    "other": Category("Other substance", PALETTE[2], 3),
    "unknown": Category("Unknown substance", GREY, 3, opacity=0.6),
}


def _link_parts(table: str) -> tuple[str, str]:
    """Thousands of calls to reverse() would take longer than the rest of the page."""
    before, _, after = reverse("core:detail", args=[table, 0]).rpartition("0")
    return before, after


def _placed(rows: QuerySet[Any]) -> QuerySet[Any]:
    return rows.filter(_PLACED).order_by("-year", "code")


def _map(
    title: str, rows: QuerySet[Any], points: list[Point], categories: Iterable[Category], credit: str, remark: str = ""
) -> Map:
    """With a note of the rows that it cannot show."""
    counts = Counter(point.category for point in points)
    points.sort(key=lambda point: -counts[point.category])  # The rare kinds end up on top.
    total, with_position = rows.order_by().aggregate(total=Count("pk"), placed=Count("pk", filter=_PLACED)).values()
    notes = [f"Shown: {len(points):,} of {total:,}."]
    if with_position < total:
        notes.append(f"Without a position: {total - with_position:,}.")
    if with_position > len(points):
        notes.append(f"The map holds only the latest {len(points):,}.")
    # A few stray positions should not shrink the Baltic to a corner.
    baltic = [point for point in points if in_baltic(point.latitude, point.longitude)]
    return Map(
        title,
        points,
        categories=list(categories),
        focus=baltic if len(baltic) > 0.99 * len(points) else (),
        min_span_deg=1,
        note=" ".join([*notes, remark]).strip(),
        credit=credit,
    )


def accidents_map(accidents: QuerySet[Accident], most: int = MOST_POINTS) -> Map:
    rows = _placed(accidents).values_list("pk", "code", "type", "date", "year", "latitude", "longitude", "reporting")
    before, after = _link_parts("accidents")
    names = dict(AccidentType.choices)
    points, systems = [], set()
    for pk, code, kind, date, year, latitude, longitude, reporting in rows[:most]:
        label = f"{code}: {names[kind]}, {date or year or 'year unknown'}"
        points.append(Point(latitude, longitude, label, f"{before}{pk}{after}", _GROUP_OF[kind]))
        systems.add(reporting)
    change = "Reporting changed in 2019: counts jump, and the country is no longer the coastal state."
    credit = "Accidents: HELCOM, EMSA" if systems & {"helcom", "emsa"} else ""
    note = change if {"helcom", "emsa"} <= systems else ""
    return _map("Map of ship accidents", accidents, points, GROUPS, credit, note)


def spills_map(spills: QuerySet[DetectedSpill]) -> Map:
    rows = _placed(spills).values_list("pk", "code", "category", "volume_m3", "year", "latitude", "longitude")
    before, after = _link_parts("detected-spills")
    points = []
    for pk, code, category, volume_m3, year, latitude, longitude in rows[:MOST_POINTS]:
        group = _SPILLS["large" if category == "oil" and (volume_m3 or 0) >= 1 else category]
        label = (
            f"{code}: {year or 'year unknown'}, {f'{volume_m3:.3g} m³' if volume_m3 is not None else 'volume unknown'}"
        )
        points.append(Point(latitude, longitude, label, f"{before}{pk}{after}", group.label))
    credit = "Spills: HELCOM" if spills.exclude(raw_row="").exists() else ""
    return _map("Map of detected spills", spills, points, _SPILLS.values(), credit)
