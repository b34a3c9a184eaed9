"""Charts of the history."""

import calendar
from collections.abc import Mapping, Sequence
from typing import Any

from django.db.models import QuerySet, Sum

from accidents._types import (
    RatedBasis,
)
from accidents.counting import tally
from accidents.maps import GROUPS
from accidents.models import AccidentType, Basis, SpillCategory
from accidents.scope import year_spans
from accidents.statistics import Line
from core.drawing.charts import Chart, Series

MOST_LINES = 8


def line_label(dimension: str, line: Line) -> str:
    if dimension == "month" and line.value.isdigit():
        return calendar.month_abbr[int(line.value)]
    return str(AccidentType(line.value).label) if dimension == "type" else line.value


def counts_chart(dimension: str, lines: Sequence[Line]) -> Chart:
    labels = [line_label(dimension, line) for line in lines]
    series = [
        Series(group.label, labels, counts, colour=group.colour)
        for group, kinds in GROUPS.items()
        if any(counts := [sum(line.by_type.get(kind, 0) for kind in kinds) for line in lines])
    ]
    return Chart("stacked_bar", f"Accidents in scope by {dimension}", dimension.capitalize(), "Accidents", series)


def rates_chart(bases: Mapping[str, RatedBasis]) -> Chart:
    """Per year, which needs no mileage."""
    series = []
    for name, basis in bases.items():
        rates = [rate["per_year"] for rate in basis["rates"].values()]
        value = [rate["value"] for rate in rates]
        low, high = [rate["low"] for rate in rates], [rate["high"] for rate in rates]
        labels = [str(AccidentType(kind).label) for kind in basis["rates"]]
        series.append(Series(f"{Basis(name).label}, {year_spans(basis['years'])}", labels, value, low=low, high=high))
    return Chart("bar", "Accidents a year, with 95 % intervals", "Type", "Accidents (1/year)", series, horizontal=True)


def spills_chart(spills: QuerySet[Any]) -> Chart:
    counts = tally(spills.exclude(year=None), "year", "category")
    years = sorted({year for year, _ in counts})
    series = [Series(str(each.label), years, [counts[year, each] for year in years]) for each in SpillCategory]
    return Chart("stacked_bar", "Detected spills by year", "Year", "Spills", series)


def crossings_chart(crossings: QuerySet[Any]) -> Chart:
    """The busiest lines."""
    totals: dict[str, dict[int, int]] = {}
    for line, year, total in crossings.order_by("line", "year").values_list("line", "year").annotate(Sum("crossings")):
        totals.setdefault(line, {})[year] = total
    busiest = sorted(totals, key=lambda line: -sum(totals[line].values()))[:MOST_LINES]
    title = "Crossings by year"
    if len(totals) > MOST_LINES:
        title += f", for the {MOST_LINES} busiest of {len(totals)} lines"
    series = [Series(line, list(totals[line]), list(totals[line].values())) for line in busiest]
    return Chart("line", title, "Year", "Crossings (1/year)", series)
