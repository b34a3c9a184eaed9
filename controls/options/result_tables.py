from collections.abc import Iterable

from controls.options._names import AREA_RANKING, RANKING
from controls.options._types import RankingResult
from controls.options.selectors import Place
from core._sending import OfInstallation, OfSeaArea
from core.intake import Boolean, Column, Integer, Kind, Number, Text
from core.tables import Field, Query, ResultTable, Row, register

GROUP = "Decisions"
USD_A_YEAR, USD = Number(unit="USD/year"), Number(unit="USD")


def _detail(name: str, kind: Kind, label: str, help: str) -> Field:
    return Field(name, kind, required=False, listed=False, label=label, help=help)


COST = Column("cost_usd", USD_A_YEAR, label="Cost", help="The annual cost and the annualised investment.")
AVERTED = Column("averted_cost_usd", USD_A_YEAR, label="Averted cost", help="Of spills.")
NET = Column("net_benefit_usd", USD_A_YEAR, label="Net benefit", help="With lives and other benefits, less the cost.")
TONNES = Column("averted_t_per_year", Number(unit="t/year"), label="Averted mass", help="Of released oil.")
RANKED = (
    Column("name", Text()),
    AVERTED,
    NET,
    Column("cats_usd_per_t", Number(unit="USD/t"), required=False, label="CATS", help="Empty if no mass is averted."),
    Column("cost_effective", Boolean(), help="Whether the net benefit is above 0."),
    Column("rank", Integer(), help="By net benefit; 1 is the best."),
    COST,
    TONNES,
    _detail("fatalities_averted_per_year", Number(unit="1/year"), "Fatalities averted", "As entered."),
    _detail("other_benefits_usd", USD_A_YEAR, "Other benefits", "As entered."),
    _detail("gcaf_usd", USD, "GCAF", "The cost for each fatality averted."),
    _detail("ncaf_usd", USD, "NCAF", "The same, after the other benefits."),
    _detail("ncaf_after_spills_usd", USD, "NCAF after spills", "The same, after the averted spill cost too."),
    _detail("passes_cats", Boolean(), "Passes CATS", "Whether CATS is below its threshold."),
    _detail("passes_gcaf", Boolean(), "Passes GCAF", "Whether GCAF is below its threshold."),
    _detail("passes_ncaf", Boolean(), "Passes NCAF", "Whether NCAF is below its threshold."),
    _detail("break_even_cost_usd", USD_A_YEAR, "Break-even cost", "The option is cost-effective below this cost."),
    _detail("cats_break_even_usd", USD_A_YEAR, "CATS break-even", "It passes CATS below this cost."),
    _detail("gcaf_break_even_usd", USD_A_YEAR, "GCAF break-even", "It passes GCAF below this cost."),
    _detail("ncaf_break_even_usd", USD_A_YEAR, "NCAF break-even", "It passes NCAF below this cost."),
    _detail("break_even_cost_factor", Number(), "", "The factor on all spill costs at which the verdict flips."),
    _detail("assumed", Boolean(), "", "Whether the option has assumed values."),
    _detail("remarks", Text(max_length=4000), "", "Such as why an effect changes nothing."),
)
SETS = (
    Column("cost_usd", USD_A_YEAR, label="Cost", help="The set is the best for budgets from this one."),
    Column("budget_below_usd", USD_A_YEAR, required=False, label="Best below", help="Empty is any larger budget."),
    Column("options", Text(max_length=4000), required=False, help="Split by semicolons. Empty is to do nothing."),
    AVERTED,
    TONNES,
    NET,
    _detail("overlap_usd", USD_A_YEAR, "Overlap", "What adding up the options' averted costs would count twice."),
    _detail(
        "net_benefit_bound_usd",
        USD_A_YEAR,
        "Bound on net benefit",
        "No set gives more under these budgets. Empty where every set was tried, so that this one is the best.",
    ),
)


class _Ranking(ResultTable):
    group = GROUP

    def result_rows(self, subject: Place, result: RankingResult, query: Query) -> Iterable[Row]:
        return [{**row, "remarks": " ".join(row["remarks"]) or None} for row in result.output["options"]]

    def result_notices(self, subject: Place, result: RankingResult) -> Iterable[str]:
        remarks = [f"{row['name']}: {remark}" for row in result.output["options"] for remark in row["remarks"]]
        return [f"{subject}: {notice}" for notice in [*remarks, *result.output["notices"]]]


class _BestSets(ResultTable):
    group = GROUP
    help = "The set of options with the highest net benefit under each yearly budget, evaluated together."

    def result_rows(self, subject: Place, result: RankingResult, query: Query) -> Iterable[Row]:
        return [
            {"net_benefit_bound_usd": None, **row, "options": "; ".join(row["options"]) or None}
            for row in result.output["sets"]
        ]

    def result_notices(self, subject: Place, result: RankingResult) -> Iterable[str]:
        return [f"{subject}: {notice}" for notice in [*result.output["set_notices"], *result.output["notices"]]]


@register
class Ranking(_Ranking):
    name, title, calculation = RANKING, "Control ranking", RANKING
    sent_to_authority = OfInstallation(order=380)
    help = "Each control option on its own against today's risk, by net benefit."
    key, filters = ("installation", "name"), ("installation", "cost_effective")
    columns = (Column("installation", Text()), *RANKED)


@register
class AreaRanking(_Ranking):
    name, title, calculation, subject_column = AREA_RANKING, "Sea area ranking", AREA_RANKING, "sea_area"
    sent_to_authority = OfSeaArea(order=70)
    help = "Each option of a sea area on its own against the baseline shipping scenario, by net benefit."
    key, filters = ("sea_area", "name"), ("sea_area", "cost_effective")
    columns = (Column("sea_area", Text()), *RANKED)


@register
class BestSets(_BestSets):
    name, title, calculation = "control-sets", "Best sets of options", RANKING
    sent_to_authority = OfInstallation(order=390)
    key, filters = ("installation", "cost_usd"), ("installation",)
    columns = (Column("installation", Text()), *SETS)


@register
class AreaBestSets(_BestSets):
    name, title, calculation, subject_column = "sea-area-sets", "Best sets for sea areas", AREA_RANKING, "sea_area"
    sent_to_authority = OfSeaArea(order=80)
    key, filters = ("sea_area", "cost_usd"), ("sea_area",)
    columns = (Column("sea_area", Text()), *SETS)
