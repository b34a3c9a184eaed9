from django.http import HttpResponse, HttpResponseBadRequest
from django.views.decorators.cache import cache_control
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from core.drawing import maps
from core.pages import Panel, list_panel, panel
from core.tables import ModelTable, Query
from core.views.lookup import Request
from installations import selectors
from installations.models import Installation, SeaArea, ThirdPartyRecord
from installations.third_party import FLAG_SEPARATOR
from riskcalc.coastline import Box


@require_safe
@gzip_page
@cache_control(private=True, max_age=7 * 24 * 3600)
def coastline(request: Request) -> HttpResponse:
    try:
        box = Box(*(float(request.GET.get(edge, "")) for edge in ("west", "south", "east", "north")))
    except ValueError:
        message = "Give west, south, east and north in degrees: south below north, and at most 360 wide."
        return HttpResponseBadRequest(message, content_type="text/plain")
    return HttpResponse(maps.land_geojson(box), content_type="application/geo+json")


@list_panel("installations", order=10)
def list_map(request: Request, table: ModelTable, filters: Query) -> Panel | None:
    installations = table.queryset(request.user, filters).defer("raw_row")
    return (
        Panel("Map", "core/_map.html", {"map": selectors.installations_map(installations)}) if installations else None
    )


@panel(Installation, order=60)
def position(request: Request, record: Installation) -> Panel:
    return Panel("Position", "core/_map.html", {"map": selectors.surroundings_map(record, request.user)})


@panel(Installation, order=70)
def raw_row(request: Request, record: ThirdPartyRecord) -> Panel | None:
    if not record.raw_row:
        return None
    flags = list(filter(None, record.quality_flags.split(FLAG_SEPARATOR)))
    return Panel("As in the source file", "installations/_raw_row.html", {"cells": record.raw_cells, "flags": flags})


@list_panel("sea-areas", order=10)
def areas_map(request: Request, table: ModelTable, filters: Query) -> Panel | None:
    shown = selectors.sea_areas_map(table.queryset(request.user, filters))
    return Panel("Map", "core/_map.html", {"map": shown}) if shown.shapes else None


@panel(SeaArea, order=60)
def outline(request: Request, record: SeaArea) -> Panel | None:
    return Panel("Outline", "core/_map.html", {"map": selectors.sea_areas_map([record])}) if record.outline else None
