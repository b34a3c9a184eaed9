"""Ship impact on an installation's page, and the maps of the sites."""

from typing import Any

from django.urls import reverse

from core import calculations
from core.drawing import maps
from core.pages import Panel, list_panel, panel
from core.tables import ModelTable, Query
from core.views.lookup import Request
from installations.models import Installation
from riskcalc.shipping.sites.windfarms import read_boundary
from shipping.sites.calculations import SHIP_IMPACT
from shipping.sites.models import ShipExposure, WindFarm
from shipping.sites.summary import impact_figures


@panel(Installation, order=50, tab="Shipping")
def ship_impact(request: Request, record: Installation) -> Panel:
    status = calculations.status(SHIP_IMPACT, record)
    context: dict[str, Any] = {
        "installation": record,
        "status": status,
        "exposure": ShipExposure.objects.restrict(request.user).filter(installation=record).first(),
        "can_change": ShipExposure.writable_by(request.user),
    }
    if status and status.latest:
        context |= impact_figures(status.latest.output) | {"year": status.latest.inputs["year"]}
    return Panel("Ship impact", "shipping/_ship_impact.html", context, statuses=[status] if status else [])


def _boundary(farm: WindFarm) -> maps.Shape:
    link = reverse("core:detail", args=("wind-farms", farm.pk))
    return maps.Shape(read_boundary(farm.boundary), farm.name, link, "wind farm")


@list_panel("wind-farms", order=10)
def farms_map(request: Request, table: ModelTable, filters: Query) -> Panel | None:
    shapes = [_boundary(farm) for farm in table.queryset(request.user, filters)]
    return Panel("Map", "core/_map.html", {"map": maps.Map(table.title, shapes=shapes)}) if shapes else None


@panel(WindFarm, order=60)
def farm_map(request: Request, record: WindFarm) -> Panel:
    return Panel("Map", "core/_map.html", {"map": maps.Map(record.name, shapes=[_boundary(record)], min_span_deg=1)})


@list_panel("platforms", order=10)
@list_panel("transfer-sites", order=10)
def sites_map(request: Request, table: ModelTable, filters: Query) -> Panel | None:
    points = [
        maps.Point(
            site.latitude,
            site.longitude,
            site.name,
            reverse("core:detail", args=(table.name, site.pk)),
            getattr(site, "kind", "platform"),
        )
        for site in table.queryset(request.user, filters)
    ]
    return Panel("Map", "core/_map.html", {"map": maps.Map(table.title, points)}) if points else None
