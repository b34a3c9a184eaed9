"""Reading the route net and its traffic. All of it is reference data, which everyone may see."""

import hashlib
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, cast

import pandas as pd
from django.db.models import QuerySet

from core.errors import InputError
from core.models import Audited
from riskcalc.shipping.routes.classes import PROPERTIES, typical_ships
from riskcalc.shipping.routes.traffic import Flows, Net
from shipping.traffic import packing
from shipping.traffic._types import LegRow, ShipProperties, TrafficInputs
from shipping.traffic.models import RouteLeg, RouteNode, ShipClass, TrafficSet

WATCHES: dict[type[Audited] | str, str | None] = dict.fromkeys((RouteNode, RouteLeg, ShipClass, TrafficSet))


def legs_in_use() -> QuerySet[RouteLeg]:
    legs: QuerySet[RouteLeg] = RouteLeg.objects.filter(retired=False, from_node__retired=False, to_node__retired=False)
    return legs.order_by("pk")


def sets_in_force() -> QuerySet[TrafficSet]:
    sets: QuerySet[TrafficSet] = TrafficSet.objects.filter(retired=False).defer("data").order_by("year")
    return sets


def traffic_years() -> list[int]:
    return list(sets_in_force().values_list("year", flat=True))


def ship_classes(year: int) -> list[dict[str, Any]]:
    """The values in force, by type and then size. "assumed" names those that are built in."""
    rows = ShipClass.objects.filter(retired=False).values()
    entered: dict[tuple[str, int], Any] = {(row["ship_type"], row["size_class"]): row for row in rows}
    classes = []
    for key, typical in typical_ships(year).items():
        own = {name: value for name in PROPERTIES if (value := entered.get(key, {}).get(name)) not in (None, "")}
        assumed = [name for name in PROPERTIES if name not in own]
        classes.append({"ship_type": key[0], "size_class": key[1], **typical, **own, "assumed": assumed})
    return classes


def _properties(ship_class: dict[str, Any]) -> ShipProperties:
    return cast(ShipProperties, {name: ship_class[name] for name in PROPERTIES})


def _json_rows(rows: Iterable[Sequence[Any]]) -> list[Any]:
    """Each row as a list, as it comes back from JSON."""
    return [list(row) for row in rows]


def traffic_inputs(year: int) -> TrafficInputs | None:
    """What `net_and_flows` needs, as JSON, with the rows named by their checksum. None if the year has no traffic."""
    found = sets_in_force().filter(year=year).first()
    if found is None:
        return None
    columns = ("pk", "name", "illustrative", "from_node__name", "to_node__name", "causation_probability")
    legs: list[LegRow] = _json_rows(legs_in_use().values_list(*columns))
    used = {name for leg in legs for name in leg[3:5]}
    nodes = RouteNode.objects.order_by("pk").values_list("name", "latitude", "longitude")
    classes = ship_classes(year)
    return {
        "year": year,
        "sha256": found.sha256,
        "illustrative": found.illustrative or any(leg[2] for leg in legs),
        "assumed": found.defaulted and any(each["assumed"] for each in classes),
        "nodes": _json_rows(node for node in nodes if node[0] in used),
        "legs": legs,
        "classes": [_properties(each) for each in classes],
    }


@lru_cache(maxsize=2)
def stored_rows(sha256: str) -> pd.DataFrame:
    """A set's rows. The frame is shared between callers, so it must not be changed."""
    data = TrafficSet.objects.filter(sha256=sha256).values_list("data", flat=True).first()
    if data is None or hashlib.sha256(data).hexdigest() != sha256:
        raise InputError(f"The stored traffic {sha256[:12]} is missing, or no longer matches its checksum.")
    return packing.unpack(bytes(data))


def net_and_flows(inputs: TrafficInputs) -> tuple[Net, Flows]:
    """From what `traffic_inputs` gave."""
    legs = inputs["legs"]
    net = Net.build(inputs["nodes"], [(leg[1], leg[3], leg[4]) for leg in legs], [leg[5] for leg in legs])
    return net, packing.to_flows(stored_rows(inputs["sha256"]), legs, inputs["classes"])
