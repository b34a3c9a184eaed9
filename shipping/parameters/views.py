"""Panels of the parameter and grounding tables."""

from django.urls import reverse

from core.drawing.maps import Map, Point
from core.pages import Panel, list_panel
from core.tables import ModelTable, Query, Table
from core.views.lookup import Request
from riskcalc.shipping.parameters import published
from shipping.parameters import selectors


@list_panel("parameter-departures", order=10)
def departures(request: Request, table: Table, query: Query) -> Panel:
    known = published().values()
    context = {
        "departures": selectors.departures(),
        "total": len(known),
        "assumed": sum(each.assumed for each in known),
    }
    return Panel("Against the published values", "shipping/_departures.html", context)


@list_panel("grounding-points", order=10)
def grounding_map(request: Request, table: ModelTable, query: Query) -> Panel | None:
    points = [
        Point(
            each.latitude,
            each.longitude,
            label=f"{each.name}, weight {each.weight:g}",
            link=reverse("core:detail", args=[table.name, each.pk]),
            category=each.sea_area.name,
        )
        for each in table.queryset(request.user, query).select_related("sea_area")
    ]
    return Panel("Map", "core/_map.html", {"map": Map("Map of grounding points", points)}) if points else None
