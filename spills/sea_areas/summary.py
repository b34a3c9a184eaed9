"""What the page and the report show of one scenario in one sea area, so that the two cannot disagree."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from accidents.scope import year_spans
from core import calculations
from core.access import Actor
from core.calculations import Status
from core.drawing.charts import COMPARTMENT_COLOURS, Chart, Series
from core.drawing.maps import Map
from installations import areas
from installations.models import SeaArea
from riskcalc.indexes import risk_curve
from riskcalc.shipping.outflow import spills
from riskcalc.shipping.outflow.spills import Array, Sources
from shipping.parameters import selectors as parameters
from shipping.parameters.models import ShippingScenario
from shipping.risk import selectors
from shipping.risk._types import (
    HistoryStatus,
    ShipSpillsResult,
    ShipSpillsStatus,
)
from shipping.risk.calculations import MODEL_HISTORY, SHIP_SPILLS
from shipping.risk.lines import LARGE_CLASS, Line, grouped, label
from shipping.risk.maps import risk_map
from shipping.traffic.selectors import traffic_years
from spills.risk._types import RiskStatus
from spills.sea_areas import totals

EVERYWHERE = "All waters"
TOP_LOCATIONS = 15
AXES = ("Mass m (t)", "Frequency of m or more (1/year)")


def _curve(name: str, by_class: Array, **look: Any) -> list[Series]:
    if not by_class.any():
        return []
    curve = risk_curve(selectors.as_spills(by_class))
    return [Series(name, curve.mass_t, curve.frequency_per_year, **look)]


@dataclass(frozen=True)
class Summary:
    scenario: ShippingScenario
    area: SeaArea | None
    actor: Actor

    large_spill_t = spills.LOWER_LIMITS_T[LARGE_CLASS - 1]

    @property
    def place(self) -> str:
        return self.area.name if self.area else EVERYWHERE

    @cached_property
    def _scenarios(self) -> dict[int, ShipSpillsStatus]:
        return calculations.statuses(SHIP_SPILLS)

    @property
    def status(self) -> ShipSpillsStatus:
        return self._scenarios[self.scenario.pk]

    @cached_property
    def _history(self) -> list[HistoryStatus]:
        """Of the area; for all waters, of the largest area."""
        area = self.area or max(areas.outlined(), key=lambda each: areas.polygon(each.outline).area, default=None)
        return list(calculations.statuses(MODEL_HISTORY, [area]).values()) if area else []

    @cached_property
    def _installations(self) -> list[RiskStatus]:
        return totals.installation_statuses(self.area, self.actor)

    @property
    def statuses(self) -> list[Status]:
        """Everything that a figure here comes from."""
        return [*self._scenarios.values(), *self._history, *self._installations]

    @property
    def result(self) -> ShipSpillsResult:
        assert self.status.latest
        return self.status.latest

    @cached_property
    def sources(self) -> Sources:
        return selectors.sources_of(self.result, self.area)

    @cached_property
    def total(self) -> Line | None:
        """None where nothing is assessed."""
        by_class = selectors.by_class(self.sources)
        return Line(self.place, by_class, selectors.t_per_year(self.sources)) if len(self.sources) else None

    @cached_property
    def notices(self) -> list[str]:
        output = self.result.output
        found = selectors.notices(output)
        if (years := traffic_years()) and output["year"] not in years:
            found.append(f"The loaded traffic is of {year_spans(years)}. Change the scenario's traffic year to use it.")
        if self.area and not self.area.outline:
            return [f"{self.area} has no outline, so nothing is known to lie in it."]
        if self.area and self.area.assumptions:
            found.append(f"{self.area}: {self.area.assumptions}")
        if self.area and output["unrouted_miles_per_year"] and (cut := selectors.grounding_areas_cut_by(self.area)):
            found.append(
                f"The outline cuts through {selectors.some(cut)}. The miles on no leg there stand at one point, so "
                "they count here wholly or not at all, and the figures may be far too high or too low."
            )
        if self.area and self.total:
            elsewhere = set(selectors.sources_of(self.result).cause) - set(self.sources.cause)
            if lacking := [label(cause).lower() for cause in spills.CAUSES if cause in elsewhere]:
                found.append(f"The model has no source in this area for: {'; '.join(lacking)}.")
        return found

    @cached_property
    def causes(self) -> list[Line]:
        return grouped(self.sources, [label(cause) for cause in self.sources.cause])

    @cached_property
    def locations(self) -> list[Line]:
        return grouped(self.sources, self.sources.location)

    @property
    def top_locations(self) -> list[Line]:
        return self.locations[:TOP_LOCATIONS]

    @property
    def substances(self) -> list[Line]:
        pairs, whole = (
            zip(spills.SUBSTANCES, self.sources.spills_per_year.sum(axis=0), strict=True),
            selectors.t_per_year(self.sources),
        )
        return [Line(label(name), by_class, whole) for name, by_class in pairs if by_class.any()]

    @property
    def size_classes(self) -> list[Line]:
        limits = zip(spills.SIZE_CLASSES, spills.LOWER_LIMITS_T, spills.UPPER_LIMITS_T, strict=True)
        apart, whole = np.diag(selectors.by_class(self.sources)), selectors.t_per_year(self.sources)
        return [Line(f"{size}: {low:,g} to {high:,g} t", apart[size - 1], whole) for size, low, high in limits]

    @property
    def cause_chart(self) -> Chart:
        series = Series("Expected", [each.name for each in self.causes], [each.t_per_year for each in self.causes])
        return Chart("bar", "Expected spill by cause", "", "Expected (t/year)", [series], horizontal=True)

    @property
    def curve_chart(self) -> Chart:
        series = _curve(
            "Ships and public sites", selectors.by_class(self.sources), colour=COMPARTMENT_COLOURS["released"]
        )
        if self.combined.installations and self.combined.released:
            curve = self.combined.released.curve
            series.append(Series("With installations", curve.mass_t, curve.frequency_per_year, dashed=True))
        return Chart("exceedance", "F(m) of the released mass", *AXES, series)

    @property
    def compartment_chart(self) -> Chart:
        series = [
            Series(
                each.label,
                curve.mass_t,
                curve.frequency_per_year,
                colour=COMPARTMENT_COLOURS[each.measure.compartment],
                dashed=each.measure.response == "yes",
            )
            for each in self.combined.totals[1:]
            if (curve := each.curve)
        ]
        generated = any(each.generated_weather for each in self.combined.totals)
        title = "F(m) of the spills that have budgets" + (" (generated weather)" if generated else "")
        return Chart("exceedance", title, *AXES, series)

    @cached_property
    def map(self) -> Map:
        return risk_map(
            [(line.name, *line.place, line.t_per_year) for line in self.locations],
            self.combined.installations,
            self.area,
        )

    @cached_property
    def combined(self) -> totals.AreaTotals:
        return totals.area_totals(self.sources, self.area, self.actor, self._installations)

    @cached_property
    def side_by_side(self) -> list[tuple[ShipSpillsStatus, Line | None]]:
        """Each scenario, against this one. There is no line for one that is not fresh, or has no source here."""
        found, whole = [], selectors.t_per_year(self.sources)
        for status in self._scenarios.values():
            line = None
            if status.result and len(sources := selectors.sources_of(status.result, self.area)):
                same = set(sources.cause) >= set(self.sources.cause)
                detail = "" if same else "Lacks some of this scenario's causes"
                line = Line(status.subject.name, selectors.by_class(sources), whole, detail=detail)
            found.append((status, line))
        return found

    @cached_property
    def history(self) -> dict[str, Any] | None:
        """The comparison with its "status", and with "lines" once that is fresh. None without a history."""
        if not self._history:
            return None
        status = self._history[0]
        if status.result is None:
            return {"status": status}
        output, applied = status.result.output, self.result.output["calibration"]
        if output["observed"] is None:
            return None
        observed = output["observed"]
        return {
            "status": status,
            "basis": f"{selectors.BASES[observed['basis']]} of {status.subject}, {year_spans(observed['years'])}",
            "observed": observed,
            "partial": output["partial"],
            "lines": [
                {
                    **each,
                    "name": label(each["accident_type"]).replace(" vessel", ", ship-ship"),
                    "applied": applied.get(each["accident_type"]),
                }
                for each in output["comparisons"]
            ],
        }

    @cached_property
    def departures(self) -> list[dict[str, Any]]:
        return parameters.departures()
