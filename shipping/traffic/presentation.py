"""What the pages show of the net and of one leg."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from django.db.models import QuerySet

from core.drawing.maps import GREY, Category, Map, Point, Shape
from core.views.links import record_url
from riskcalc.shipping.routes.traffic import DIRECTIONS, KNOT_M_S, NAUTICAL_MILE_M, SHIP_TYPES, geodesics
from shipping.traffic import packing, selectors
from shipping.traffic.models import RouteLeg, RouteNode

MAX_NODES_SHOWN = 500
_LIMITS = (0, 1_000, 10_000)
_BANDS = (
    Category("No traffic", GREY),
    Category("Up to 1,000 passages a year", "#56b4e9", opacity=1),
    Category("1,000 to 10,000", "#0072b2", opacity=1),
    Category("Over 10,000", "#d55e00", opacity=1),
)
_NODE = Category("Node", "#1f2937", radius_px=2.5)


def net_map(legs: QuerySet[RouteLeg], years: Sequence[int], *, focus: RouteLeg | None = None) -> Map:
    """The legs, coloured by the traffic of the first of these years that has any."""
    found = selectors.sets_in_force().filter(year__in=years).first()
    passages = selectors.stored_rows(found.sha256).groupby("leg")["passages_per_year"].sum().to_dict() if found else {}
    nodes: dict[int, RouteNode] = {}
    shapes, made_up = [], bool(found and found.illustrative)
    for leg in legs.select_related("from_node", "to_node"):
        start, end, count = leg.from_node, leg.to_node, passages.get(leg.pk, 0)
        east = (end.longitude - start.longitude + 180) % 360 - 180
        line = shapely.LineString([(start.longitude, start.latitude), (start.longitude + east, end.latitude)])
        band = _BANDS[sum(count > limit for limit in _LIMITS)]
        shapes.append(Shape(line, f"{leg}: {count:,.0f} passages a year", record_url(RouteLeg, leg.pk), band.label))
        nodes |= {start.pk: start, end.pk: end}
        made_up |= leg.illustrative
    note = f"Passages in {found.year}, both directions together." if found else "No traffic is loaded."
    return Map(
        "Route net",
        points=[_point(node) for node in nodes.values()] if len(nodes) <= MAX_NODES_SHOWN else [],
        shapes=shapes,
        categories=(*_BANDS, _NODE),
        focus=[_point(focus.from_node), _point(focus.to_node)] if focus else [],
        min_span_deg=0.1,
        note=f"{note} Illustrative: some or all of this net and its traffic is made up." if made_up else note,
    )


def _point(node: RouteNode) -> Point:
    return Point(node.latitude, node.longitude, node.name, record_url(RouteNode, node.pk), _NODE.label)


def leg_summary(leg: RouteLeg) -> dict[str, Any]:
    """The leg's length and course, and its traffic by year and direction."""
    start, end = leg.from_node, leg.to_node
    bearing, _, length_m = geodesics(start.latitude, start.longitude, end.latitude, end.longitude)
    lanes, illustrative, assumed = [], leg.illustrative, False
    for each in selectors.sets_in_force():
        classes = selectors.ship_classes(each.year)
        flows = packing.to_flows(selectors.stored_rows(each.sha256), [(leg.pk, leg.name, leg.illustrative)], classes)
        illustrative |= bool(flows.illustrative.any())
        assumed |= bool(len(flows)) and each.defaulted and any(ship["assumed"] for ship in classes)
        for direction, towards in enumerate((end, start)):
            lane = flows.take(flows.direction == direction)
            if passages := lane.passages_per_year.sum():
                weights = lane.lateral_weight * lane.passages_per_year[:, None] / passages
                mean_m = (weights * lane.lateral_mean_m).sum()
                variance = (weights * (lane.lateral_sd_m**2 + (lane.lateral_mean_m - mean_m) ** 2)).sum()
                lanes.append(
                    {
                        "year": each.year,
                        "direction": f"{DIRECTIONS[direction].capitalize()}, to {towards}",
                        "passages": passages,
                        "by_type": np.bincount(lane.ship_type, lane.passages_per_year, len(SHIP_TYPES)).tolist(),
                        "speed_kn": np.average(lane.speed_m_s, weights=lane.passages_per_year) / KNOT_M_S,
                        "mean_m": mean_m,
                        "sd_m": np.sqrt(variance),
                    }
                )
    return {
        "leg": leg,
        "length_nm": length_m[0] / NAUTICAL_MILE_M,
        "bearing_deg": bearing[0],
        "types": [name.replace("_roro", " and ro-ro").replace("_", " ").capitalize() for name in SHIP_TYPES],
        "lanes": lanes,
        "illustrative": illustrative,
        "assumed": assumed,
    }
