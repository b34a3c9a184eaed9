"""PFDs and leak frequencies by year."""

from collections.abc import Iterator

from barriers.register._types import BarrierInputs, BarrierOutput, LeakInputs, LeakOutput
from barriers.register.calculations import BARRIER_PFD, LEAK_FREQUENCY
from barriers.register.columns import GROUP, YEAR
from core._sending import OfInstallation
from core.intake import Boolean, Choice, Column, Integer, Number, Raw, Text
from core.models import Result
from core.tables import Field, Query, ResultTable, Row, register
from installations.models import Installation
from installations.tables import INSTALLATION
from riskcalc.leaks import PHASES, SIZES

NO_INTERVAL = "Empty for a stated figure."
INTERVAL = (
    Column("pfd_p05", Number(), required=False, label="PFD, 5 %", help=f"The 5 % quantile. {NO_INTERVAL}"),
    Column("pfd_p95", Number(), required=False, label="PFD, 95 %", help=f"The 95 % quantile. {NO_INTERVAL}"),
)
VERDICT = (
    Column("assumed", Boolean(), help="Whether it rests on an assumed PFD or prior."),
    Field("sil", Integer(), label="SIL band", listed=False, help="The band that the PFD lies in; 0 for none."),
    Column("required_pfd", Number(), required=False, label="Required PFD", help="From the required PFD or SIL."),
    Column("requirement_missed", Boolean(), required=False, help="Empty without a requirement."),
)


@register
class ElementPfds(ResultTable):
    name, title, group = "barrier-pfd", "PFDs of elements", GROUP
    help = "Each element's probability of failure on demand, for each year in which it has data."
    calculation = BARRIER_PFD
    sent_to_authority = OfInstallation(order=310)
    key = filters = ("installation", "element", "year")
    columns = (
        INSTALLATION,
        Column("element", Text()),
        YEAR,
        Column("pfd", Number(), label="PFD", help="The posterior mean, the stated PFD, or 1 while out of service."),
        *INTERVAL,
        Column("basis", Choice(("tests", "stated", "prior", "out_of_service"))),
        Column("tests", Integer(), required=False, help="In that year."),
        Column("failures", Integer(), required=False, help="In that year."),
        *VERDICT,
        Column("worsening", Boolean(), help="Whether trend_p is 0.05 or less."),
        Field("trend_p", Number(), required=False, listed=False, help="One-sided p-value of a rise over ten years."),
        Field("pfd_in_service", Number(), required=False, listed=False, help="The PFD whatever the present status."),
    )

    def result_rows(
        self, subject: Installation, result: Result[BarrierInputs, BarrierOutput], query: Query
    ) -> Iterator[Row]:
        for name, element in result.output["elements"].items():
            yield from ({"element": name, **row} for row in element["years"])

    def result_notices(self, subject: Installation, result: Result[BarrierInputs, BarrierOutput]) -> Iterator[str]:
        for name, element in result.output["elements"].items():
            if element["present"]["basis"] == "out_of_service":
                yield f"{subject}: {name} is out of service, so its present PFD is 1."
            elif element["present"]["basis"] == "unknown":
                yield f"{subject}: the PFD of {name} is unknown. It has no tests, stated PFD or prior."


@register
class SystemPfds(ResultTable):
    name, title, group = "system-pfd", "PFDs of systems", GROUP
    help = "Each barrier system's probability of failure on demand, for each year in which all its elements have one."
    calculation = BARRIER_PFD
    sent_to_authority = OfInstallation(order=320)
    key = filters = ("installation", "system", "year")
    columns = (
        INSTALLATION,
        Column("system", Text()),
        YEAR,
        Column("pfd", Number(), label="PFD", help="From the elements' mean PFDs."),
        *INTERVAL,
        Column(
            "pfd_mean",
            Number(),
            required=False,
            label="Mean of samples",
            help="Above pfd where redundant items share one uncertain PFD.",
        ),
        *VERDICT,
        Column("out_of_service", Raw(), required=False, help="The elements that count with a PFD of 1."),
    )

    def result_rows(
        self, subject: Installation, result: Result[BarrierInputs, BarrierOutput], query: Query
    ) -> Iterator[Row]:
        for name, system in result.output["systems"].items():
            for row in system["years"]:
                yield {**row, "system": name, "out_of_service": ", ".join(row["out_of_service"]) or None}

    def result_notices(self, subject: Installation, result: Result[BarrierInputs, BarrierOutput]) -> Iterator[str]:
        for name, system in result.output["systems"].items():
            if cause := system["present"].get("cause"):
                yield f"{subject}: the PFD of {name} is unknown. {cause}"


@register
class LeakFrequencies(ResultTable):
    name, title, group = "leak-frequencies", "Leak frequencies", GROUP
    help = "The frequency of process leaks and their shares by size and phase, from all years so far."
    calculation = LEAK_FREQUENCY
    sent_to_authority = OfInstallation(order=330)
    key = filters = ("installation", "year")
    columns = (
        INSTALLATION,
        YEAR,
        Column("leaks", Integer(), required=False, help="In that year."),
        Field("exposure_years", Number(), required=False, listed=False, help="In that year."),
        Column("frequency_per_year", Number(unit="1/year"), required=False, label="Frequency"),
        Column("frequency_p05", Number(unit="1/year"), required=False, label="5 %", help=NO_INTERVAL),
        Column("frequency_p95", Number(unit="1/year"), required=False, label="95 %", help=NO_INTERVAL),
        *(Column(f"{name}_share", Number()) for name in (*SIZES, *PHASES)),
        Column("frequency_basis", Choice(("counts", "stated", "unknown"))),
        *(
            Field(f"{name}_basis", Choice(("counts", "stated", "prior")), listed=False, help="prior: equal shares.")
            for name in ("size", "phase")
        ),
        Column("assumed", Raw(), required=False, help="Which of frequency, size and phase are assumed."),
    )

    def result_rows(self, subject: Installation, result: Result[LeakInputs, LeakOutput], query: Query) -> Iterator[Row]:
        yield from ({**row} for row in result.output["years"])
