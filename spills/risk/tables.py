"""The result tables. Categories have tables of their own, so that scripts can sum and filter the others by scenario."""

from collections.abc import Iterator
from typing import ClassVar

from core._sending import OfInstallation, Sending
from core.intake import Boolean, Choice, Column, Integer, Number, Raw, Text
from core.tables import Field, Query, ResultTable, Row, register
from installations.models import Installation
from installations.tables import INSTALLATION
from spills.budgets import selectors
from spills.risk._types import RiskResult
from spills.risk.calculations import RISK_INDEXES
from spills.risk.indexes import COMPARTMENTS, MEASURES, RESPONSES, Group, Level, Measure, groups, stored_indexes
from spills.risk.notices import listed, notices
from spills.scenarios.frequencies import ENTERED
from spills.scenarios.models import TOTAL

SCENARIO = Column("scenario", Text(), help=f'A code, or "{TOTAL}" for the installation.')
CATEGORY = Column("category", Text())
MEASURE = (
    Column("response", Choice(RESPONSES)),
    Column("compartment", Choice(COMPARTMENTS), help='"released" is the whole spilled mass, and needs no budgets.'),
)
MISSING = Column("missing_scenarios", Raw(), required=False, help="Left out of this row, as they have no budgets.")
MARKS = (
    Column("generated_weather", Boolean(), help="Whether some of its budgets were simulated on generated weather."),
    Field("assumed", Raw(), required=False, listed=False, help="What its simulations and frequency sources assume."),
)
SAMPLING = "bound of the 95 % interval, from the number of runs alone. Empty where the runs give none."
INDEX = (
    *MEASURE,
    Column("expected_t_per_year", Number(unit="t/year"), label="Expected", help="EXm."),
    Column("low_t_per_year", Number(unit="t/year"), required=False, label="Low", help=f"Lower {SAMPLING}"),
    Column("high_t_per_year", Number(unit="t/year"), required=False, label="High", help=f"Upper {SAMPLING}"),
    Column("share", Number(), required=False, help="Of the installation's total, from 0 to 1."),
    Field("total_complete", Boolean(), listed=False, help="Whether that total covers every scenario."),
    Field(
        "spill_frequency_per_year",
        Number(unit="1/year"),
        label="Spill frequency",
        listed=False,
        help="Of the scenarios that the row covers.",
    ),
    Column("runs", Integer(), required=False),
    MISSING,
    *MARKS,
    Field("frequency_source", Raw(), listed=False, help="Where the row's frequencies come from."),
    Field("frequency_from", Raw(), required=False, listed=False, help="Explains a scenario's derived frequency."),
)
CURVE = (
    *MEASURE,
    Column("mass_t", Number(unit="t")),
    Column("frequency_per_year", Number(unit="1/year"), label="Frequency", help="Of that mass or more."),
    Column("low_per_year", Number(unit="1/year"), required=False, label="Low", help=f"Lower {SAMPLING}"),
    Column("high_per_year", Number(unit="1/year"), required=False, label="High", help=f"Upper {SAMPLING}"),
    MISSING,
    MARKS[0],
)


def _marks(group: Group, measure: Measure) -> Row:
    covered = group.covered(measure)
    of_sources = dict.fromkeys(each for scenario in covered for each in scenario.frequency_assumed)
    return {
        "generated_weather": group.on_generated_weather(measure),
        "assumed": "; ".join([*group.assumed(measure), *of_sources]) or None,
        "frequency_source": listed(sorted({each.frequency_source or ENTERED for each in covered})),
        "frequency_from": (covered[0].frequency_from or None) if group.level == "scenario" else None,
    }


class _RiskTable(ResultTable):
    calculation = RISK_INDEXES
    by: ClassVar[str] = "scenario"  # The column that names a group.
    levels: ClassVar[tuple[Level, ...]] = ("installation", "scenario")

    def result_notices(self, subject: Installation, result: RiskResult) -> list[str]:
        return [f"{subject}: {notice}" for notice in notices(result)]


@register
class RiskIndexes(_RiskTable):
    name = "risk-indexes"
    title = "Risk indexes"
    help = "EXm, the mass of oil expected each year, for each scenario and for the installation."
    sent_to_authority = OfInstallation(order=250)
    key = filters = ("installation", "scenario", "response", "compartment")
    columns = (INSTALLATION, SCENARIO, *INDEX)

    def result_rows(self, subject: Installation, result: RiskResult, query: Query) -> Iterator[Row]:
        indexes = stored_indexes(result.output)
        complete = {
            (each.response, each.compartment): not each.missing for each in indexes if each.level == "installation"
        }
        group_of = {(each.level, each.name): each for each in groups(result.inputs)}
        for index in indexes:
            if index.level in self.levels:
                row = vars(index) | {
                    self.by: index.name,
                    "total_complete": complete[index.response, index.compartment],
                    "missing_scenarios": listed(index.missing) or None,
                }
                row |= _marks(group_of[index.level, index.name], Measure(index.response, index.compartment))
                yield {column.name: row[column.name] for column in self.columns if column.name in row}


@register
class RiskCurves(_RiskTable):
    name = "risk-curves"
    title = "Risk curves"
    help = "F(m), the yearly frequency of a mass of m or more, for each scenario and for the installation."
    sent_to_authority: ClassVar[Sending] = OfInstallation(
        order=270,
        only={"scenario": TOTAL},
        note="The installation's total only. Export risk-curves or risk-category-curves for the others.",
    )
    filters = RiskIndexes.filters
    key = (*filters, "mass_t")
    columns = (INSTALLATION, SCENARIO, *CURVE)

    def result_rows(self, subject: Installation, result: RiskResult, query: Query) -> Iterator[Row]:
        wanted = [
            each for each in groups(result.inputs) if each.level in self.levels and query.allows(self.by, each.name)
        ]
        measures = [each for each in MEASURES if all(query.allows(*cell) for cell in each._asdict().items())]
        runs = selectors.runs_by_checksum(checksum for group in wanted for checksum in group.checksums())
        for group, measure in ((group, measure) for group in wanted for measure in measures):
            if curve := group.curve(measure, runs):
                common: Row = {self.by: group.name, "missing_scenarios": listed(group.missing(measure)) or None}
                common |= measure._asdict() | {"low_per_year": None, "high_per_year": None}
                common["generated_weather"] = group.on_generated_weather(measure)
                arrays = {name: values.tolist() for name, values in vars(curve).items() if values is not None}
                for point in zip(*arrays.values(), strict=True):
                    yield common | dict(zip(arrays, point, strict=True))


@register
class RiskCategories(RiskIndexes):
    name = "risk-categories"
    title = "Risk by category"
    help = "EXm of each category of scenarios, and its share of the installation's."
    sent_to_authority = OfInstallation(order=260)
    by, levels = "category", ("category",)
    key = filters = ("installation", "category", "response", "compartment")
    columns = (INSTALLATION, CATEGORY, *INDEX)


@register
class RiskCategoryCurves(RiskCurves):
    name = "risk-category-curves"
    title = "Risk curves by category"
    help = "F(m) of each category of scenarios."
    sent_to_authority = False
    by, levels = "category", ("category",)
    filters = RiskCategories.filters
    key = (*filters, "mass_t")
    columns = (INSTALLATION, CATEGORY, *CURVE)
