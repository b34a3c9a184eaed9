from collections.abc import Callable, Iterable
from typing import Any, ClassVar

from django.db.models import Case, Count, Exists, Max, Min, OuterRef, Q, QuerySet, Value, When

from core.access import Actor
from core.errors import InputError
from core.intake import Choice, Column, DateTime, Integer, Latitude, Longitude, Number, Problem, Text, normalise
from core.tables import Field, Incoming, Load, RecordTable, Reference, register
from core.tables.common_columns import optional_operator
from riskcalc.metocean import Climate
from riskcalc.metocean.generator import LIMITS
from riskcalc.metocean.shores import SHORE_TYPES
from riskcalc.metocean.vectors import FASTEST_M_S, VARIABLES
from simulation.metocean import loading
from simulation.metocean.models import Coastline, DepthGrid, MetoceanDataset, MetoceanFile

Kind = MetoceanDataset.Kind
NAME = Column("name", Text())
OPERATOR = optional_operator("Without one it is reference data, which every user can read.")
DESCRIPTION = Field("description", Text(max_length=2000, multiline=True), required=False, listed=False)


def shown(name: str, kind: Any, **more: Any) -> Field:
    return Field(name, kind, read_only=True, required=False, **more)


EXTENT = tuple(shown(edge, Number(unit="deg"), listed=False) for edge in loading.EDGES)


class NamedTable(RecordTable):
    group = "Drift"
    key = ("name",)
    filters: ClassVar[tuple[str, ...]] = ("operator",)

    def store(self, load: Load, rows: list[Incoming], *, tolerant: bool = False) -> None:
        for row in rows:
            loading.own_by_default(self, load, row)
        super().store(load, rows, tolerant=tolerant)


class FileTable(NamedTable):
    """With --set name=, a file holds data. Without, it is the exported list, which can only change what exists."""

    def load_data(self, load: Load) -> None:
        raise NotImplementedError

    def load(self, load: Load) -> None:
        if "name" in map(normalise, load.constants) or not self._is_list(load):
            self.load_data(load)
            return
        rows = self.incoming(load)
        for row in rows:
            if not row.problems and not self.visible(load.actor).filter(name__iexact=row.values["name"]).exists():
                cause = "does not exist yet, and a list holds no data. Load its file with --set name=NAME"
                row.problems.append(Problem(row.number, "name", row.values["name"], cause))
        self.store(load, rows)

    def _is_list(self, load: Load) -> bool:
        if loading.starts_as_netcdf(load):
            return False
        try:
            sheet = load.read(self.file_columns)
        except InputError:
            return False
        load.report.notes.clear()
        return sheet.geometry is None and "name" in map(normalise, sheet.cells.columns)


@register
class Metocean(FileTable):
    name, title = "metocean", "Metocean data"
    help = "Wind and current for drift studies. Load a NetCDF file or a point series and give it a name."
    file_help = (
        "NetCDF, NORA3, NDBC or a table of time, speed and direction. Under a known name, it joins that dataset."
    )
    model = MetoceanDataset
    filters = ("operator", "kind")
    columns = (
        NAME,
        OPERATOR,
        shown("kind", Choice(tuple(Kind.values)), help="Generated and constant weather are assumed, not observed."),
        shown("variables", Text()),
        shown("start", DateTime(), help="The first time of any file. Empty where all time is covered."),
        shown("end", DateTime()),
        shown("files", Integer(), path="file_count"),
        *EXTENT,
        Field(
            "reach_km",
            Number(unit="km", above=0, maximum=20_000),
            required=False,
            listed=False,
            help="How far from its position a point series may be used. Empty is 200, which is assumed.",
        ),
        DESCRIPTION,
    )
    file_options = (
        Column("variable", Choice(VARIABLES), help="wind or current: read only this one."),
        Column("wind_variables", Text(), help="In NetCDF, as U,V or SPEED,DIRECTION."),
        Column("current_variables", Text(), help="In NetCDF, as U,V or SPEED,DIRECTION."),
        Column("vectors", Choice(("earth", "grid")), help="earth (east and north) or grid (along its axes)."),
        Column("height_m", Number(unit="m", minimum=0.5, maximum=300), help="Of the wind, if the file does not say."),
        Column("latitude", Latitude(), help="Of a point series."),
        Column("longitude", Longitude(), help="Of a point series."),
    )

    def visible(self, actor: Actor) -> QuerySet[Any]:
        active, files = Q(files__retired=False), MetoceanFile.objects.filter(dataset=OuterRef("pk"), retired=False)
        wind, current = (
            Q(kind=Kind.GENERATED)
            | Q(**{f"{name}_speed_m_s__isnull": False})
            | Q(Exists(files.filter(**{f"{name}__isnull": False})))
            for name in VARIABLES
        )
        ends = {"start": Min, "west": Min, "south": Min, "end": Max, "east": Max, "north": Max}
        return (
            super()
            .visible(actor)
            .annotate(
                variables=Case(
                    When(wind & current, then=Value("wind current")),
                    When(wind, then=Value("wind")),
                    When(current, then=Value("current")),
                    default=Value(""),
                ),
                file_count=Count("files", filter=active),
                **{name: pick(f"files__{name}", filter=active) for name, pick in ends.items()},
            )
        )

    def load_data(self, load: Load) -> None:
        loading.load_metocean(self, load)

    def _prepare(self, load: Load) -> Callable[[], None]:
        return loading._prepare_metocean(self, load) if loading.starts_as_netcdf(load) else super()._prepare(load)


@register
class Files(RecordTable):
    name, title, group = "metocean-files", "Metocean files", "Drift"
    help = "The files of each dataset. Retire one to take it out. To add one, load it into metocean."
    model = MetoceanFile
    key = ("dataset", "sha256")
    ordering = ("dataset__name", "start")
    filters = ("dataset",)
    columns = (
        Reference("dataset", model=MetoceanDataset),
        shown("name", Text()),
        shown("start", DateTime()),
        shown("end", DateTime()),
        Field("sha256", Text(), listed=False),
    )

    def check(self, record: MetoceanFile) -> Iterable[tuple[str, str]]:
        if not MetoceanFile.objects.filter(pk=record.pk, dataset=record.dataset, sha256=record.sha256).exists():
            yield "sha256", "is no file of this dataset. To add one, load it into metocean"


class KindTable(NamedTable):
    model = MetoceanDataset
    kind: ClassVar[str]

    def visible(self, actor: Actor) -> QuerySet[Any]:
        return super().visible(actor).filter(kind=self.kind)

    def check(self, record: MetoceanDataset) -> Iterable[tuple[str, str]]:
        if record.pk and record.kind != self.kind:
            yield "name", f"is taken by a dataset of the kind {record.kind}"
        record.kind = self.kind


def parameter(name: str, unit: str | None, help: str, *, listed: bool = False) -> Field:
    """With no unit at all, a whole number."""
    lowest, highest = LIMITS[name]
    kind = Integer(int(lowest), int(highest)) if unit is None else Number(unit, lowest, highest)
    assumed = f"Empty is {getattr(Climate(), name):g}{'' if name == 'seed' else ', which is assumed'}."
    return Field(name, kind, required=False, listed=listed, help=f"{help} {assumed}")


@register
class GeneratedWeather(KindTable):
    name, title, kind = "generated-weather", "Generated weather", Kind.GENERATED
    help = (
        "Wind and current generated from assumed parameters, for screening. Results from them are marked as generated."
    )
    sheet_order = 320
    columns = (
        NAME,
        OPERATOR,
        parameter("seed", None, "The same seed gives the same weather.", listed=True),
        parameter("wind_mean_m_s", "m/s", "Over the year, at 10 m.", listed=True),
        parameter("wind_seasonal_share", "", "How far the windiest month's mean lies above the year's."),
        parameter("windiest_month", None, "1 is January."),
        parameter("wind_weibull_shape", "", "Lower is more variable."),
        parameter("wind_prevailing_deg", "deg", "Where the wind mostly comes from.", listed=True),
        parameter("wind_steadiness", "", "Near 0, any direction; 1, always the prevailing one."),
        parameter("wind_persistence_h", "h", "The time in which the correlation falls to 37 %."),
        parameter("tide_m_s", "m/s", "Amplitude of the M2 current.", listed=True),
        parameter("tide_axis_deg", "deg", "Direction of the tidal ellipse's long axis."),
        parameter("tide_ellipticity", "", "Short over long axis; positive turns clockwise."),
        parameter("tide_spring_share", "", "S2 over M2."),
        parameter("residual_m_s", "m/s", "The mean current.", listed=True),
        parameter("residual_towards_deg", "deg", "Where the mean current sets towards.", listed=True),
        parameter("eddy_m_s", "m/s", "Standard deviation of each component about the mean current."),
        parameter("eddy_persistence_h", "h", "The time in which its correlation falls to 37 %."),
        DESCRIPTION,
    )


@register
class ConstantWeather(KindTable):
    name, title, kind = "constant-weather", "Constant weather", Kind.CONSTANT
    help = "A wind, a current or both that never change."
    sheet_order = 330
    columns = (
        NAME,
        OPERATOR,
        Column("wind_speed_m_s", Number("m/s", 0, FASTEST_M_S["wind"]), required=False, help="At 10 m."),
        Column("wind_from_deg", Number("deg", 0, 360), required=False, help="Clockwise from north."),
        Column("current_speed_m_s", Number("m/s", 0, FASTEST_M_S["current"]), required=False),
        Column("current_towards_deg", Number("deg", 0, 360), required=False, help="Clockwise from north."),
        DESCRIPTION,
    )

    def check(self, record: MetoceanDataset) -> Iterable[tuple[str, str]]:
        yield from super().check(record)
        if record.wind_speed_m_s is None and record.current_speed_m_s is None:
            yield "wind_speed_m_s", "is needed, unless there is a current"
        for speed, direction in (("wind_speed_m_s", "wind_from_deg"), ("current_speed_m_s", "current_towards_deg")):
            if getattr(record, speed) and getattr(record, direction) is None:
                yield direction, "is needed with a speed"
            elif getattr(record, speed) is None and getattr(record, direction) is not None:
                yield speed, "is needed with a direction"


class LayerTable(FileTable):
    def check(self, record: Any) -> Iterable[tuple[str, str]]:
        if not record.checksum:
            yield "name", "has no file yet. Upload one under this name"


@register
class Coastlines(LayerTable):
    name, title = "coastlines", "Coastlines"
    help = "Land polygons. In a study that names them, they replace the built-in coastline within their extent."
    file_help = f"Polygons as GeoJSON or a zipped shapefile, with an optional shore_type: {', '.join(SHORE_TYPES)}."
    model = Coastline
    columns = (NAME, OPERATOR, shown("polygons", Integer()), *EXTENT, DESCRIPTION)

    def load_data(self, load: Load) -> None:
        loading.load_coastline(self, load)


@register
class DepthGrids(LayerTable):
    name, title = "depth-grids", "Depth grids"
    help = "Water depth for drift studies. Beyond the grid, a study uses the installation's depth."
    file_help = "A NetCDF grid of depths or heights, such as GEBCO, ETOPO or EMODnet."
    model = DepthGrid
    columns = (NAME, OPERATOR, shown("deepest_m", Number(unit="m"), help="Of a sample of nodes."), *EXTENT, DESCRIPTION)
    file_options = (
        Column("variable", Text(), help="The variable that holds the depth."),
        Column("positive", Choice(("down", "up")), help="down for depths, up for heights."),
    )

    def load_data(self, load: Load) -> None:
        loading.load_depth(self, load)

    def _prepare(self, load: Load) -> Callable[[], None]:
        return loading._prepare_depth(self, load) if loading.starts_as_netcdf(load) else super()._prepare(load)
