"""Control options, their thresholds, and the decisions on them."""

from collections.abc import Iterator
from dataclasses import replace

from controls.options import result_tables, selectors, services  # noqa: F401 (result_tables registers itself)
from controls.options.models import (
    MAX_FACTOR,
    MAX_USD,
    AreaDecision,
    AreaOption,
    ControlDecision,
    ControlOption,
    Decision,
    Option,
    Thresholds,
)
from controls.options.result_tables import GROUP, USD, USD_A_YEAR
from core.errors import InputError
from core.intake import Boolean, Choice, Column, Date, DateTime, Integer, Kind, Number, Text
from core.tables import Field, RecordTable, Reference, register
from core.tables.common_columns import LONG_TEXT, minor
from installations.models import SeaArea
from installations.tables import INSTALLATION, SEA_AREA
from riskcalc.shipping.mitigation.measures import MEASURES
from riskcalc.shipping.routes.traffic import SHIP_TYPES
from simulation.response.models import Plan
from spills.oils.models import Oil

Problems = Iterator[tuple[str, str]]
SHARE, FACTOR = Number(minimum=0, maximum=1), Number(minimum=0, maximum=MAX_FACTOR)


NAME = Column("name", Text(), aliases=("option",))
COST = Column(
    "annual_cost_usd",
    replace(USD, minimum=0, maximum=MAX_USD),
    label="Annual cost",
    aliases=("annual_cost",),
    help="Without the investment, which is annualised and added.",
)
EFFECTS = (
    Column("frequency_factor", FACTOR, required=False, help="0.5 halves the frequency. Empty is 1."),
    Column("mass_factor", FACTOR, required=False, help="0.5 halves the mass of each spill. Empty is 1."),
    Column(
        "fatalities_averted_per_year",
        Number(unit="1/year", minimum=-1000, maximum=1000),
        required=False,
        label="Fatalities averted",
        help="Expected. Negative if the option adds risk to life.",
    ),
)
ECONOMY = (
    minor("investment_usd", Number(unit="USD", minimum=0, maximum=MAX_USD), "Paid once, at the start.", "Investment"),
    minor("lifetime_years", Number(minimum=0.01, maximum=200), "Of the investment.", "Lifetime in years"),
    minor("discount_rate", Number(minimum=0, maximum=0.5), "Real, a year: 0.05 is 5 %."),
    minor(
        "other_benefits_usd",
        replace(USD, minimum=-MAX_USD, maximum=MAX_USD),
        "Besides spill costs and lives, such as production that is not lost.",
        "Other benefits a year",
    ),
    Column("exclusive_group", Text(), required=False, help="At most one option of a group is chosen."),
)
WORDS = (
    minor("description", LONG_TEXT, ""),
    minor("assumptions", LONG_TEXT, "Which of the values are assumed and not known."),
)


def _together(record: Option, first: str, *others: str) -> Problems:
    """No value is guessed for an empty cell, and none that was given is ignored."""
    given = {name: getattr(record, name) not in (None, "") for name in (first, *others)}
    for other in others:
        if given[first] != given[other]:
            yield (other, f"is needed with {first}") if given[first] else (first, f"is needed with {other}")


def _investment(record: Option) -> Problems:
    for name in ("lifetime_years", "discount_rate"):
        if record.investment_usd and getattr(record, name) is None:
            yield name, "is needed to annualise the investment"


@register
class ControlOptions(RecordTable):
    name, title, group = "control-options", "Control options", GROUP
    help = "What could be done to lower an installation's risk: what it costs, and what it changes."
    model = ControlOption
    key = ("installation", "name")
    filters = ("installation",)
    sheet_order = 500
    columns = (
        INSTALLATION,
        NAME,
        COST,
        Column("scenarios", Text(max_length=4000), required=False, help="Codes, split by spaces. Empty is all."),
        *EFFECTS,
        *ECONOMY,
        minor("barrier", Text(), "An element or a system that scenarios' frequencies follow."),
        minor("pfd", SHARE, "The barrier's PFD with the option.", "PFD"),
        Reference(
            "response_plan",
            model=Plan,
            within="installation",
            required=False,
            listed=False,
            help="Takes the place of the plan in force, and is simulated.",
        ),
        Reference("to_oil", model=Oil, required=False, listed=False, help="Some spills are of this oil instead."),
        minor("oil_share", SHARE, "The share of the spills that are."),
        Reference("to_area", model=SeaArea, required=False, listed=False, help="Some spills happen there instead."),
        minor("area_share", SHARE, "The share of the spills that do."),
        *WORDS,
    )

    def check(self, record: ControlOption) -> Problems:
        if record.retired:
            return
        yield from _investment(record)
        for pair in (("barrier", "pfd"), ("to_oil", "oil_share"), ("to_area", "area_share")):
            yield from _together(record, *pair)
        for name, find in (("scenarios", selectors.scenario_codes), ("barrier", selectors.barrier_name)):
            try:
                find(record)
            except InputError as error:
                yield name, str(error)
        if record.response_plan and record.response_plan.installation_id != record.installation_id:
            yield "response_plan", "belongs to another installation"


@register
class AreaOptions(RecordTable):
    name, title, group = "sea-area-options", "Sea area options", GROUP
    help = "What could be done to lower the risk from ships in a sea area, against the baseline shipping scenario."
    model = AreaOption
    key = ("sea_area", "name")
    filters = ("sea_area",)
    columns = (
        replace(SEA_AREA, help="Where the benefits are counted."),
        NAME,
        COST,
        Column("measure", Choice(MEASURES), required=False, help="It overrules the baseline's rows of that measure."),
        Column("share", SHARE, required=False, help="Of the ships, that have the measure with the option."),
        Reference("measure_area", model=SeaArea, required=False, help="Where it applies. Empty is the sea area."),
        minor("ship_type", Choice(SHIP_TYPES, {"tanker": "liquid_bulk"}), "As in shipping-measures."),
        minor("min_dwt", Number(unit="t", above=0), "Empty is all sizes.", "From DWT"),
        *EFFECTS,
        *ECONOMY,
        *WORDS,
    )

    def check(self, record: AreaOption) -> Problems:
        yield from _investment(record)
        yield from _together(record, "measure", "share")
        if not record.measure and (record.measure_area or record.ship_type or record.min_dwt):
            yield "measure", "is needed with measure_area, ship_type or min_dwt"
        if not (record.sea_area.outline or record.retired):
            yield "sea_area", "has no outline, so its spills cannot be counted"


@register
class ControlThresholds(RecordTable):
    name, title, group = "control-thresholds", "Cost-benefit thresholds", GROUP
    help = (
        "Your own values in place of those in Psaraftis (2008): 3 million USD for a fatality and 60,000 USD for a "
        "tonne. An installation's row wins over the site's, which has no installation and also holds for sea areas."
    )
    model = Thresholds
    key = ("installation",)
    sheet_order = 510
    columns = (
        replace(INSTALLATION, required=False, help="Empty for the site's, which authorities set."),
        Column("fatality_usd", Number(unit="USD", minimum=0, maximum=MAX_USD), required=False, label="Per fatality"),
        Column("cats_usd_per_t", Number(unit="USD/t", minimum=0, maximum=MAX_USD), required=False, label="CATS"),
        Field("source", LONG_TEXT, path="citation", aliases=("citation",), help="Where the values come from."),
    )


def _recorded(name: str, kind: Kind, label: str = "", *, listed: bool = False) -> Field:
    return Field(name, kind, required=False, read_only=True, listed=listed, label=label, help="When it was recorded.")


DECISION = (
    Column("decided_on", Date(), aliases=("date",)),
    Column("decision", Choice(tuple(Decision.Choice.values))),
    Field("owner", Text(), path="responsible", aliases=("responsible",), help="Who sees it through."),
    Column("reason", LONG_TEXT, label="Reason for the decision"),
    Column("due_date", Date(), required=False, help="To carry it out or to look again. A rejection needs none."),
    Column("completed_on", Date(), required=False),
    _recorded("recorded_at", DateTime()),
    _recorded("cost_usd", USD_A_YEAR, "Cost"),
    _recorded("averted_cost_usd", USD_A_YEAR, "Averted cost"),
    _recorded("net_benefit_usd", USD_A_YEAR, "Net benefit", listed=True),
    _recorded("cats_usd_per_t", Number(unit="USD/t"), "CATS"),
    _recorded("cost_effective", Boolean(), listed=True),
    _recorded("rank", Integer()),
    _recorded("fingerprint", Text()),
)


class _Decisions(RecordTable):
    group = GROUP
    help = "Adopt, reject or defer an option. Its figures of today are kept with the decision. The latest one holds."

    def check(self, record: Decision) -> Problems:
        if record.due_date is None and record.decision != Decision.Choice.REJECT:
            yield "due_date", f"is needed to {record.decision} an option"
        if record.due_date and record.due_date < record.decided_on:
            yield "due_date", "is before the decision"
        try:
            services.attach_figures(decision=record)
        except InputError as error:
            yield "option", str(error)


@register
class ControlDecisions(_Decisions):
    name, title = "control-decisions", "Decisions on options"
    model = ControlDecision
    key = ("installation", "option", "decided_on", "decision")
    filters = ("installation", "decision")
    columns = (
        replace(INSTALLATION, path="option__installation"),
        Reference("option", model=ControlOption, within="installation"),
        *DECISION,
    )


@register
class AreaDecisions(_Decisions):
    name, title = "sea-area-decisions", "Decisions on sea area options"
    model = AreaDecision
    key = ("sea_area", "option", "decided_on", "decision")
    filters = ("sea_area", "decision")
    columns = (
        replace(SEA_AREA, path="option__sea_area"),
        Reference("option", model=AreaOption, within="sea_area"),
        *DECISION,
    )
