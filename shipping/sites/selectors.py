"""The sites as narrow JSON for calculations."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from django.db.models import QuerySet

from core.models import Audited
from installations.models import Installation
from riskcalc.shipping.sites import platforms, transfers
from shipping.sites._types import (
    Exposure,
    SiteInputs,
)
from shipping.sites.models import Platform, TransferSite, WindFarm

WATCHES: Mapping[type[Audited] | str, str | None] = {TransferSite: None, Platform: None, WindFarm: None}


def _rows(sites: QuerySet[Any], *names: str) -> list[Any]:
    return list(sites.filter(retired=False).order_by("name").values(*names))


def site_inputs(year: int) -> SiteInputs:
    """The public sites, with the wind farms that stand in that year."""
    farms = WindFarm.objects.exclude(first_year__gt=year).exclude(last_year__lt=year)
    every = (TransferSite.objects.all(), Platform.objects.all(), farms)
    return {
        "transfers": _rows(every[0], *(each.name for each in fields(transfers.TransferSite))),
        "platforms": _rows(every[1], *(each.name for each in fields(platforms.Platform))),
        "wind_farms": _rows(farms, "name", "boundary"),
        "assumed": [row["name"] for sites in every for row in _rows(sites.exclude(assumptions=""), "name")],
    }


def exposed_installations() -> QuerySet[Installation]:
    found: QuerySet[Installation] = Installation.objects.filter(retired=False, ship_exposure__retired=False)
    return found.select_related("ship_exposure").defer("raw_row")


def exposure_inputs(installation: Installation) -> Exposure:
    own = installation.ship_exposure
    return {
        "latitude": installation.latitude,
        "longitude": installation.longitude,
        "collision_diameter_m": own.collision_diameter_m,
        "substance": own.substance,
        "stored_oil_t": own.stored_oil_t,
        "risers": own.risers,
        "valve_pfd": own.valve_pfd,
        "spill_probability": own.spill_probability,
        "dedicated_visits_per_year": own.dedicated_visits_per_year,
        "collision_probability_per_visit": own.collision_probability_per_visit,
        "dedicated_spill_probability": own.dedicated_spill_probability,
    }
