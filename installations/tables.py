from collections.abc import Iterator
from typing import Any

from core.access import OPERATOR_WRITERS
from core.errors import InputError
from core.intake import Column, Latitude, Longitude, Number, Problem, Sheet, Text
from core.intake.headings import Vocabulary
from core.models import Organisation
from core.tables import Field, Incoming, Load, RecordTable, Reference, register
from core.tables.services import create_operator
from installations import areas, facility_lists
from installations.models import Installation, SeaArea
from installations.third_party import QUALITY_FLAGS, ThirdPartyTable

INSTALLATION = Reference("installation", model=Installation, help="The installation's name.")
SEA_AREA = Reference("sea_area", model=SeaArea, aliases=("area",), help="The sea area's name.")
LIST_ID = Field(
    "list_id", Text(), required=False, read_only=True, listed=False, help="Its id in the public list that it came from."
)


@register
class Installations(ThirdPartyTable):
    name = "installations"
    title = "Installations"
    help = (
        "Offshore installations: where they are and who operates them. Sodir and OpenStreetMap lists load as they are."
    )
    model = Installation
    key = ("name",)
    filters = ("operator", "kind", "status")
    sheet_order = 10
    columns = (
        Column("name", Text()),
        Reference(
            "operator",
            model=Organisation,
            limit={"kind": Organisation.Kind.OPERATOR},
            create=create_operator,
            help="The organisation's name. An operator's own users may leave this column out.",
        ),
        Column("kind", Text(), help="Such as FPSO or jacket."),
        Column("latitude", Latitude(), aliases=("lat",), help="WGS84."),
        Column("longitude", Longitude(), aliases=("lon", "long", "lng"), help="WGS84."),
        Column("water_depth_m", Number(unit="m", above=0, maximum=11000), required=False),
        Field("assumptions", Text(max_length=2000, multiline=True), required=False, listed=False),
        Column("status", Text(), required=False, help="Such as in service or removed. It changes no calculation."),
        Column(
            "design_option_of",
            Text(),
            required=False,
            help="Marks a design option, which counts in no sea area's totals: what it is a variant of.",
        ),
        LIST_ID,
        QUALITY_FLAGS,
    )

    @property
    def file_columns(self) -> list[Column]:
        return [*super().file_columns, LIST_ID]

    def load(self, load: Load) -> None:
        sheet = load.read(self.file_columns, also=facility_lists.HEADINGS)
        if facilities := facility_lists.recognise(sheet):
            self.store_tolerantly(load, facility_lists.read(facilities, sheet, load))
        else:
            self._own_by_default(load, sheet)
            self.store_strictly(load, sheet)

    def _own_by_default(self, load: Load, sheet: Sheet) -> None:
        """An operator's own spreadsheet seldom says who the operator is."""
        named = Vocabulary(self.file_columns).recognised([*sheet.cells.columns, *load.constants])
        if "operator" not in named and load.actor.role in OPERATOR_WRITERS:
            own = Organisation.objects.get(pk=load.actor.organisation_id or 0)
            load.constants = {**load.constants, "operator": own.name}


@register
class SeaAreas(RecordTable):
    name = "sea-areas"
    title = "Sea areas"
    help = "Named parts of the sea, which may overlap. Polygons in GeoJSON or a zipped shapefile load as outlines."
    model = SeaArea
    key = ("name",)
    columns = (
        Column("name", Text(), aliases=("sea_area",)),
        Field(
            "outline",
            Text(max_length=areas.MAX_OUTLINE_CHARS, multiline=True),
            required=False,
            listed=False,
            aliases=("wkt", "geometry", "polygon"),
            help="A WKT polygon in WGS84, longitude first. Without one, nothing is placed in the area by position.",
        ),
        Column("assumptions", Text(max_length=2000, multiline=True), required=False, help="Such as a guessed outline."),
    )

    def check(self, record: Any) -> Iterator[tuple[str, str]]:
        try:
            if record.outline:
                areas.polygon(record.outline)
        except InputError as error:
            yield "outline", str(error)

    def load(self, load: Load) -> None:
        sheet = load.read(self.file_columns)
        rows = Incoming.from_parsed(load.parse(sheet, self.file_columns))
        geometries = {} if sheet.geometry is None else sheet.geometry.to_dict()
        for row in rows:
            if geometry := geometries.get(row.number):
                try:
                    row.values["outline"], moved_m = areas.outline_of(geometry)
                except InputError as error:
                    row.problems.append(Problem(row.number, "outline", "", str(error)))
                    continue
                if moved_m:
                    load.report.notes.append(f"Row {row.number}: the outline was simplified by up to {moved_m:.0f} m.")
        self.store(load, rows)
