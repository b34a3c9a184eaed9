"""The expected costs of installations and of sea areas."""

from collections.abc import Iterator

from controls.costs import pricing, summary
from controls.costs._types import CostResult
from controls.costs.areas import area_cost
from controls.costs.calculations import EXPECTED_COST
from core import calculations
from core._sending import OfInstallation, OfSeaArea
from core.access import Actor
from core.intake import Boolean, Choice, Column, Number, Raw, Text
from core.tables import Field, Query, ResultTable, Row, register
from installations.models import Installation
from shipping.risk.tables import AREA, SCENARIO, ShipTable, places
from spills.risk.indexes import COMPARTMENTS, RESPONSES
from spills.scenarios.models import TOTAL
from spills.sea_areas.totals import installations_in

COMPONENTS = Choice((pricing.TOTAL, *pricing.PARTS), {"clean_up": "cleanup"})
EXPECTED = Column("expected_usd_per_year", Number(unit="USD/year"), required=False, label="Expected cost")
COMPLETE = Column("complete", Boolean(), help="No if some spills could not be priced, so that the cost is too low.")


def _priced_by(functions: list[pricing.Function]) -> Row:
    return {
        "cost_function": "; ".join(map(pricing.title, functions)),
        "price_year": " ".join(sorted({str(each["usd_year"] or "unstated") for each in functions})),
    }


@register
class ExpectedCosts(ResultTable):
    name = "expected-costs"
    title = "Expected costs"
    help = f'Yearly cost by scenario, and "{TOTAL}" for the sum. Response changes only a compartment\'s cost.'
    calculation = EXPECTED_COST
    sent_to_authority = OfInstallation(order=370)
    key = ("installation", "scenario", "response", "component", "compartment")
    filters = ("installation", "scenario", "response")
    columns = (
        Column("installation", Text()),
        Column("scenario", Text()),
        Column("response", Choice(RESPONSES)),
        Column("component", COMPONENTS),
        Column("compartment", Choice(COMPARTMENTS), required=False),
        EXPECTED,
        Column("frequency_per_year", Number(unit="1/year"), required=False, label="Frequency"),
        Column("usd_per_spill", Number(unit="USD"), required=False, label="Cost of a spill"),
        Column("cost_function", Raw()),
        Column("price_year", Raw(), required=False, help="Of the USD. Several if unconverted years are mixed."),
        COMPLETE,
    )

    def result_rows(self, subject: Installation, result: CostResult, query: Query) -> Iterator[Row]:
        for response, case in result.output.items():
            lines = summary.lines(case)
            yield {
                "scenario": TOTAL,
                "response": response,
                "component": pricing.TOTAL,
                "compartment": None,
                "expected_usd_per_year": summary.total(each["usd_per_year"] for each in lines),
                "frequency_per_year": None,
                "usd_per_spill": None,
                **_priced_by(case["functions"]),
                "complete": case["complete"],
            }
            for line in lines:
                yield {
                    "scenario": line["scenario"],
                    "response": response,
                    "component": line["function"]["component"],
                    "compartment": line["function"]["compartment"],
                    "expected_usd_per_year": line["usd_per_year"],
                    "frequency_per_year": line["frequency_per_year"],
                    "usd_per_spill": line["usd_per_spill"],
                    **_priced_by([line["function"]]),
                    "complete": line["usd_per_year"] is not None,
                }

    def result_notices(self, subject: Installation, result: CostResult) -> list[str]:
        return [f"{subject}: {notice}" for notice in summary.Summary(result).notices]


@register
class SeaAreaCosts(ShipTable):
    name = "sea-area-costs"
    title = "Sea area costs"
    help = "Yearly spill cost of the ships, the public sites and the installations that you may see, without response."
    sent_to_authority = OfSeaArea(order=40)
    key = ("scenario", "sea_area", "kind", "name")
    filters = ("scenario", "sea_area", "kind")
    columns = (
        SCENARIO,
        AREA,
        Column("kind", Choice((TOTAL, "ships", "installation")), help=f'"{TOTAL}" is the sum of the others.'),
        Column("name", Text(), required=False, help="The substance, or the installation."),
        EXPECTED,
        COMPLETE,
        Field("cost_functions", Raw(), required=False, listed=False),
        Field("notices", Raw(), required=False, listed=False),
    )

    def refresh(self, actor: Actor, query: Query) -> None:
        super().refresh(actor, query)
        calculations.refresh(EXPECTED_COST, installations_in(None, actor))

    def generate(self, actor: Actor, query: Query) -> Iterator[Row]:
        for status in (each for each in self.statuses(actor, query) if each.latest):
            for place, area in places(query).items():
                found = area_cost(status, area, actor)
                for kind, name, usd in [(TOTAL, None, found.usd_per_year), *found.parts] if found.parts else ():
                    whole = kind == TOTAL
                    yield {
                        "scenario": status.subject.name,
                        "sea_area": place,
                        "kind": kind,
                        "name": name,
                        "expected_usd_per_year": usd,
                        "complete": found.complete,
                        "cost_functions": "; ".join(map(pricing.title, pricing.distinct(found.used)))
                        if whole
                        else None,
                        "notices": " ".join(found.notices) if whole else None,
                        "status": status.state.value,
                        "fingerprint": status.latest and status.latest.fingerprint,
                    }
