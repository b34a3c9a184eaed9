"""Escalation by year, with importance and the causes of each change."""

from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar, Literal

from barriers.escalation._types import EscalationInputs, EscalationOutput
from barriers.escalation.analysis import ELEMENT, FIRST_DATA, LEAK_FREQUENCY, OUT_OF_SERVICE
from barriers.escalation.bindings import LEAK_CLASSES
from barriers.escalation.calculations import ESCALATION
from barriers.escalation.summary import Summary, marks
from barriers.register.columns import GROUP, YEAR
from core._sending import OfInstallation
from core.intake import Choice, Column, Integer, Number, Raw, Text
from core.models import Result
from core.tables import Field, Query, ResultTable, Row, register
from installations.models import Installation
from installations.tables import INSTALLATION

BAND = "quantile from the posteriors. Empty where no input has one."


def _figure(name: str, label: str, help: str, *, listed: bool = True) -> Field:
    unit = "1/year" if name.endswith("per_year") else ""
    return Field(name, Number(unit=unit), required=False, label=label, help=help, listed=listed)


class _YearlyTable(ResultTable):
    calculation, group = ESCALATION, GROUP
    filters: ClassVar[tuple[str, ...]] = ("installation", "year")
    part: ClassVar[Literal["", "importance", "causes"]] = ""  # The list in a year's output that has one entry per row.

    def result_rows(
        self, subject: Installation, result: Result[EscalationInputs, EscalationOutput], query: Query
    ) -> Iterator[Row]:
        for year in result.output["years"]:
            entries: Sequence[Mapping[str, object]] = year[self.part] if self.part else [marks(year)]
            for entry in entries:
                row = {**year, **entry}
                yield {
                    each.name: None if row[each.name] == "" else row[each.name]
                    for each in self.columns
                    if each.name in row
                }

    def result_notices(self, subject: Installation, result: Result[EscalationInputs, EscalationOutput]) -> list[str]:
        return [f"{subject}: {notice}" for notice in Summary(result).notices]


@register
class Escalation(_YearlyTable):
    name, title = "escalation", "Escalation"
    help = "The probability that a process leak escalates, and how often that is expected, by year."
    sent_to_authority = OfInstallation(order=340)
    key = ("installation", "year")
    columns = (
        INSTALLATION,
        YEAR,
        Column("probability", Number(), help="Per leak."),
        _figure("frequency_per_year", "Frequency", "Leak frequency x probability. Empty without a leak frequency."),
        _figure("probability_p05", "Probability, 5 %", f"The 5 % {BAND}"),
        _figure("probability_p95", "Probability, 95 %", f"The 95 % {BAND}"),
        _figure("frequency_p05_per_year", "Frequency, 5 %", f"The 5 % {BAND}"),
        _figure("frequency_p95_per_year", "Frequency, 95 %", f"The 95 % {BAND}"),
        _figure("leak_frequency_per_year", "Leak frequency", "Of the initiating event.", listed=False),
        _figure("probability_in_service", "Probability, all in service", "With no element out.", listed=False),
        _figure("frequency_in_service_per_year", "Frequency, all in service", "With no element out.", listed=False),
        Column("out_of_service", Raw(), required=False, help="The elements whose PFD counts as 1."),
        Column("assumed", Raw(), required=False, help="The inputs that are assumed."),
        Field(
            "fallback", Raw(), required=False, listed=False, help="Bound nodes that kept their table, for lack of data."
        ),
        Field("no_uncertainty", Raw(), required=False, listed=False, help="Inputs that the band takes as exact."),
    )


@register
class Importance(_YearlyTable):
    name, title, part = "escalation-importance", "Importance of barriers", "importance"
    help = "How much the probability of escalation depends on each barrier and element."
    sent_to_authority = OfInstallation(order=350)
    key = ("installation", "year", "level", "name")
    filters = ("installation", "year", "level")
    columns = (
        INSTALLATION,
        YEAR,
        Column("level", Choice(("barrier", ELEMENT))),
        Column("name", Text(), help="A node of the network, or an element."),
        Column("barrier", Text()),
        _figure("birnbaum", "Birnbaum", "The probability with its PFD at 1, less that with its PFD at 0."),
        _figure("risk_achievement", "Risk achievement", "The factor by which the probability rises with its PFD at 1."),
        _figure(
            "risk_reduction",
            "Risk reduction",
            "The factor by which the probability falls with its PFD at 0. Empty if it falls to 0.",
        ),
    )


@register
class Causes(_YearlyTable):
    name, title, part = "escalation-causes", "Causes of changes in escalation", "causes"
    help = "The change since the previous year with data, split among the inputs. A year's rows add up to its change."
    sent_to_authority = OfInstallation(order=360)
    key = ("installation", "year", "kind", "input")
    columns = (
        INSTALLATION,
        YEAR,
        Column("previous_year", Integer()),
        Column(
            "kind",
            Choice((ELEMENT, OUT_OF_SERVICE, *LEAK_CLASSES, LEAK_FREQUENCY, FIRST_DATA)),
            help="With first_data, a binding has data for the first time and replaces the network's own table.",
        ),
        Column("input", Text()),
        Column("barrier", Text(), required=False),
        _figure("before", "Before", "The input's earlier value, where it is one number."),
        _figure("after", "After", "Its new value."),
        _figure("probability_change", "Change in probability", "Its Shapley value."),
        _figure("frequency_change_per_year", "Change in frequency", "Empty unless both years have a leak frequency."),
    )
