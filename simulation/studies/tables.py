from collections.abc import Iterable

from core.errors import InputError
from core.intake import Column, Date, Integer, Number, Text
from core.tables import Field, RecordTable, Reference, register
from core.tables._shape import Forecast
from installations.tables import INSTALLATION
from riskcalc.errors import InvalidInputError
from simulation.metocean.models import Coastline, DepthGrid, MetoceanDataset
from simulation.studies import _estimate, _readiness
from simulation.studies.calculations import simulated_scenarios
from simulation.studies.models import MAX_CELLS_ACROSS, MAX_PARTICLES, MAX_STARTS, Study
from simulation.studies.setup import ASSUMED, Setup, Uncovered
from spills.scenarios.models import Scenario

YEARS = (1900, 2200)
_LONG_S = 600
_MAX_CAUSES = 5


def _setting(name: str, kind: Integer | Number, help: str, *, label: str = "", listed: bool = False) -> Field:
    empty = f"{ASSUMED[name][1]:g}, marked as assumed" if name in ASSUMED else f"{getattr(Study(), name):g}"
    return Field(name, kind, required=False, label=label, listed=listed, help=f"{help} Empty is {empty}.".strip())


@register
class Studies(RecordTable):
    name = "studies"
    title = "Drift studies"
    help = "How an installation's scenarios are simulated. Saving a study starts it; retiring it takes its budgets out."
    group = "Drift"
    model = Study
    key = filters = ("installation",)
    ordering = ("installation__name",)
    sheet_order = 340
    columns = (
        INSTALLATION,
        Reference("wind", model=MetoceanDataset, help="A metocean dataset."),
        Reference("current", model=MetoceanDataset, required=False, help="A metocean dataset. Empty is no current."),
        Column("period_start", Date(), help="The first day on which a spill starts. Whole years weigh seasons alike."),
        Column("period_end", Date(), help="The last such day. The data must go on until the longest run ends."),
        _setting("starts", Integer(1, MAX_STARTS), "The same for all scenarios.", label="Start dates", listed=True),
        _setting("particles", Integer(10, MAX_PARTICLES), "Of each run.", listed=True),
        _setting("step_minutes", Number("min", 1, 60), "The longest time step.", label="Step", listed=True),
        _setting("seed", Integer(0, 2**31 - 1), "Of the particles' random walk."),
        _setting(
            "reference_days",
            Number("d", 0, 60),
            "Budgets are read this long after the release ends.",
            label="Reference time",
        ),
        _setting("domain_km", Number("km", 10, 2000), "From the installation to each edge.", label="Domain"),
        _setting(
            "map_cell_km", Number("km", 0.1, 100), f"At most {MAX_CELLS_ACROSS} across the domain.", label="Map cell"
        ),
        Reference("coastline", model=Coastline, required=False, listed=False, help="Empty is the built-in one."),
        Reference(
            "depth_grid", model=DepthGrid, required=False, listed=False, help="Empty is the installation's depth."
        ),
        _setting("sea_temperature_c", Number("°C", -3, 40), "", label="Sea temperature"),
        _setting("suspended_solids_mg_l", Number("mg/l", 0, 10_000), "They carry oil down.", label="Suspended solids"),
        _setting("outlet_diameter_m", Number("m", 0.001, 5), "Of subsea releases.", label="Outlet diameter"),
        _setting("windage", Number("", 0, 0.1), "The share of the wind's speed that floating oil takes."),
        _setting("diffusivity_m2_s", Number("m2/s", 0, 10_000), "Horizontal.", label="Diffusivity"),
        Field("description", Text(max_length=2000, multiline=True), required=False, listed=False),
    )

    def check(self, record: Study) -> Iterable[tuple[str, str]]:
        if (faults := list(_faults(record))) or record.retired:
            return faults
        scenarios = _scenarios(record)
        if obstacles := list(_obstacles(record, scenarios)):
            return obstacles
        cause = _readiness.refusal(record, scenarios)
        return [("installation", cause.removesuffix("."))] if cause else []

    def forecast(self, record: Study) -> Forecast:
        return Forecast() if record.retired else _forecast(record, _scenarios(record))


def _scenarios(study: Study) -> list[Scenario]:
    return list(simulated_scenarios().filter(installation=study.installation).select_related("oil").order_by("code"))


def _forecast(study: Study, scenarios: list[Scenario]) -> Forecast:
    if not scenarios:
        return Forecast([f"{study.installation} has no scenario to simulate, so there is no time to estimate."])
    failures = list(_readiness.failures(study, scenarios))
    notes, failing = _readiness.in_words(failures)[:_MAX_CAUSES], {each.code for each in failures}
    if not (running := [each for each in scenarios if each.code not in failing]):
        return Forecast(notes)
    seconds, sentence = _estimate.estimate(Setup(study), running)
    return Forecast([sentence, *notes], is_long=seconds > _LONG_S and _readiness.changes_runs(study))


def _faults(study: Study) -> Iterable[tuple[str, str]]:
    for name in ("period_start", "period_end"):
        if not YEARS[0] <= getattr(study, name).year <= YEARS[1]:
            yield name, f"must lie in the years {YEARS[0]} to {YEARS[1]}"
    if study.period_end < study.period_start:
        yield "period_end", "lies before period_start"
    elif study.starts > (most := 24 * ((study.period_end - study.period_start).days + 1)):
        yield "starts", f"is more than one an hour: the period allows {most:,}"
    if (finest_km := 2 * study.domain_km / MAX_CELLS_ACROSS) > study.map_cell_km:
        yield "map_cell_km", f"gives over {MAX_CELLS_ACROSS} cells across the domain. Take {finest_km:g} km or more"
    for name in ("wind", "current", "coastline", "depth_grid"):
        data = getattr(study, name)
        if data and data.operator_id not in (None, study.installation.operator_id):
            yield name, "belongs to another operator than the installation"


def _obstacles(study: Study, scenarios: list[Scenario]) -> Iterable[tuple[str, str]]:
    """What would make the runs of today's scenarios fail."""
    for name in ("coastline", "depth_grid"):
        if getattr(getattr(study, name), "retired", False):
            yield name, "is retired. Restore it, or choose another"
    setup = Setup(study)
    column = "installation"
    try:
        setup.require_coverage(setup.hours(max((each.duration_h for each in scenarios), default=0)))
        for scenario in scenarios:
            setup.spill(scenario)
        column = "particles"
        for scenario in scenarios:
            setup.require_size(scenario)
    except (InputError, InvalidInputError) as error:
        yield error.variable if isinstance(error, Uncovered) else column, str(error).removesuffix(".")
