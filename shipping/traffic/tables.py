from collections.abc import Iterable
from typing import Any

from django.db.models import QuerySet

from core.access import Actor
from core.intake import Boolean, Column, DateTime, Integer, Latitude, Longitude, Number, Text
from core.tables import (
    Field,
    Incoming,
    Load,
    ModelTable,
    Query,
    RecordTable,
    Reference,
    Refused,
    Row,
    Rows,
    Table,
    register,
)
from core.tables.query import ALL
from riskcalc.shipping.routes.classes import BASE_YEAR
from shipping.traffic import columns, loading, selectors, services
from shipping.traffic.listing import TrafficRows
from shipping.traffic.models import RouteLeg, RouteNode, ShipClass, TrafficSet

GROUP = "Shipping"


@register
class RouteNodes(RecordTable):
    name, title, group = "route-nodes", "Route nodes", GROUP
    help = "The places where routes end, bend, merge or cross."
    model = RouteNode
    key = ("name",)
    columns = (
        Column("name", Text(), aliases=("node", "waypoint")),
        Column("latitude", Latitude()),
        Column("longitude", Longitude()),
    )


@register
class RouteLegs(RecordTable):
    name, title, group = "route-legs", "Route legs", GROUP
    help = "Straight parts of routes, between two nodes. A file of GeoJSON lines needs only names, and makes the nodes."
    model = RouteLeg
    key = ("name",)
    filters = ("illustrative",)
    columns = (
        Column("name", Text(), aliases=("leg",)),
        Reference("from_node", model=RouteNode, aliases=("from",)),
        Reference("to_node", model=RouteNode, aliases=("to",)),
        Column(
            "causation_probability",
            Number(minimum=0, maximum=1),
            required=False,
            help="For head-on and overtaking collisions, in place of the parameters. BRISK II has 1.3e-4 for Drogden.",
        ),
        columns.ILLUSTRATIVE,
    )

    def check(self, record: RouteLeg) -> Iterable[tuple[str, str]]:
        start, end = record.from_node, record.to_node
        if (start.latitude, start.longitude) == (end.latitude, end.longitude):
            yield "to_node", "is at the same place as from_node"
        if len(record.name) > 200:
            yield "name", "is too long once the number of its part is added"

    def load(self, load: Load) -> None:
        sheet = load.read(self.file_columns)
        if sheet.geometry is not None and sheet.geometry.notna().any():
            loading.load_lines(load, self, sheet)
        else:
            self.store(load, Incoming.from_parsed(load.parse(sheet, self.file_columns)))
        loading.note_crossings(load)


@register
class ShipClasses(RecordTable):
    name, title, group = "ship-classes", "Ship classes", GROUP
    help = "Your own typical ships. They fill what a traffic row leaves empty, in place of the assumed, built-in ones."
    model = ShipClass
    key = ("ship_type", "size_class")
    columns = (
        columns.SHIP_TYPE,
        columns.SIZE_CLASS,
        *columns.PROPERTIES,
        Column("reference", Text(max_length=500), required=False, help="Where the values come from."),
    )

    def check(self, record: ShipClass) -> Iterable[tuple[str, str]]:
        if record.breadth_m and record.length_m and record.breadth_m > record.length_m:
            yield "breadth_m", "is more than the length"
        if record.cargo_t and record.dwt and record.cargo_t > record.dwt:
            yield "cargo_t", "is more than the deadweight"
        if record.cargo_t and not record.substance and record.ship_type != "liquid_bulk":
            yield "substance", "is needed with a cargo, which would otherwise never spill"


@register
class ShipClassValues(Table):
    name, title, group = "ship-class-values", "Ship classes in force", GROUP
    help = "What a traffic row takes where it is empty: your own ship classes, and else assumed values."
    key = ("year", "ship_type", "size_class")
    filters = key
    columns = (
        columns.YEAR,
        columns.SHIP_TYPE,
        columns.SIZE_CLASS,
        *columns.PROPERTIES,
        Column("assumed", Text(max_length=500), required=False, help="The values that are built in."),
    )

    def generate(self, actor: Actor, query: Query) -> Iterable[Row]:
        for year in selectors.traffic_years() or [BASE_YEAR]:
            for each in selectors.ship_classes(year):
                everything = len(each["assumed"]) == len(columns.PROPERTIES)
                yield each | {"year": year, "assumed": "all" if everything else ", ".join(each["assumed"]) or None}


@register
class Traffic(Table):
    name, title, group = "traffic", "Traffic", GROUP
    help = (
        "Passages by year, leg, direction, season and class of ship. An empty property is the ship class's. "
        "An IWRAP XML model loads here too, with its nodes and legs."
    )
    loadable = True
    replaces = "all other traffic of the years in the file"
    key = ("year", "leg", "direction", "season", "ship_type", "size_class", "subclass")
    filters = ("year", "leg", "direction", "ship_type")
    columns = columns.TRAFFIC

    def can_change(self, actor: Actor) -> bool:
        return TrafficSet.writable_by(actor)

    def generate(self, actor: Actor, query: Query) -> Iterable[Row]:
        return self.rows(actor, query)

    def rows(self, actor: Actor, query: Query = ALL) -> Rows:
        return TrafficRows(query) if TrafficSet.objects.restrict(actor).exists() else Rows(list)

    def notices(self, actor: Actor, query: Query) -> list[str]:
        sets = [each for each in selectors.sets_in_force() if query.allows("year", each.year)]
        notices = []
        if made_up := [str(each.year) for each in sets if each.illustrative]:
            notices.append(f"The traffic of {', '.join(made_up)} has illustrative rows, which are not observations.")
        if unused := RouteLeg.objects.count() - selectors.legs_in_use().count():
            notices.append(f"Traffic counts in no result on legs that are retired or end at a retired node: {unused}.")
        return notices

    def load(self, load: Load) -> None:
        if loading.is_xml(load):
            loading.load_iwrap(load)
            return
        parsed = load.parse(load.read())
        if parsed.problems:
            raise Refused(parsed.problems)
        services.store_traffic(load, parsed.values)


@register
class TrafficSets(ModelTable):
    name, title, group = "traffic-sets", "Traffic sets", GROUP
    help = "Each year's traffic is stored as one set that never changes. A load retires it and stores its successor."
    model = TrafficSet
    key = ("year", "sha256")
    columns = (
        columns.YEAR,
        Column("rows", Integer()),
        Column("illustrative", Boolean()),
        Column("created_at", DateTime()),
        Field("sha256", Text(), label="Checksum"),
    )

    def visible(self, actor: Actor) -> QuerySet[Any]:
        return super().visible(actor).defer("data")
