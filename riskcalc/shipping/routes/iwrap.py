"""Reading the routes and traffic of an IWRAP Mk2 model, and naming the rest of it."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element

from riskcalc.networks.errors import NetworkError, quote
from riskcalc.networks.formats import xmltree
from riskcalc.shipping.routes import classes
from riskcalc.shipping.routes.traffic import TrafficError

MAX_ROWS = 500_000  # Legs may share a traffic distribution, so a small file can describe many rows.
# IWRAP's ship types as ours, with their cargo. The mapping is model-labelled.
SHIP_TYPES = {
    "crude oil tanker": ("liquid_bulk", "crude_oil"),
    "oil products tanker": ("liquid_bulk", "diesel"),
    "chemical tanker": ("liquid_bulk", "chemicals"),
    "gas tanker": ("liquid_bulk", classes.NO_CARGO),
    "container ship": ("container", None),
    "general cargo ship": ("general_cargo", None),
    "bulk carrier": ("dry_bulk", None),
    **dict.fromkeys(("ro-ro cargo ship", "passenger ship", "fast ferry"), ("ferry_roro", None)),
    **dict.fromkeys(("support ship", "fishing ship", "pleasure boat", "other ship"), ("other", None)),
}
_UNMODELLED = {
    "areas/area_polygon": "depth and structure polygons, for groundings and allisions",
    "bridges/bridge": "bridges",
    "drifting": "settings for drifting ships",
    "area_traffic": "area traffic of fishing and pleasure boats",
    "traffic_areas/*": "traffic areas",
    "tug_boats/*": "tugs",
    "routes/*": "routes",
    "passagelines/*": "passage lines",
    "ship_type_data/*": "own ship type data",
    "waypoints/waypoint/leg_leg_distributions/*": "turning shares at waypoints, which follow from the traffic here",
    "global_settings/misc": "reduction factors for passenger ships and fast ferries",
    "legs/leg[@max_width]": "widths and extensions of legs",
    ".//category[@height_1]": "ship heights",
}
_CAUSATION = {"headon": "head_on", **{name: name for name in ("overtaking", "crossing", "merging", "bend")}}


@dataclass(frozen=True)
class IwrapModel:
    """Names begin with the model's, since IWRAP calls the first leg of every model LEG_1."""

    nodes: list[tuple[str, float, float]]
    legs: list[tuple[str, str, str]]
    traffic: list[dict[str, Any]]  # By the columns of the traffic table. None leaves a value to the ship class.
    notes: list[str]


def _number(element: Element, name: str, default: float | None = None, low: float = 0, high: float = 1e7) -> float:
    text = element.get(name, "").strip()
    try:
        value = default if not text and default is not None else float(text)
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        where = f"{element.tag} {quote(element.get('name', ''))}"
        raise TrafficError(f"In {where}, {name} must be a number from {low:g} to {high:g}, not {quote(text)}.")
    return value


def _by_guid(root: Element, path: str) -> dict[str, Element]:
    elements = root.findall(path)
    found = {each.get("guid", ""): each for each in elements}
    if len(found) != len(elements):
        raise TrafficError(f"Each {elements[0].tag} needs a guid of its own.")
    return found


def _names(model: str, elements: dict[str, Element]) -> dict[str, str]:
    seen: Counter[str] = Counter()
    names = {}
    for guid, element in elements.items():
        name = " ".join(f"{model[:60]} {element.get('name', '')[:120] or element.tag}".split())
        seen[name.lower()] += 1
        count = seen[name.lower()]
        names[guid] = f"{name} ({count})" if count > 1 else name
    return names


def _follow(leg: Element, attribute: str, targets: dict[str, Any]) -> Any:
    if leg.get(attribute) not in targets:
        raise TrafficError(f"The {attribute} of the leg {quote(leg.get('name', ''))} names nothing in the file.")
    return targets[leg.get(attribute, "")]


def _mixture(leg: Element, aspects: Element) -> str:
    name = quote(leg.get("name", ""))
    items = [item for item in aspects.findall("mixed_dist/mixed_dist_item") if _number(item, "weight", 1)]
    if not items:
        raise TrafficError(f"The leg {name} has traffic in a direction that has no lateral distribution.")
    if any(_number(each, "scale", 1) != 1 for each in aspects.findall("mixed_dist")):
        raise TrafficError(f"The leg {name} has a scaled lateral distribution, which is not read. Set its scale to 1.")
    total, parts = sum(_number(item, "weight", 1) for item in items), []
    for item in items:
        if (kind := item.get("type", "").strip().lower()) not in ("normal", "uniform"):
            raise TrafficError(
                f"The leg {name} has a lateral distribution of the type {quote(kind)}. "
                "Fit it with normal and uniform components in IWRAP."
            )
        first, second = (_number(item, f"param_{index}", low=-1e7) for index in (0, 1))
        parts.append(f"{kind} {first:.12g} {second:.12g} {_number(item, 'weight', 1) / total:.12g}")
    return "; ".join(parts)


def _ships(distribution: Element, remarks: set[str]) -> list[dict[str, Any]]:
    if distribution.get("dont_use", "").lower() in ("true", "1"):
        remarks.add("Traffic that is marked dont_use was left out.")
        return []
    rows = []
    for kind in distribution.findall("shiptypes/shiptype"):
        for category in kind.findall("categories/category"):
            factor = _number(distribution, "adjustment_factor", 1) * _number(kind, "freq_adjustment", 1)
            if passages := _number(category, "freq") * factor:
                rows.append({"passages_per_year": passages, **_ship(kind.get("name", "").strip(), category, remarks)})
    return rows


def _ship(kind: str, category: Element, remarks: set[str]) -> dict[str, Any]:
    name = category.get("name", "").strip()
    if not (limits := re.fullmatch(r"(\d{1,3}) ?- ?(\d{1,3})?", name)):
        raise TrafficError(f"The length category {quote(name)} is not a range in metres, such as 100-125.")
    length_m = (int(limits[1]) + int(limits[2] or int(limits[1]) + 25)) / 2
    if kind.lower() not in SHIP_TYPES:
        remarks.add(f"The ship type {quote(kind)} is not known, and counts as other, with no oil as cargo.")
    ship_type, substance = SHIP_TYPES.get(kind.lower(), ("other", None))
    # IWRAP writes 0 for a value that was not entered.
    speed_kn, breadth_m, draught_m = (_number(category, each, 0) or None for each in ("speed", "width", "draught"))
    if speed_kn is None:
        remarks.add(f"Some ships ({kind} {name}) have no speed, and take their ship class's.")
    if breadth_m is None:
        remarks.add("Ships with no width got an assumed breadth, in proportion to their length.")
    return {
        "ship_type": ship_type,
        "size_class": classes.size_class_by_length(ship_type, length_m),
        "subclass": f"{kind[:40]} {name}",
        "speed_kn": speed_kn,
        "length_m": length_m,
        "breadth_m": breadth_m or classes.breadth_m(length_m),
        "draught_m": draught_m,
        "loaded_share": 1 - _number(category, "p_ballast", 0, high=1),
        "substance": substance,
    }


def _unmodelled(root: Element) -> list[str]:
    held = [f"{what} ({len(found)})" for path, what in _UNMODELLED.items() if (found := root.findall(path))]
    local = {
        name
        for element in root.iter()
        for name, text in element.items()
        if name.endswith(("_rf", "reduction_factor")) and element.tag != "misc" and text not in ("0", "1")
    }
    if local:
        held.append(f"local values of {', '.join(sorted(local))}")
    notes = [f"Not modelled: {what}." for what in held]
    for factors in root.findall("global_settings/causation_factors"):
        values = [
            f"collision.causation.{ours} = {_number(factors, f'p_{theirs}_causation'):g}"
            for theirs, ours in _CAUSATION.items()
            if factors.get(f"p_{theirs}_causation")
        ]
        notes.append(f"The file's causation factors were not applied. To use them, set {', '.join(values)}.")
    return notes


def read(text: str) -> IwrapModel:
    try:
        root = xmltree.parse(text)
    except NetworkError as error:
        raise TrafficError(str(error)) from None
    legs, waypoints = _by_guid(root, "legs/leg"), _by_guid(root, "waypoints/waypoint")
    if root.tag != "riskmodel" or not legs:
        raise TrafficError("This XML is no IWRAP model: it has no riskmodel with legs.")
    if _number(root, "seasons", 0) > 1:
        raise TrafficError("This IWRAP model has seasons, which are not read. Export it with the whole year's traffic.")
    remarks: set[str] = set()
    model = root.get("name") or "IWRAP"
    node_names, leg_names = _names(model, waypoints), _names(model, legs)
    aspects = _by_guid(root, "manoeuvring_aspects_legs/manoeuvring_aspects_leg")
    ships = {guid: _ships(each, remarks) for guid, each in _by_guid(root, "traffic_distributions/*").items()}
    factor = _number(root, "trafficadjustmentfactor", 1)
    traffic: list[dict[str, Any]] = []
    for guid, leg in legs.items():
        for direction, way in (("forward", "first_to_last"), ("backward", "last_to_first")):
            attribute = f"traffic_distribution_{way}_guid"
            if not (leg.get(attribute, "").strip("{0-}") and (rows := _follow(leg, attribute, ships))):
                remarks.add(f"{leg_names[guid]} has no {direction} traffic.")
                continue
            mixture = _mixture(leg, _follow(leg, f"man_aspects_{way}_guid", aspects))
            lane = {"leg": leg_names[guid], "direction": direction, "lateral_mixture": mixture}
            traffic += [row | lane | {"passages_per_year": row["passages_per_year"] * factor} for row in rows]
            if len(traffic) > MAX_ROWS:
                raise TrafficError(f"The model has more than {MAX_ROWS:,} rows of traffic, which is the limit.")
    nodes = [
        (node_names[guid], _number(each, "latitude", None, -90, 90), _number(each, "longitude", None, -180, 180))
        for guid, each in waypoints.items()
    ]
    ends = [
        (
            leg_names[guid],
            _follow(leg, "first_waypoint_guid", node_names),
            _follow(leg, "last_waypoint_guid", node_names),
        )
        for guid, leg in legs.items()
    ]
    return IwrapModel(nodes, ends, traffic, sorted(remarks) + _unmodelled(root))
