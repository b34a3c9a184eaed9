from collections.abc import Iterable, Iterator

import numpy as np

from accidents.scope import year_spans
from core._sending import OfSeaArea
from core.access import Actor
from core.intake import Boolean, Choice, Column, Integer, Latitude, Longitude, Number, Raw, Text
from core.tables import Field, Query, RecordTable, Reference, ResultTable, Row, register
from installations import areas
from installations.models import SeaArea
from riskcalc.indexes import risk_curve
from riskcalc.shipping.model import ACCIDENT_TYPES
from riskcalc.shipping.outflow.spills import CAUSES, REPRESENTATIVE_T, SUBSTANCES, Sources
from shipping.parameters.models import ShippingScenario
from shipping.parameters.selectors import baseline
from shipping.risk import selectors
from shipping.risk._types import (
    HistoryResult,
    ShipSpillsResult,
)
from shipping.risk.baseline import NONE, ensure
from shipping.risk.calculations import MODEL_HISTORY, SHIP_SPILLS
from shipping.risk.lines import grouped
from shipping.risk.models import Calibration

ALL_WATERS = "all"
SCENARIO = Column("scenario", Text(), help="The shipping scenario.")
AREA = Column("sea_area", Text(), help=f'"{ALL_WATERS}" is all waters. Areas may overlap, so do not add them up.')
EXPECTED = Column("expected_t_per_year", Number(unit="t/year"), label="Expected")
ILLUSTRATIVE = Column("illustrative", Boolean(), help="Whether it may rest on made-up traffic.")
ACCIDENT_TYPE = Column(
    "accident_type", Choice(tuple(ACCIDENT_TYPES), {"collision": "collision_vessel", "capsizing": "foundering"})
)


@register
class Calibrations(RecordTable):
    name = "calibrations"
    title = "Calibration"
    help = (
        "Scales an accident type, everywhere and in every scenario, so that the baseline matches a sea area's history. "
        "Apply it only where the model covers all traffic of that area. model-against-history has the factors."
    )
    group = "Shipping"
    model = Calibration
    key = ("accident_type",)
    columns = (
        ACCIDENT_TYPE,
        Reference("sea_area", model=SeaArea, help="Whose history to match."),
        Column("apply", Boolean()),
        Column("reason", Text(max_length=2000, multiline=True), required=False),
    )

    def check(self, record: Calibration) -> Iterable[tuple[str, str]]:
        if record.apply and not record.sea_area.outline:
            yield "sea_area", "has no outline, so the model's accidents in it are unknown"


class ShipTable(ResultTable):
    calculation = SHIP_SPILLS
    subject_column = "scenario"

    def refresh(self, actor: Actor, query: Query) -> None:
        ensure()
        super().refresh(actor, query)

    def result_notices(self, subject: ShippingScenario, result: ShipSpillsResult) -> list[str]:
        return [f"{subject}: {notice}" for notice in selectors.notices(result.output)]

    def notices(self, actor: Actor, query: Query) -> list[str]:
        return super().notices(actor, query) + ([] if baseline() else [NONE])


@register
class ScenarioSpillFrequencies(ShipTable):
    name = "scenario-spill-frequencies"
    title = "Ship spills, all scenarios"
    help = "The rows of spill-frequencies for every shipping scenario. Do not add up different scenarios."
    key = ("scenario", "location", "cause", "substance", "size_class")
    filters = ("scenario", "cause", "substance", "size_class")
    columns = (
        Column("location", Text(), help="A site, leg, node or grounding point; a sea area for its miles on no leg."),
        Column("cause", Choice(CAUSES)),
        Column("size_class", Integer(1, 7)),
        Column("frequency_per_year", Number(unit="1/year"), label="Frequency", help="Of spills in that class."),
        Column("substance", Choice(SUBSTANCES)),
        SCENARIO,
        Column("mass_t", Number(unit="t"), help="The class's representative size."),
        EXPECTED,
        Field("latitude", Latitude(), listed=False),
        Field("longitude", Longitude(), listed=False),
        ILLUSTRATIVE,
    )

    def result_rows(self, subject: ShippingScenario, result: ShipSpillsResult, query: Query) -> Iterator[Row]:
        for source in sorted(selectors.sources_of(result), key=lambda each: (each.location, CAUSES.index(each.cause))):
            if not (query.allows("location", source.location) and query.allows("cause", source.cause)):
                continue
            common = {name: getattr(source, name) for name in ("location", "cause", "latitude", "longitude")}
            common["illustrative"] = result.output["illustrative"] and source.cause not in selectors.SITE_CAUSES
            for substance, size in np.argwhere(source.spills_per_year > 0).tolist():
                frequency, mass_t = float(source.spills_per_year[substance, size]), REPRESENTATIVE_T[size]
                yield common | {
                    "substance": SUBSTANCES[substance],
                    "size_class": size + 1,
                    "frequency_per_year": frequency,
                    "mass_t": mass_t,
                    "expected_t_per_year": frequency * mass_t,
                }


@register
class SpillFrequencies(ScenarioSpillFrequencies):
    name = "spill-frequencies"
    title = "Ship spill frequencies"
    help = (
        "Spills a year by location, cause, substance and size class, in the baseline scenario unless a filter names "
        "another. There are no total rows, and no rows of zero."
    )

    def subjects(self, actor: Actor, query: Query) -> list[int]:
        found = super().subjects(actor, query)
        if any(each.column.name == "scenario" for each in query.filters):
            return found
        return [base.pk] if (base := baseline()) and base.pk in found else []


def places(query: Query) -> dict[str, SeaArea | None]:
    every: list[tuple[str, SeaArea | None]] = [(ALL_WATERS, None), *((each.name, each) for each in areas.outlined())]
    return {name: area for name, area in every if query.allows("sea_area", name)}


class _AreaTable(ShipTable):
    filters: tuple[str, ...] = ("scenario", "sea_area")  # type: ignore[misc]

    def area_rows(self, sources: Sources) -> Iterable[Row]:
        raise NotImplementedError

    def result_rows(self, subject: ShippingScenario, result: ShipSpillsResult, query: Query) -> Iterator[Row]:
        for name, area in places(query).items():
            common = {"sea_area": name, "illustrative": result.output["illustrative"]}
            yield from (common | row for row in self.area_rows(selectors.sources_of(result, area)))


@register
class ShipSpillTonnes(_AreaTable):
    name = "ship-spill-tonnes"
    title = "Ship spills by cause"
    help = "Accidents, spills and tonnes a year of ships and public sites, by scenario, sea area and cause."
    sent_to_authority = OfSeaArea(
        order=20, note="Single locations are left out; export scenario-spill-frequencies for those."
    )
    key = ("scenario", "sea_area", "cause")
    columns = (
        SCENARIO,
        AREA,
        Column("cause", Choice(CAUSES)),
        Column("accidents_per_year", Number(unit="1/year"), required=False, label="Accidents"),
        Column("frequency_per_year", Number(unit="1/year"), label="Spills"),
        EXPECTED,
        ILLUSTRATIVE,
    )

    def area_rows(self, sources: Sources) -> Iterator[Row]:
        for line in grouped(sources, sources.cause):
            yield {
                "cause": line.name,
                "accidents_per_year": line.accidents_per_year,
                "frequency_per_year": line.spills_per_year,
                "expected_t_per_year": line.t_per_year,
            }


@register
class ShipSpillCurves(_AreaTable):
    name = "ship-spill-curves"
    title = "Ship spill curves"
    help = "F(m) of ships and public sites, with each spill at its size class's representative mass."
    sent_to_authority = OfSeaArea(order=30)
    key = ("scenario", "sea_area", "mass_t")
    columns = (
        SCENARIO,
        AREA,
        Column("mass_t", Number(unit="t")),
        Column("frequency_per_year", Number(unit="1/year"), label="Frequency", help="Of that mass or more."),
        ILLUSTRATIVE,
    )

    def area_rows(self, sources: Sources) -> Iterator[Row]:
        if spills := selectors.as_spills(selectors.by_class(sources)):
            curve = risk_curve(spills)
            for mass_t, frequency in zip(curve.mass_t.tolist(), curve.frequency_per_year.tolist(), strict=True):
                yield {"mass_t": mass_t, "frequency_per_year": frequency}


def _figure(name: str, label: str, unit: str = "1/year", help: str = "") -> Column:
    return Column(name, Number(unit=unit), required=False, label=label, help=help)


@register
class ModelAgainstHistory(ResultTable):
    name = "model-against-history"
    title = "Model against history"
    help = (
        "The baseline's accidents before calibration, against those observed. The table calibrations applies a factor."
    )
    calculation = MODEL_HISTORY
    sent_to_authority = OfSeaArea(order=50)
    subject_column = "sea_area"
    key = filters = ("sea_area", "accident_type")
    columns = (
        Column("sea_area", Text()),
        ACCIDENT_TYPE,
        _figure("modelled_per_year", "Modelled", help="Empty where the model has no such source."),
        _figure("observed_per_year", "Observed"),
        Column("accidents", Integer(), required=False, help="Observed over all the years."),
        _figure("factor", "Factor", "", "Observed over modelled."),
        _figure("factor_low", "Low", "", "Of the 95 % Poisson interval."),
        _figure("factor_high", "High", ""),
        Column("basis", Choice(tuple(selectors.BASES))),
        Column("years", Raw()),
        Column("partial_net", Boolean(), help="Whether the net is illustrative, or some stated miles lie on no leg."),
    )

    def refresh(self, actor: Actor, query: Query) -> None:
        ensure()
        super().refresh(actor, query)

    def result_rows(self, subject: SeaArea, result: HistoryResult, query: Query) -> Iterator[Row]:
        output = result.output
        if output["observed"] is None:
            return
        observed = output["observed"]
        for each in output["comparisons"]:
            yield {
                "accident_type": each["accident_type"],
                "modelled_per_year": each["modelled_per_year"],
                "accidents": each["accidents"],
                "observed_per_year": each["observed_per_year"],
                "factor": each["factor"],
                "factor_low": each["factor_low"],
                "factor_high": each["factor_high"],
                "basis": observed["basis"],
                "years": year_spans(observed["years"]),
                "partial_net": output["partial"],
            }
