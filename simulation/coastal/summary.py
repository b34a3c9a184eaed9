"""What pages and reports show of a fresh result."""

import json
from dataclasses import dataclass
from functools import cached_property

from core.drawing.charts import Chart, Series
from core.drawing.maps import PALETTE, Category, Map, Point, Shape
from core.files import blobs
from core.formatting import as_entered, significant
from riskcalc.coastal import direction_name
from simulation.coastal._types import (
    CoastalRiskResult,
    RankedPoint,
    RankingResult,
)
from simulation.coastal.runs import slick_hours

SLICK_COLOURS = ("#661a10", "#b03a1a", "#dd6b20", "#f09a2e", "#f6c453")
SITE, POINT = Category("Accident site", "#15181c", opacity=1), Category("Coastal point", "#0072b2", opacity=1)


class _Row(RankedPoint):
    answered: RankedPoint | None  # The same point with response.


@dataclass(frozen=True)
class Arrival:
    """Of a coastal study or of an installation."""

    result: RankingResult

    @property
    def rows(self) -> list[_Row]:
        ranking = self.result.output["ranking"]
        answered = {point["name"]: point for point in ranking.get("yes", ())}
        return [{**point, "answered": answered.get(point["name"])} for point in ranking.get("no", ())]

    @property
    def chart(self) -> Chart:
        series = []
        for point, colour in zip(self.rows, PALETTE, strict=False):
            hours = range(len(point["by_hour"]))
            series.append(Series(point["name"], hours, point["by_hour"], colour=colour))
            if answered := point["answered"]:
                label = f"{point['name']}, with response"
                series.append(Series(label, hours, answered["by_hour"], colour=colour, dashed=True))
        title = "Frequency of oil arriving by each hour"
        if len(self.rows) > len(PALETTE):
            title += f", first {len(PALETTE)} points"
        return Chart("line", title, "Time from the start of the spill (h)", "Frequency (1/year)", series)


@dataclass(frozen=True)
class Slicks:
    """One scenario of a coastal study: by default the most frequent whose oil comes to a point."""

    result: CoastalRiskResult
    wanted: str = ""

    @cached_property
    def labels(self) -> list[str]:
        return [
            f"{each['site']}, {as_entered(each['mass_t'])} t, {each['wind_speed_m_s']:g} m/s "
            f"from {direction_name(each['wind_from_deg'])}"
            for each in self.result.output["scenarios"]
        ]

    @cached_property
    def number(self) -> int:
        if self.wanted in self.labels:
            return self.labels.index(self.wanted)
        scenarios, times = self.result.output["scenarios"], self.result.inputs["arrival_h"]
        return max(
            range(len(times)),
            key=lambda at: (any(each is not None for each in times[at]), scenarios[at]["frequency_per_year"]),
        )

    @property
    def label(self) -> str:
        return self.labels[self.number]

    @property
    def map(self) -> Map:
        import shapely

        inputs = self.result.inputs
        labels = [f"After {hour} h" for hour in slick_hours(inputs["hours"])]
        outlines = json.loads(blobs.read(inputs["slicks"]))[self.number]
        shapes = [
            Shape(shapely.MultiPoint(outline).convex_hull.buffer(0.001, quad_segs=2), label, category=label)
            for label, outline in zip(labels, outlines, strict=True)
            if outline
        ]
        places = [
            Point(each["latitude"], each["longitude"], each["name"], "", POINT.label) for each in inputs["points"]
        ]
        places += [Point(each["latitude"], each["longitude"], each["name"], "", SITE.label) for each in inputs["sites"]]
        times = zip(inputs["arrival_h"][self.number], inputs["points"], strict=True)
        reached = sorted((hours, point["name"]) for hours, point in times if hours is not None)
        arrivals = ", ".join(f"{name} after {hours:.1f} h" for hours, name in reached) or "no point"
        frequency = significant(self.result.output["scenarios"][self.number]["frequency_per_year"])
        return Map(
            f"Slick over time: {self.label}",
            points=places,
            shapes=shapes[::-1],
            categories=[
                *(Category(*pair, opacity=0.6) for pair in zip(labels, SLICK_COLOURS, strict=False)),
                SITE,
                POINT,
            ],
            focus=places,
            min_span_deg=0.3,
            note=f"This scenario happens {frequency} times a year. Its oil comes to {arrivals}.",
            counted=False,
        )
