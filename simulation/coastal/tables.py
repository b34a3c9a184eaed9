from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from core.errors import InputError
from core.intake import Boolean, Choice, Column, Date, Integer, Kind, Latitude, Longitude, Number, Text
from core.tables import Field, Incoming, Load, RecordTable, Reference, register
from installations.models import SeaArea
from riskcalc import coastal
from riskcalc.errors import InvalidInputError
from simulation.coastal.models import AccidentSite, CoastalPoint, CoastalStudy, SizeClass, WindCase
from simulation.coastal.selectors import entered_winds
from simulation.metocean.models import Coastline, MetoceanDataset
from simulation.metocean.tables import DESCRIPTION, NAME, OPERATOR, NamedTable
from spills.oils.models import Oil

GROUP = "Coast"
MAX_WIND_YEARS = 50
STUDY = Reference("study", model=CoastalStudy)
POSITION = (Column("latitude", Latitude()), Column("longitude", Longitude()))


def _optional(name: str, kind: Kind, label: str, help: str, *, listed: bool = False) -> Field:
    return Field(name, kind, required=False, label=label, help=help, listed=listed)


def _rate(help: str) -> Field:
    return _optional("rate_per_km2_year", Number("", 0, 1000), "Spills per km² and year", help, listed=True)


def _polar(record: Any) -> Iterator[tuple[str, str]]:
    if abs(record.latitude) > 89:
        yield "latitude", "is too near the pole for the drift model"


@register
class CoastalStudies(NamedTable):
    name, title, group = "coastal-studies", "Coastal studies", GROUP
    help = "Accident sites x size classes x winds, and when their oil comes to the coastal points."
    model = CoastalStudy
    columns = (
        NAME,
        OPERATOR,
        Reference("oil", model=Oil),
        _optional("mode", Choice(("particles", "ellipse")), "", "Empty is particles. Ellipse screens.", listed=True),
        _optional("hours", Integer(1, 240), "", "How long oil is followed. Empty is 24.", listed=True),
        _rate("Empty follows the detected spills of the sea area."),
        Reference("sea_area", model=SeaArea, required=False, help="For a rate or sizes that follow the history."),
        Reference("wind", model=MetoceanDataset, required=False, help="Derives the wind table. Empty: it is entered."),
        _optional("period_start", Date(), "", "The first day of that wind. Whole years weigh seasons alike."),
        _optional("period_end", Date(), "", "Its last day."),
        _optional("current_speed_m_s", Number("m/s", 0, 15), "Current", "Empty is none."),
        _optional("current_towards_deg", Number("deg", 0, 360), "Current towards", "Empty is downwind."),
        _optional("domain_km", Number("km", 10, 1000), "Domain", "From each site to each edge. Empty is 100."),
        Reference("coastline", model=Coastline, required=False, listed=False, help="Empty is the built-in one."),
        _optional("windage", Number("", 0, 0.1), "", "The share of the wind's speed that oil takes. Empty is 0.035."),
        _optional("diffusivity_m2_s", Number("m2/s", 0, 10_000), "Diffusivity", "Horizontal. Empty is 7."),
        _optional("sea_temperature_c", Number("°C", -3, 40), "Sea temperature", "Empty is 8, marked as assumed."),
        _optional("particles", Integer(10, 10_000), "", "Of each scenario. Empty is 250."),
        _optional("seed", Integer(0, 2**31 - 1), "", "Of the random walk. Empty is 1."),
        _optional("assumptions", Text(max_length=2000, multiline=True), "", "Shown with every result."),
        DESCRIPTION,
    )

    def check(self, record: CoastalStudy) -> Iterable[tuple[str, str]]:
        for name in ("wind", "coastline"):
            if (data := getattr(record, name)) and data.operator_id not in (None, record.operator_id):
                yield name, "belongs to another operator than the study"
        if record.rate_per_km2_year is None and not record.sea_area:
            yield "rate_per_km2_year", "is needed, or a sea_area whose history gives it"
        if record.wind and not (record.period_start and record.period_end):
            yield "wind", "needs period_start and period_end"
        first, last = record.period_start, record.period_end
        if first and last and not 0 <= (last - first).days <= 366 * MAX_WIND_YEARS:
            yield "period_end", f"must lie within the {MAX_WIND_YEARS} years after period_start"


@register
class CoastalPoints(NamedTable):
    name, title, group = "coastal-points", "Sensitive coastal points", GROUP
    help = "Coastal and drift studies report on the points in their domain, and run again when one is added or moved."
    model = CoastalPoint
    sheet_order = 350
    columns = (
        NAME,
        OPERATOR,
        *POSITION,
        _optional("radius_km", Number("km", 0.1, 100), "Radius", "Oil this near has arrived. Empty is 2.", listed=True),
        _optional("assumed", Boolean(), "", "Whether the position is assumed.", listed=True),
        DESCRIPTION,
    )

    def check(self, record: CoastalPoint) -> Iterable[tuple[str, str]]:
        return _polar(record)


@register
class AccidentSites(RecordTable):
    name, title, group = "accident-sites", "Accident sites", GROUP
    help = "Where a coastal study's spills start."
    model = AccidentSite
    key, filters = ("study", "name"), ("study",)
    columns = (
        STUDY,
        NAME,
        *POSITION,
        Column("area_km2", Number("km2", maximum=1e8, above=0), label="Area", help="The sea that the site stands for."),
        _rate("Empty is the study's."),
    )

    def check(self, record: AccidentSite) -> Iterable[tuple[str, str]]:
        return _polar(record)


@register
class SizeClasses(RecordTable):
    name, title, group = "coastal-sizes", "Spill size classes", GROUP
    help = "Give all of a study's classes a probability, or all a number of spills, or all from_t."
    model = SizeClass
    key, filters = ("study", "name"), ("study",)
    ordering = ("study__name", "mass_t")
    columns = (
        STUDY,
        NAME,
        Column("mass_t", Number("t", 0.001, 1e6), label="Mass", help="What is simulated, released at once."),
        _optional("probability", Number("", 0, 1), "", "Given a spill.", listed=True),
        _optional("spills", Integer(0, 10**9), "", "Counted in this class.", listed=True),
        _optional("from_t", Number("t", 0, 1e6), "From", "The lower limit, to follow the history.", listed=True),
    )

    def check(self, record: SizeClass) -> Iterable[tuple[str, str]]:
        if record.probability is not None and record.spills is not None:
            yield "spills", "would give a second probability. Clear one of the two"
        if record.from_t is not None and record.from_t > record.mass_t:
            yield "from_t", "lies above the class's mass"


@register
class WindTables(RecordTable):
    name, title, group = "wind-tables", "Joint wind tables", GROUP
    help = f"The probability of each speed and direction. A table must add up to 1, within {coastal.ROUNDING:g}."
    model = WindCase
    key, filters = ("study", "site", "speed_m_s", "direction"), ("study", "site")
    ordering = ("study__name", "site__name", "speed_m_s")
    columns = (
        STUDY,
        Reference("site", model=AccidentSite, within="study", required=False, help="Empty serves all other sites."),
        Column("speed_m_s", Number("m/s", 0, 60), label="Speed", aliases=("wind_speed_m_s",)),
        Column("direction", Text(max_length=20), help="Where it comes from: a compass point, degrees, or calm."),
        Column("probability", Number("", 0, 1)),
    )

    def check(self, record: WindCase) -> Iterable[tuple[str, str]]:
        try:
            coastal.from_degrees(record.direction)
        except InvalidInputError as error:
            yield "direction", str(error)
        if record.direction.lower() == "calm":
            if record.speed_m_s:
                yield "speed_m_s", "must be 0 for calm, which has no direction"
            elif record.probability and record.study.current_speed_m_s and record.study.current_towards_deg is None:
                yield "direction", "gives a downwind current no direction. Enter the study's current_towards_deg"

    def store(self, load: Load, rows: list[Incoming], *, tolerant: bool = False) -> None:
        """A file must leave whole tables. A form changes one cell, so there the calculation checks the sum."""
        for row in rows:
            text = row.values.get("direction") or ""
            with suppress(InvalidInputError):  # ``check`` reports it.
                name = coastal.direction_name(coastal.from_degrees(text))
                row.values["direction"] = "calm" if text.lower() == "calm" else name
        super().store(load, rows, tolerant=tolerant)
        for study in dict.fromkeys(row.values["study"] for row in rows):
            try:
                load.report.notes += entered_winds(study)[1]
            except InvalidInputError as error:
                raise InputError(f"Nothing was stored. {error} Rows loaded before count too.") from None
