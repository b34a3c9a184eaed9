from collections.abc import Iterator

from core import calculations
from core._sending import OfSeaArea
from core.access import Actor
from core.intake import Boolean, Choice, Column, Number, Raw
from core.tables import Field, Query, Row, register
from shipping.risk import selectors
from shipping.risk._types import ShipSpillsResult
from shipping.risk.tables import AREA, EXPECTED, ILLUSTRATIVE, SCENARIO, ShipTable, places
from spills.risk.calculations import RISK_INDEXES
from spills.risk.indexes import COMPARTMENTS, RESPONSES
from spills.sea_areas import totals


@register
class SeaAreaIndexes(ShipTable):
    name = "sea-area-indexes"
    title = "Sea area indexes"
    help = "EXm of the ships, the public sites and the installations that you may see, with nothing counted twice."
    sent_to_authority = OfSeaArea(order=10)
    key = filters = ("scenario", "sea_area", "response", "compartment")
    columns = (
        SCENARIO,
        AREA,
        Column("response", Choice(RESPONSES)),
        Column("compartment", Choice(COMPARTMENTS)),
        EXPECTED,
        Column("covered_share", Number(), required=False, help="Of the expected released mass: what has budgets."),
        Column("complete", Boolean(), help="No while an installation is left out, as its indexes are not fresh."),
        Column("generated_weather", Boolean()),
        ILLUSTRATIVE,
        Field("notices", Raw(), required=False, listed=False),
    )

    def refresh(self, actor: Actor, query: Query) -> None:
        super().refresh(actor, query)
        calculations.refresh(RISK_INDEXES, totals.installations_in(None, actor))

    def generate(self, actor: Actor, query: Query) -> Iterator[Row]:
        wanted = [(name, area, totals.installation_statuses(area, actor)) for name, area in places(query).items()]
        for status in self.statuses(actor, query):
            result: ShipSpillsResult | None = status.latest
            if result is None:
                continue
            for name, area, installations in wanted:
                found = totals.area_totals(selectors.sources_of(result, area), area, actor, installations)
                for total in found.totals:
                    yield total.measure._asdict() | {
                        "scenario": status.subject.name,
                        "sea_area": name,
                        "expected_t_per_year": total.t_per_year,
                        "covered_share": total.covered_share,
                        "complete": found.complete,
                        "generated_weather": total.generated_weather,
                        "illustrative": result.output["illustrative"],
                        "notices": " ".join(found.notices) or None,
                        "status": status.state.value,
                        "fingerprint": result.fingerprint,
                    }
