from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import replace

from core._sending import OfInstallation
from core.intake import Boolean, Choice, Column, Integer, Number, Problem, Text
from core.tables import Field, Incoming, Load, Query, RecordTable, Reference, Refused, ResultTable, Row, register
from core.tables.common_columns import LONG_TEXT
from installations.models import Installation
from installations.tables import INSTALLATION
from riskcalc.drift.response_plan import KINDS, problems
from simulation.response._types import (
    EffectivenessResult,
)
from simulation.response.models import EFFECTIVENESS, TIERS, Plan, PlanResource

TIER = Column("tier", Integer(minimum=TIERS[0], maximum=TIERS[-1]), aliases=("response_tier",))
KIND = Column(
    "kind",
    Choice(
        KINDS,
        {"mechanical recovery": "mechanical", "skimmer": "mechanical", "aircraft dispersant": "aerial_dispersant"}
        | {"in situ burning": "burning", "subsea dispersant": "subsea_injection", "ssdi": "subsea_injection"},
    ),
    aliases=("strategy",),
)
MAX_H = 87_600


def _parameter(name: str, label: str, unit: str, maximum: float, help: str = "", *, listed: bool = False) -> Field:
    kind = Number(unit=unit, minimum=0, maximum=maximum)
    return Field(name, kind, required=False, label=label, aliases=(label.lower(),), help=help, listed=listed)


@register
class Plans(RecordTable):
    name = "response-plans"
    title = "Response plans"
    help = "An installation's oil spill contingency plans. Drift studies use the one in force."
    group = "Drift"
    model = Plan
    key = ("installation", "name")
    filters = ("installation", "in_force")
    sheet_order = 300
    columns = (
        INSTALLATION,
        Column("name", Text(), aliases=("plan",)),
        Column("in_force", Boolean(), required=False, help="Yes if empty. One plan of an installation at most."),
        Field("description", LONG_TEXT, required=False),
    )
    checks_each_row = True

    def check(self, record: Plan) -> Iterable[tuple[str, str]]:
        return self._rival(record) if self.checks_each_row else ()

    def _rival(self, plan: Plan) -> Iterator[tuple[str, str]]:
        others = Plan.objects.active().filter(installation=plan.installation, in_force=True).exclude(pk=plan.pk)
        if plan.in_force and not plan.retired and (other := others.first()):
            yield "in_force", f'"{other}" is in force too. Only one plan can be: set in_force to no for the other'

    def store(self, load: Load, rows: list[Incoming], *, tolerant: bool = False) -> None:
        """One file may swap two plans, so the rule is checked on what the whole file leaves."""
        lenient = copy(self)
        lenient.checks_each_row = False
        RecordTable.store(lenient, load, rows, tolerant=tolerant)
        found = [
            Problem(row.number, column, "", cause)
            for row in rows
            for plan in Plan.objects.filter(installation=row.values["installation"], name__iexact=row.values["name"])
            for column, cause in self._rival(plan)
        ]
        if found:
            raise Refused(found)


@register
class Resources(RecordTable):
    name = "response-resources"
    title = "Response resources"
    help = (
        "The vessels, aircraft and equipment of each tier of a plan, one to a row. A scenario gets the resources of "
        "its own tier only. An empty cell takes an assumed default, which the resource's page shows."
    )
    group = "Drift"
    model = PlanResource
    key = ("installation", "plan", "tier", "name")
    filters = ("installation", "plan", "tier", "kind")
    sheet_order = 310
    columns = (
        replace(INSTALLATION, path="plan__installation"),
        Reference("plan", model=Plan, within="installation", help="From the table response-plans."),
        TIER,
        Column("name", Text(), aliases=("resource",)),
        KIND,
        replace(
            _parameter("arrival_h", "Arrival", "h", MAX_H, "At the slick, from the start of the spill.", listed=True),
            required=True,
        ),
        _parameter("end_h", "End", "h", MAX_H, "From the start of the spill. Empty: never.", listed=True),
        _parameter("rate_m3_h", "Rate", "m3/h", 1e5, "Of mixture pumped, dispersant applied or oil lit.", listed=True),
        _parameter("daily_limit_m3", "Daily limit", "m3", 1e6, "In each 24 h from the spill's start.", listed=True),
        _parameter("stock_m3", "Stock", "m3", 1e6, "All the dispersant that it has.", listed=True),
        _parameter("load_m3", "Load", "m3", 1e6, "Storage for mixture, or dispersant on one trip.", listed=True),
        _parameter("turnaround_h", "Turnaround", "h", MAX_H, "Away to unload or reload."),
        _parameter("swath_m", "Swath", "m", 2000),
        _parameter("speed_m_s", "Speed", "m/s", 200, "While it works."),
        _parameter("efficiency", "Efficiency", "", 1, "Share of the oil met, sprayed or lit that is removed, at best."),
        _parameter("oil_content", "Oil content", "", 1, "Largest share of oil in the recovered mixture."),
        replace(
            _parameter("oil_per_dispersant", "Oil per dispersant", "", 1000, "By volume: 20 for a dose of 1:20."),
            kind=Number(minimum=1, maximum=1000),
        ),
        _parameter("min_wind_m_s", "Min wind", "m/s", 100),
        _parameter("max_wind_m_s", "Max wind", "m/s", 100),
        _parameter("max_wave_m", "Max wave", "m", 50, "Significant wave height."),
        Field("daylight_only", Boolean(), required=False, listed=False, help="Civil twilight counts as daylight."),
        _parameter("max_viscosity_cp", "Max viscosity", "cP", 1e9, "Of the emulsion."),
        _parameter("min_thickness_mm", "Min thickness", "mm", 100, "Of the slick, before a boom gathers it."),
        _parameter("max_water_fraction", "Max water fraction", "", 1, "Of an emulsion that can be lit."),
        Field("basis", LONG_TEXT, required=False, listed=False, help="Where the figures come from."),
    )

    def check(self, record: PlanResource) -> Iterable[tuple[str, str]]:
        return problems(record.kind, record.given)


def _share(name: str, help: str) -> Column:
    return Column(name, Number(minimum=0, maximum=1), required=False, help=help)


@register
class Effectiveness(ResultTable):
    name = "response-effectiveness"
    title = "Response effectiveness"
    help = (
        "The share of time in which wind, waves and daylight let each resource of the plan in force work, by month. "
        "A month with no weather data is empty."
    )
    calculation = EFFECTIVENESS
    sent_to_authority = OfInstallation(order=280)
    key = ("installation", "tier", "resource", "month")
    filters = ("installation", "tier", "kind", "month")
    columns = (
        Column("installation", Text()),
        TIER,
        Column("resource", Text()),
        KIND,
        Column("month", Integer(minimum=1, maximum=12)),
        _share("share", "Of the time in which all its limits are met."),
        _share("share_wind", "In which the wind is within its limits."),
        _share("share_waves", "In which the waves are."),
        _share("share_light", "In which it has the light that it needs."),
        Column("hours", Integer(), help="Of weather data in that month, over all years."),
        Column("generated", Boolean(), help="Whether the weather is generated, and not observed or hindcast."),
    )

    def result_rows(self, subject: Installation, result: EffectivenessResult, query: Query) -> Iterator[Row]:
        output = result.output
        for each in output["resources"]:
            common = {"tier": each["tier"], "resource": each["name"], "kind": each["kind"]}
            for index, hours in enumerate(output["hours"]):
                shares = {
                    "share": each["share"][index],
                    "share_wind": each["share_wind"][index],
                    "share_waves": each["share_waves"][index],
                    "share_light": each["share_light"][index],
                }
                yield common | {"month": index + 1, **shares, "hours": hours, "generated": output["generated"]}

    def result_notices(self, subject: Installation, result: EffectivenessResult) -> Iterable[str]:
        return [f"{subject}: {notice}" for notice in result.output["notices"]]
