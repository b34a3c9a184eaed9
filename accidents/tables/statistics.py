"""Results of the history. Rates are a stored calculation; plain counts are read from today's rows."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import ClassVar

from accidents._types import (
    Interval,
    RatedBasis,
    RateResult,
)
from accidents.calculations import ACCIDENT_RATES
from accidents.findings import NOTE, WARNING, findings
from accidents.models import AccidentType, Basis
from accidents.scope import year_spans
from accidents.statistics import DIMENSIONS, History
from accidents.tables.events import GROUP
from core._sending import OfSeaArea
from core.access import Actor
from core.intake import Boolean, Choice, Column, Integer, Number, Text
from core.tables import Field, Query, ResultTable, Row, Table, register
from installations import areas
from installations.models import SeaArea

EVERYWHERE = "all"
_AREA = Column("sea_area", Text(), help=f"`{EVERYWHERE}`: every accident, wherever it was. Areas may overlap.")
_TYPE = Column("type", Choice(tuple(AccidentType.values)))
_BASIS = (
    Column("sea_area", Text(), help="Areas may overlap."),
    Column("basis", Choice(tuple(Basis.values)), help="The loaded accidents in scope, or published totals."),
    Column("used", Boolean(), help="Whether calibration uses this basis."),
    Column("years", Text(), help="The years that the basis covers."),
)
_ASSUMED = Column("assumed", Text(), help="What the row rests on that is assumed.")


def _estimate(name: str, unit: str, label: str) -> tuple[Column, ...]:
    ends = (
        Field(f"{name}_{end}", Number(unit=unit), label=f"95 % {end}", help="Exact confidence limit.")
        for end in ("low", "high")
    )
    return (Column(name, Number(unit=unit), label=label), *ends)


def _spread(name: str, estimate: Interval | None) -> Row:
    value, low, high = (estimate["value"], estimate["low"], estimate["high"]) if estimate else (None, None, None)
    return {name: value, f"{name}_low": low, f"{name}_high": high}


class _RateTable(ResultTable):
    group = GROUP
    calculation = ACCIDENT_RATES
    subject_column = "sea_area"
    filters = ("sea_area", "basis", "used")

    def basis_rows(self, basis: RatedBasis) -> Iterable[Row]:
        raise NotImplementedError

    def result_rows(self, subject: SeaArea, result: RateResult, query: Query) -> Iterator[Row]:
        for name, basis in result.output["bases"].items():
            common = {"basis": name, "used": name == result.output["used"], "years": year_spans(basis["years"])}
            yield from (common | row | {"assumed": ", ".join(basis["assumed"])} for row in self.basis_rows(basis))


@register
class AccidentRates(_RateTable):
    name = "accident-rates"
    title = "Accident rates"
    help = "Accidents a year and per sailed nautical mile, with exact Poisson intervals, on each basis."
    sent_to_authority = OfSeaArea(order=100)
    key = ("sea_area", "basis", "type")
    columns = (
        *_BASIS,
        _TYPE,
        Column("accidents", Integer()),
        *_estimate("frequency_per_year", "1/year", "Frequency"),
        Field("sailed_nm", Number(unit="nm"), listed=False, help="In all the years covered."),
        *_estimate("rate_per_nm", "1/nm", "Rate"),
        _ASSUMED,
    )

    def basis_rows(self, basis: RatedBasis) -> Iterator[Row]:
        for kind, rate in basis["rates"].items():
            row = {"type": kind, "accidents": rate["accidents"], "sailed_nm": basis["sailed_nm"]}
            yield row | _spread("frequency_per_year", rate["per_year"]) | _spread("rate_per_nm", rate["per_nm"])


@register
class PollutionShares(_RateTable):
    name = "pollution-shares"
    title = "Pollution shares"
    help = "The share of accidents that polluted, among those that say whether they did."
    key = ("sea_area", "basis")
    columns = (
        *_BASIS,
        Column("polluting", Integer()),
        Column("with_oil", Integer(), help="Of the polluting ones, those known to have spilled oil."),
        Column("not_polluting", Integer()),
        Column("unknown", Integer()),
        *_estimate("share", "", "Share"),
        _ASSUMED,
    )

    def basis_rows(self, basis: RatedBasis) -> Iterator[Row]:
        counts = basis["pollution"]
        if any(counts.values()):
            yield {
                "polluting": counts["yes"],
                "with_oil": counts["oil"],
                "not_polluting": counts["no"],
                "unknown": counts["unknown"],
                **_spread("share", basis["pollution_share"]),
            }


class _CountTable(Table):
    group = GROUP
    filters: ClassVar[tuple[str, ...]] = ("sea_area",)

    def history_rows(self, history: History, query: Query) -> Iterable[Row]:
        raise NotImplementedError

    def generate(self, actor: Actor, query: Query) -> Iterator[Row]:
        for area in (None, *areas.outlined()):
            if query.allows("sea_area", name := area.name if area else EVERYWHERE):
                yield from ({"sea_area": name} | row for row in self.history_rows(History(area), query))

    def notices(self, actor: Actor, query: Query) -> list[str]:
        assumed = [area.name for area in areas.outlined() if area.assumptions and query.allows("sea_area", area.name)]
        return [f"These sea areas rest on assumptions: {', '.join(assumed)}."] if assumed else []


@register
class AccidentCounts(_CountTable):
    name = "accident-counts"
    title = "Accident counts"
    help = "Loaded accidents in scope. Each value of `by` holds every accident once, so filter on it before adding up."
    key = ("sea_area", "by", "value", "type")
    filters = ("sea_area", "by", "type")
    columns = (
        _AREA,
        Column("by", Choice(DIMENSIONS[:-1])),
        Column("value", Text(), help="The type, country, year or month."),
        _TYPE,
        Column("accidents", Integer()),
    )

    def history_rows(self, history: History, query: Query) -> Iterator[Row]:
        for by in (each for each in DIMENSIONS[:-1] if query.allows("by", each)):
            for line in history.lines(by):
                counts = ((kind, count) for kind, count in line.by_type.items() if count)
                yield from ({"by": by, "value": line.value, "type": kind, "accidents": n} for kind, n in counts)


@register
class AccidentFunnel(_CountTable):
    name = "accident-funnel"
    title = "Accident filters"
    help = "What each filter of the scope removes, in order."
    key = ("sea_area", "step")
    columns = (
        _AREA,
        Column("step", Text()),
        Column("rule", Text(max_length=400)),
        Column("removed", Integer()),
        Column("left", Integer()),
        Column("groundings_left", Integer()),
    )

    def history_rows(self, history: History, query: Query) -> Iterable[Row]:
        return map(asdict, history.funnel) if history.funnel[0].left else ()


@register
class SpillSizes(_CountTable):
    name = "detected-spill-sizes"
    title = "Detected spills by size"
    help = "Detected oil spills in the scope's years."
    key = ("sea_area", "size")
    columns = (
        _AREA,
        Column("years", Text()),
        Column("size", Text()),
        Column("spills", Integer()),
        Column("share", Number(), help="Of the spills of known size."),
        Column("published_share", Number(), help="BRISK II (2026), Table 4-2, for the whole Baltic Sea."),
    )

    def history_rows(self, history: History, query: Query) -> Iterable[Row]:
        sizes = history.spill_sizes
        return [{"years": sizes["years"]} | row for row in sizes["rows"] if sizes["years"]]


@register
class AccidentFindings(Table):
    name = "accident-findings"
    title = "Accident data quality"
    help = "What to know about the loaded accidents before trusting their rates, under the scope for all areas."
    group = GROUP
    key = ("check",)
    columns = (Column("check", Text()), Column("level", Choice((WARNING, NOTE))), Column("text", Text(max_length=500)))

    def generate(self, actor: Actor, query: Query) -> Iterable[Row]:
        return map(asdict, findings(History()))
