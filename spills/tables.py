from collections.abc import Iterable
from typing import Any

from django.db.models import QuerySet

from core.access import Actor
from core.intake import Boolean, Choice, Column, DateTime, Integer, Number, Text
from core.tables import Field, Load, ModelTable, Query, RecordTable, Reference, Rows, Table, register
from core.text import fold
from installations.tables import INSTALLATION
from riskcalc.errors import InvalidInputError
from riskcalc.oils.assay import BASES, KINDS, RANGES
from riskcalc.oils.distillation import EXAMPLE, parse_cuts
from spills import frequencies, models, oils, result_tables, selectors, services, simulated  # noqa: F401 (result_tables registers itself)
from spills.budget_rows import BudgetRows, ListedSet, listed_sets
from spills.changes import tables as change_tables  # noqa: F401 (registers itself)
from spills.criteria import tables as criteria_tables  # noqa: F401 (registers itself)
from spills.loading import EXCESS_FRACTION, SCENARIO, load_budgets
from spills.models import TOTAL, BudgetSet, Oil, Release, Scenario
from spills.notices import listed
from spills.sea_areas import tables as sea_area_tables  # noqa: F401 (registers itself)

RELEASE = Choice(
    tuple(Release.values), {"topsides": "topside", "surface": "topside", "seabed": "subsea", "subsurface": "subsea"}
)
OIL_KIND = Choice(KINDS, {"crude oil": "crude", "diesel": "distillate", "heavy fuel oil": "residual"})
CUTS_BASIS = Choice(BASES, {"weight": "mass", "mass fraction": "mass", "volume fraction": "volume"})
RESPONSE = Column("response", Boolean(), help="Whether the run includes the emergency response.")
GENERATED = Column("generated_weather", Boolean(), required=False, help="Whether the runs' weather was generated.")


@register
class Scenarios(RecordTable):
    name = "scenarios"
    title = "Spill scenarios"
    help = "The spills that an installation can have: what is released, for how long, and how often."
    model = Scenario
    key = ("installation", "code")
    ordering = ("installation__name", "pk")
    filters = ("installation", "category", "release", "oil")
    sheet_order = 200
    columns = (
        INSTALLATION,
        Column("code", Text(max_length=60), aliases=("scenario", "spill_id"), help="Unique in the installation."),
        Column("category", Text(), aliases=("spill_category",), help="Results are added up by category."),
        Column("description", Text(max_length=2000, multiline=True), required=False),
        Reference("oil", model=Oil, aliases=("oil_type",), help="Authorities and site administrators add oils."),
        Column("release", RELEASE, aliases=("release_type",)),
        Column(
            "rate_t_per_day",
            Number(unit="t/d", above=0, maximum=models.MAX_RATE_T_PER_DAY),
            label="Rate",
            aliases=("rate", "release_rate"),
        ),
        Column("duration_h", Number(unit="h", above=0, maximum=models.MAX_DURATION_H), aliases=("duration",)),
        Field(
            "temperature_c",
            Number(unit="°C", minimum=-50, maximum=250),
            required=False,
            listed=False,
            aliases=("temperature",),
            help="Of the oil as it is released.",
        ),
        Column(
            "frequency_per_year",
            Number(unit="1/year", minimum=0, maximum=models.MAX_FREQUENCY_PER_YEAR),
            label="Frequency",
            aliases=("frequency",),
            help="As entered. It is not used while the scenario has a frequency source.",
        ),
        Column("tier", Integer(minimum=1, maximum=3), required=False, aliases=("response_tier",), help="Of response."),
        Column(
            "frequency_source",
            Text(max_length=60),
            required=False,
            help="Empty for the entered frequency. Or what it follows: barriers, network, ship_impact or "
            "shipping_location.",
        ),
        Field(
            "frequency_of",
            Text(max_length=600),
            required=False,
            listed=False,
            help="For barriers: INITIATING; BARRIER; BARRIER. INITIATING is a frequency per year, leaks, or small, "
            "medium or large leaks. For network: NODE = STATE, per leak, or FREQUENCY; NODE = STATE. "
            "For ship_impact: a cause, size classes or both, split by /; empty is all. "
            "For shipping_location: LOCATION / SUBSTANCE / SIZE CLASS.",
        ),
        Field(
            "frequency_factor",
            Number(minimum=0, maximum=1),
            required=False,
            listed=False,
            help="The probability that the source's event gives this spill. Empty counts as 1.",
        ),
        Field(
            "assumptions",
            Text(max_length=2000, multiline=True),
            required=False,
            listed=False,
            help="Which of the values are assumed and not known.",
        ),
    )

    def check(self, record: Scenario) -> Iterable[tuple[str, str]]:
        if fold(record.code) == TOTAL:
            yield "code", "is reserved for an installation's total. Choose another code"
        yield from frequencies.problems(record)

    def load(self, load: Load) -> None:
        outdated = selectors.loaded_sets().exclude(selectors.same_basis()) & BudgetSet.objects.restrict(load.actor)
        known_outdated = list(outdated.values_list("pk", flat=True))
        super().load(load)
        if codes := set(outdated.exclude(pk__in=known_outdated).values_list("scenario__code", flat=True)):
            load.report.notes.append(
                f"The oil budgets of {listed(sorted(codes, key=selectors.code_order))} were made for the earlier oil, "
                "release, rate or duration. They are outdated now, and left out of the risk indexes."
            )


@register
class OilBudgets(Table):
    name = "oil-budgets"
    title = "Oil budgets"
    help = (
        "Where the oil is at the end of each run of a drift model, such as five days after the release ends. "
        f"A run's four masses may exceed the released mass by {EXCESS_FRACTION:.0%} at most, for rounding."
    )
    key = ("installation", "scenario", "start", "response")
    filters = ("installation", "scenario", "response")
    loadable = True
    replaces = "the stored runs that the file does not hold, for each scenario and response that it does hold"
    columns = (
        INSTALLATION,
        SCENARIO,
        Column(
            "start", DateTime(), aliases=("start_date", "start_time"), help="Of the release. UTC if no zone is given."
        ),
        RESPONSE,
        Column("surface_t", Number(unit="t", minimum=0), aliases=("surface", "sea_surface", "floating")),
        Column("water_column_t", Number(unit="t", minimum=0), aliases=("water_column",)),
        Column("coastline_t", Number(unit="t", minimum=0), aliases=("coastline", "shoreline", "stranded", "ashore")),
        Column("seafloor_t", Number(unit="t", minimum=0), aliases=("seafloor", "sea_floor", "seabed", "sediment")),
        GENERATED,
    )

    def can_change(self, actor: Actor) -> bool:
        return BudgetSet.writable_by(actor)

    def load(self, load: Load) -> None:
        load_budgets(load)

    def _sets(self, actor: Actor, query: Query, state: str) -> list[ListedSet]:
        sets = selectors.with_state(BudgetSet.objects.restrict(actor)).filter(state=state)
        sets = sets if query.retired else sets.filter(scenario__retired=False)
        return listed_sets(sets, query)

    def generate(self, actor: Actor, query: Query) -> BudgetRows:
        # Outdated runs stay out: loading them back would pass them off as made for today's scenario.
        return BudgetRows(self._sets(actor, query, "current"))

    def rows(self, actor: Actor, query: Query = Query()) -> Rows:  # noqa: B008 (immutable)
        if any(each.column.name not in self.filters for each in query.filters):
            return super().rows(actor, query)
        return self.generate(actor, query).answering(query)

    def _unfinished(self, actor: Actor, query: Query) -> list[str]:
        studied = Scenario.objects.restrict(actor).active().filter(selectors.studied("installation"))
        visible = studied.values_list("pk", "installation__name", "code")
        names = {pk: (name, code) for pk, name, code in visible if query.allows("installation", name)}
        codes: dict[str, set[str]] = {}
        for (pk, _), found in simulated.read(names).items():
            if not found.sha256 and query.allows("scenario", names[pk][1]):
                codes.setdefault(names[pk][0], set()).add(names[pk][1])
        return [
            f"{name}: the simulation of {listed(sorted(own, key=selectors.code_order))} has not finished, "
            "so runs are missing."
            for name, own in codes.items()
        ]

    def notices(self, actor: Actor, query: Query) -> list[str]:
        outdated: dict[str, dict[str, None]] = {}
        for each in self._sets(actor, query, "outdated"):
            outdated.setdefault(each.installation, {})[each.scenario] = None
        return self._unfinished(actor, query) + [
            f"{name}: the budgets of {listed(list(codes))} are outdated and left out. The table budget-sets lists them."
            for name, codes in outdated.items()
        ]


@register
class BudgetSets(ModelTable):
    name = "budget-sets"
    title = "Budget sets"
    help = (
        "The runs of each scenario, with and without response, and what they were made for. Open a set to withdraw it."
    )
    model = BudgetSet
    key = ("installation", "scenario", "response")
    ordering = ("scenario__installation__name", "scenario_id", "response")
    filters = ("installation", "scenario", "response", "state")
    columns = (
        Field("installation", Text(), path="scenario__installation__name"),
        Field("scenario", Text(), path="scenario__code"),
        RESPONSE,
        Column("state", Choice(selectors.SET_STATES), help="Only a current set counts."),
        Column("runs", Integer()),
        Field("oil", Text(), path="oil__name"),
        Column("release", RELEASE),
        Column("rate_t_per_day", Number(unit="t/d"), label="Rate"),
        Column("duration_h", Number(unit="h")),
        Column("origin", Choice(tuple(BudgetSet.Origin.values))),
        GENERATED,
        Field("file", Text(max_length=255), path="source__name", required=False),
        Column("created_at", DateTime()),
        Field("inherited_runs", Integer(), listed=False, help="Kept from the set that this one superseded."),
        Field("sha256", Text(), label="SHA-256", listed=False, help="Of the packed runs."),
    )

    def visible(self, actor: Actor) -> QuerySet[Any]:
        return selectors.with_state(super().visible(actor))

    def can_change(self, actor: Actor) -> bool:
        """The one change that a set allows is to withdraw it."""
        return BudgetSet.writable_by(actor)


def _measured(name: str, unit: str, **options: Any) -> Field:
    least, most = RANGES[name]
    return Field(name, Number(unit=unit, minimum=least, maximum=most), required=False, **options)


@register
class Oils(RecordTable):
    name = "oils"
    title = "Oils"
    help = (
        "Crude oils and fuels, from a table or an ADIOS JSON record. Authorities and site administrators keep their "
        "properties. Drift needs the density and the viscosity with its temperature, and estimates the rest."
    )
    model = Oil
    key = ("name",)
    sheet_order = 20
    columns = (
        Column("name", Text(), aliases=("oil",)),
        _measured("density_kg_m3", "kg/m3", label="Density", aliases=("density",), help="At 15 °C."),
        Column("viscosity_cp", Number(unit="cP", above=0), required=False, label="Viscosity", aliases=("viscosity",)),
        _measured("viscosity_temperature_c", "°C"),
        _measured("pour_point_c", "°C", aliases=("pour_point",)),
        Field(
            "source",
            Text(max_length=2000, multiline=True),
            path="citation",
            required=False,
            aliases=("reference", "citation"),
            help="Where the properties come from.",
        ),
        Column("kind", OIL_KIND, required=False, help="Decides the estimates. Empty counts as crude."),
        Field(
            "cuts",
            Text(max_length=8000, multiline=True),
            required=False,
            listed=False,
            label="Distillation cuts",
            aliases=("distillation", "distillation_cuts"),
            help=f"How much has distilled at each temperature, as {EXAMPLE}. K and F work too.",
        ),
        Field("cuts_basis", CUTS_BASIS, required=False, listed=False, help="Empty counts as mass."),
        _measured("max_water_fraction", "", listed=False, help="Of the emulsion. 0 if the oil forms none."),
        _measured("emulsion_onset", "", listed=False, help="The evaporated fraction at which water uptake starts."),
        _measured(
            "interfacial_tension_n_m",
            "N/m",
            listed=False,
            label="Interfacial tension",
            aliases=("interfacial_tension",),
            help="Against sea water.",
        ),
    )

    def check(self, record: Oil) -> Iterable[tuple[str, str]]:
        try:
            parse_cuts(record.cuts)
        except InvalidInputError as error:
            yield "cuts", str(error)

    def load(self, load: Load) -> None:
        oils.load_oils(self, load)
