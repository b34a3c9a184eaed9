"""Public sites and ship exposure. Importing ``result_tables`` registers that too."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from core.access import Actor
from core.errors import InputError
from core.intake import Choice, Column, Integer, Latitude, Longitude, Number, Problem, Text
from core.tables import Field, Incoming, Load, Query, RecordTable, Rows, register
from core.tables.common_columns import LONG_TEXT, minor
from core.tables.query import ALL
from installations import areas
from installations.tables import INSTALLATION
from riskcalc.shipping.outflow.spills import SUBSTANCES
from riskcalc.shipping.sites.transfers import KINDS
from riskcalc.shipping.sites.windfarms import read_boundary
from shipping.sites.models import Platform, ShipExposure, TransferSite, WindFarm

CHANCE = Number(minimum=0, maximum=1)
NAME = Column("name", Text(), help="Its location in the results.")
POSITION = (
    Column("latitude", Latitude(), aliases=("lat",), help="WGS84."),
    Column("longitude", Longitude(), aliases=("lon", "long", "lng"), help="WGS84."),
)
DIAMETER = Column("collision_diameter_m", Number(unit="m", above=0, maximum=10_000), help="Its width to passing ships.")


ASSUMPTIONS = Column("assumptions", LONG_TEXT, required=False, help="Which values are assumed.")
NOTES = (minor("citation", LONG_TEXT, "Where the values come from."), ASSUMPTIONS)
IMPACT = (
    minor("substance", Choice(SUBSTANCES), "What it spills. Empty is crude_oil."),
    Column(
        "stored_oil_t",
        Number(unit="t", minimum=0, maximum=1e6),
        required=False,
        help="In tanks and pipes. Empty takes the sizes of BRISK II, which fit a few hundred tonnes.",
    ),
    Column("risers", Integer(minimum=0, maximum=1000), required=False, help="To wells. Empty takes platform.risers."),
    minor("valve_pfd", CHANCE, "Of one riser's subsea valve. Empty takes platform.valve_pfd.", "Valve PFD"),
    minor("spill_probability", CHANCE, "When a passing vessel hits it. Empty takes platform.spill_probability."),
    Column(
        "dedicated_visits_per_year",
        Number(unit="1/year", minimum=0, maximum=1e6),
        required=False,
        help="By supply and standby vessels. Empty takes one platform's share of BRISK II's Table D-4.",
    ),
    minor("collision_probability_per_visit", CHANCE, "Needs the visits. Empty takes an assumed parameter."),
    minor("dedicated_spill_probability", CHANCE, "Per collision. Needs the visits. Empty takes an assumed parameter."),
)


def _check_visits(record: Platform | ShipExposure) -> Iterator[tuple[str, str]]:
    for name in ("collision_probability_per_visit", "dedicated_spill_probability"):
        if getattr(record, name) is not None and record.dedicated_visits_per_year is None:
            yield name, "has no effect without dedicated_visits_per_year"


def _take_geometry(load: Load, row: Incoming, geometry: dict[str, Any] | None) -> None:
    if not geometry:
        return
    boundary, moved_m = areas.outline_of(geometry)
    with suppress(ValueError):  # An export holds the boundary twice, and must load back as it was typed.
        if read_boundary(row.values.get("boundary") or "").equals_exact(read_boundary(boundary), 1e-6):
            return
    row.values["boundary"] = boundary
    if moved_m:
        load.report.notes.append(f"Row {row.number}: the boundary was simplified by up to {moved_m:.0f} m.")


class _SiteTable(RecordTable):
    group = "Shipping"
    key = ("name",)


@register
class TransferSites(_SiteTable):
    name = "transfer-sites"
    title = "Transfer sites"
    help = "Where oil is transferred at sea: ship to ship, as bunker, or at a loading buoy."
    model = TransferSite
    filters = ("kind",)
    columns = (
        NAME,
        Column("kind", Choice(KINDS, {"ship-to-ship": "sts", "bunker": "bunkering", "loading buoy": "terminal"})),
        *POSITION,
        Column("operations_per_year", Number(unit="1/year", minimum=0, maximum=1e7)),
        minor("substance", Choice(SUBSTANCES), "Empty is heavy_fuel_oil for bunkering, and else crude_oil."),
        minor(DIAMETER.name, DIAMETER.kind, "Empty takes the parameter for the kind."),
        minor("duration_h", Number(unit="h", above=0, maximum=8760), "Of one operation. Empty takes the parameter."),
        minor("presence", CHANCE, "Share of the year with an operation under way, in place of a duration."),
        *NOTES,
    )

    def check(self, record: TransferSite) -> Iterator[tuple[str, str]]:
        if record.presence is not None and record.duration_h is not None:
            yield "presence", "give either a presence or a duration_h"
        if record.presence is not None and (record.presence > 0) != (record.operations_per_year > 0):
            yield "presence", "must be 0 or empty with no operations, and above 0 or empty with some"


@register
class Platforms(_SiteTable):
    name = "platforms"
    title = "Platforms"
    help = "Oil platforms that count in the sea area's results. Everyone sees them."
    model = Platform
    columns = (
        NAME,
        *POSITION,
        replace(DIAMETER, required=False, help="Its width to passing ships. Needed without an aggregated frequency."),
        *IMPACT,
        Column(
            "aggregated_spills_per_year",
            Number(unit="1/year", minimum=0, maximum=1000),
            required=False,
            help="One figure for all causes, which replaces the model.",
        ),
        minor("aggregated_spill_t", Number(unit="t", above=0), "The size of such a spill."),
        *NOTES,
    )

    def check(self, record: Platform) -> Iterator[tuple[str, str]]:
        yield from _check_visits(record)
        if (record.aggregated_spills_per_year is None) != (record.aggregated_spill_t is None):
            yield "aggregated_spill_t", "give both aggregated_spills_per_year and aggregated_spill_t, or neither"
        elif record.aggregated_spills_per_year is None and record.collision_diameter_m is None:
            yield "collision_diameter_m", "a value is required, unless the platform has an aggregated frequency"


@register
class WindFarms(_SiteTable):
    name = "wind-farms"
    title = "Wind farms"
    help = "Boundaries of offshore wind farms, from GeoJSON, a zipped shapefile or WKT."
    model = WindFarm
    columns = (
        NAME,
        Column("first_year", Integer(1900, 2200), required=False, help="In which it stands. Empty: it already does."),
        Column("last_year", Integer(1900, 2200), required=False, help="Empty: it stays."),
        Field(
            "boundary",
            Text(areas.MAX_OUTLINE_CHARS, multiline=True),
            required=False,
            listed=False,
            aliases=("wkt", "geometry", "polygon", "outline"),
            help="A WKT polygon in WGS84, longitude first. Needed unless the file has geometries.",
        ),
        *NOTES,
    )

    def check(self, record: WindFarm) -> Iterator[tuple[str, str]]:
        if record.first_year and record.last_year and record.last_year < record.first_year:
            yield "last_year", "is before the first year"
        try:
            read_boundary(record.boundary)
        except ValueError as error:
            yield "boundary", str(error)

    def load(self, load: Load) -> None:
        sheet = load.read(self.file_columns)
        rows = Incoming.from_parsed(load.parse(sheet, self.file_columns))
        geometries = {} if sheet.geometry is None else sheet.geometry.to_dict()
        for row in rows:
            try:
                _take_geometry(load, row, geometries.get(row.number))
            except InputError as error:
                row.problems.append(Problem(row.number, "boundary", "", str(error)))
        self.store(load, rows)

    def rows(self, actor: Actor, query: Query = ALL) -> Rows:
        found = super().rows(actor, query)
        return Rows(lambda: (row | {"geometry": read_boundary(row["boundary"]).__geo_interface__} for row in found))


@register
class ShipExposures(RecordTable):
    name = "ship-exposure"
    title = "Ship exposure"
    help = "What decides how often ships hit your own installation. It stays out of the sea area's results."
    group = "Shipping"
    model = ShipExposure
    key = ("installation",)
    sheet_order = 400
    columns = (INSTALLATION, DIAMETER, *IMPACT, ASSUMPTIONS)

    def check(self, record: ShipExposure) -> Iterator[tuple[str, str]]:
        return _check_visits(record)
