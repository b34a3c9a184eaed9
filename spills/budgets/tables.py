from typing import Any

from django.db.models import QuerySet

from core.access import Actor
from core.intake import Boolean, Choice, Column, DateTime, Integer, Number, Text
from core.tables import Field, Load, ModelTable, Query, Rows, Table, register
from installations.tables import INSTALLATION
from spills.budgets import selectors, simulated
from spills.budgets.loading import EXCESS_FRACTION, SCENARIO, load_budgets
from spills.budgets.models import BudgetSet
from spills.budgets.rows import BudgetRows, ListedSet, listed_sets
from spills.risk.notices import listed
from spills.scenarios.models import Scenario
from spills.scenarios.selectors import code_order
from spills.scenarios.tables import RELEASE

RESPONSE = Column("response", Boolean(), help="Whether the run includes the emergency response.")
GENERATED = Column("generated_weather", Boolean(), required=False, help="Whether the runs' weather was generated.")


@register
class OilBudgets(Table):
    name = "oil-budgets"
    title = "Oil budgets"
    help = (
        "Where the oil is at the end of each run of a drift model, such as five days after the release ends. "
        f"A run's four masses may exceed the released mass by {EXCESS_FRACTION:.0%} at most, for rounding."
    )
    sent_to_authority = False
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
            f"{name}: the simulation of {listed(sorted(own, key=code_order))} has not finished, so runs are missing."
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
