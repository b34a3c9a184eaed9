from collections.abc import Iterable

from core.intake import Choice, Column, Integer, Number, Text
from core.tables import Field, Load, RecordTable, Reference, register
from core.text import fold
from installations.tables import INSTALLATION
from spills.budgets.models import BudgetSet
from spills.budgets.selectors import loaded_sets, same_basis
from spills.oils.models import Oil
from spills.risk.notices import listed
from spills.scenarios import frequencies, models
from spills.scenarios.models import TOTAL, Release, Scenario
from spills.scenarios.selectors import code_order

RELEASE = Choice(
    tuple(Release.values), {"topsides": "topside", "surface": "topside", "seabed": "subsea", "subsurface": "subsea"}
)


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
        outdated = loaded_sets().exclude(same_basis()) & BudgetSet.objects.restrict(load.actor)
        known_outdated = list(outdated.values_list("pk", flat=True))
        super().load(load)
        if codes := set(outdated.exclude(pk__in=known_outdated).values_list("scenario__code", flat=True)):
            outdated_codes = listed(sorted(codes, key=code_order))
            load.report.notes.append(
                f"The oil budgets of {outdated_codes} were made for the earlier oil, "
                "release, rate or duration. They are outdated now, and left out of the risk indexes."
            )
