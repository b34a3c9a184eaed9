"""An installation's ship impact."""

from collections.abc import Iterator

from core._sending import OfInstallation
from core.intake import Boolean, Choice, Column, Integer, Number, Raw
from core.tables import Field, Query, ResultTable, Row, register
from installations.models import Installation
from installations.tables import INSTALLATION
from riskcalc.shipping.outflow.spills import REPRESENTATIVE_T, SIZE_CLASSES, Sources
from shipping.sites._types import (
    ImpactResult,
)
from shipping.sites.assessment import NOT_ASSESSED, impact_notices
from shipping.sites.calculations import SHIP_IMPACT


@register
class ShipImpact(ResultTable):
    name = "ship-impact"
    title = "Ship impact"
    help = "How often a collision makes an installation spill, by cause and size class."
    calculation = SHIP_IMPACT
    sent_to_authority = OfInstallation(order=300)
    key = filters = ("installation", "cause", "size_class")
    columns = (
        INSTALLATION,
        Column("cause", Choice(("dedicated_vessel", "passing_vessel"))),
        Column("size_class", Integer(1, 7)),
        Column("frequency_per_year", Number(unit="1/year"), required=False, label="Frequency", help="Of spills."),
        Column("expected_t_per_year", Number(unit="t/year"), required=False, label="Expected"),
        Column(
            "cause_collisions_per_year",
            Number(unit="1/year"),
            required=False,
            label="Collisions of the cause",
            help="With or without a spill. The same in each size class, so do not add it up.",
        ),
        Column("assessed", Boolean(), help=f"No where {NOT_ASSESSED}. The figures are then empty."),
        Field("illustrative", Boolean(), listed=False, help="Whether some of the traffic is made up."),
        Field("assumed", Raw(), required=False, listed=False, help="The assumed parameters behind the result."),
    )

    def result_rows(self, subject: Installation, result: ImpactResult, query: Query) -> Iterator[Row]:
        found = {source.cause: source for source in Sources.from_data(result.output["sources"])}
        for cause in ("dedicated_vessel", "passing_vessel"):
            source = found.get(cause)
            for size, mass_t in zip(SIZE_CLASSES, REPRESENTATIVE_T, strict=True):
                frequency = float(source.spills_per_year[:, size - 1].sum()) if source else None
                yield {
                    "cause": cause,
                    "size_class": size,
                    "frequency_per_year": frequency,
                    "expected_t_per_year": frequency and frequency * mass_t,
                    "cause_collisions_per_year": source and source.accidents_per_year,
                    "assessed": source is not None,
                    "illustrative": cause == "passing_vessel" and result.output["illustrative"],
                    "assumed": "; ".join(result.output["assumed"]) or None,
                }

    def result_notices(self, subject: Installation, result: ImpactResult) -> list[str]:
        return [f"{subject}: {notice}" for notice in impact_notices(result.output)]
