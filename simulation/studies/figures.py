"""What pages and reports show of a study's runs: of one scenario, or of all, weighted by their frequencies."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.drawing.charts import COMPARTMENT_COLOURS, Chart, Series
from riskcalc import ensemble, starts
from riskcalc.ensemble import FATES, Oiling
from riskcalc.indexes import Spill, expected_mass
from simulation.studies.selectors import Finished
from spills.budgets.runs import SEA_COMPARTMENTS
from spills.risk.summary import COMPARTMENT_LABELS

LABELS = COMPARTMENT_LABELS | {each: each.capitalize() for each in ("evaporated", "recovered", "burned", "degraded")}
LABELS["outside"] = "Left the domain"
COLOURS = COMPARTMENT_COLOURS | {
    "evaporated": "#d5d9de",
    "recovered": "#7b4fb0",
    "burned": "#c8372d",
    "degraded": "#8a939e",
    "outside": "#15181c",
}
CONVERGENCE_ROWS = 4
STRANDED_SHARE = 1e-6  # Of the release. Less on the shore is rounding.


@dataclass(frozen=True)
class Benefit:
    label: str
    without_t: float
    with_t: float

    @property
    def change_text(self) -> str:
        return f"{100 * (self.with_t / self.without_t - 1):+z,.1f} %" if self.without_t else "–"


@dataclass(frozen=True)
class Figures:
    """Masses are means per spill. Times the spills' summed frequency, they are the risk indexes' EXm."""

    members: Sequence[Finished]  # All without response, or all with. They share their start dates.

    @property
    def first(self) -> Finished:
        return self.members[0]

    @property
    def codes(self) -> list[str]:
        return [each.scenario.code for each in self.members]

    @property
    def generated_weather(self) -> bool:
        return any(each.state.generated_weather for each in self.members)

    @property
    def frequency_per_year(self) -> float:
        return sum(each.frequency_per_year for each in self.members)

    def titled(self, what: str) -> str:
        which = self.codes[0] if len(self.members) == 1 else f"{len(self.members)} scenarios"
        response = "with" if self.first.response else "without"
        return f"{what}: {which}, {response} response" + (" (generated weather)" if self.generated_weather else "")

    @cached_property
    def _weights(self) -> NDArray[np.float64]:
        return ensemble.weights([each.frequency_per_year for each in self.members])

    @cached_property
    def _by_start_t(self) -> NDArray[np.float64]:
        """Start dates x FATES."""
        return np.tensordot(self._weights, [each.ensemble.final_t for each in self.members], axes=1)

    def mean_t(self, fate: str) -> float:
        return float(self._by_start_t[:, FATES.index(fate)].mean())

    @property
    def sea_means_t(self) -> list[float]:
        return [self.mean_t(each) for each in SEA_COMPARTMENTS]

    @property
    def outside_share(self) -> float:
        return self.mean_t("outside") / float(self._weights @ [each.scenario.released_t for each in self.members])

    @cached_property
    def _stranding_by_start(self) -> NDArray[np.float64]:
        ashore = [
            each.ensemble.masses_t("coastline") > STRANDED_SHARE * each.scenario.released_t for each in self.members
        ]
        return np.tensordot(self._weights, ashore, axes=1)

    @property
    def stranding_probability(self) -> float:
        """That oil lies on the shore at the reference time."""
        return float(self._stranding_by_start.mean())

    @cached_property
    def oiling(self) -> Oiling:
        return ensemble.oiling(
            [each.ensemble for each in self.members], [each.frequency_per_year for each in self.members]
        )

    def budget_chart(self) -> Chart:
        """Of the first member: scenarios that last differently long have no budget over time in common."""
        runs = self.first.ensemble
        mean_t = runs.history_t.mean(axis=0, dtype=np.float64)
        series = [
            Series(LABELS[fate], runs.hours / 24, masses_t, colour=COLOURS[fate])
            for fate, masses_t in zip(FATES, mean_t, strict=True)
            if masses_t.any()
        ]
        title = Figures([self.first]).titled("Mean budget")
        return Chart("stacked_area", title, "Time since the start (days)", "Oil (t)", series)

    @cached_property
    def seasons(self) -> list[dict[str, Any]]:
        """By the season in which the spill starts. A season without a start date is unknown, not zero."""
        season = starts.season_of(self.first.ensemble.starts_s)
        return [
            {
                "name": name,
                "starts": int(own.sum()),
                "masses_t": [float(self._sea_t[own, column].mean()) if own.any() else None for column in range(4)],
                "stranding": float(self._stranding_by_start[own].mean()) if own.any() else None,
            }
            for number, name in enumerate(starts.SEASONS)
            for own in [season == number]
        ]

    @property
    def _sea_t(self) -> NDArray[np.float64]:
        return self._by_start_t[:, [FATES.index(each) for each in SEA_COMPARTMENTS]]

    @property
    def sea_labels(self) -> list[str]:
        return [LABELS[each] for each in SEA_COMPARTMENTS]

    def season_chart(self) -> Chart:
        series = [
            Series(
                LABELS[each], starts.SEASONS, [row["masses_t"][column] for row in self.seasons], colour=COLOURS[each]
            )
            for column, each in enumerate(SEA_COMPARTMENTS)
        ]
        return Chart("bar", self.titled("By season"), "Start of the spill", "Mean mass per spill (t)", series)

    @cached_property
    def _spread_t(self) -> NDArray[np.float64]:
        return self._sea_t[starts.spread_order(self.first.ensemble.starts_s)]

    def convergence_chart(self) -> Chart:
        counts = np.arange(1, len(self._spread_t) + 1)
        running_t = self._spread_t.cumsum(axis=0) / counts[:, None]
        series = [
            Series(LABELS[each], counts, 100 * means_t / means_t[-1], colour=COLOURS[each])
            for each, means_t in zip(SEA_COMPARTMENTS, running_t.T, strict=True)
            if means_t[-1]
        ]
        return Chart("line", self.titled("Convergence"), "Number of start dates", "EXm (% of the last value)", series)

    @property
    def convergence(self) -> list[tuple[int, list[float | None]]]:
        """For some numbers of start dates: how far each compartment's 95 % interval reaches above its EXm."""

        def margin(masses_t: NDArray[np.float64]) -> float | None:
            found = expected_mass([Spill(1, masses_t)])
            return found.high_t_per_year / found.t_per_year - 1 if found.high_t_per_year else None

        counts = sorted({len(self._spread_t) >> halvings for halvings in range(CONVERGENCE_ROWS)})
        return [(count, [margin(each) for each in self._spread_t[:count].T]) for count in counts if count > 1]


@dataclass(frozen=True)
class Comparison:
    """The same scenarios without and with response."""

    without: Figures
    with_response: Figures

    @classmethod
    def of(cls, finished: Sequence[Finished]) -> "Comparison | None":
        by_key = {(each.scenario.pk, each.response): each for each in finished}
        pairs = [
            (each, by_key[pk, True]) for (pk, response), each in by_key.items() if not response and (pk, True) in by_key
        ]
        return cls(*map(Figures, zip(*pairs, strict=True))) if pairs else None

    @property
    def lines(self) -> list[Benefit]:
        found = {
            fate: Benefit(LABELS[fate], self.without.mean_t(fate), self.with_response.mean_t(fate)) for fate in FATES
        }
        return [line for fate, line in found.items() if line.without_t or line.with_t or fate in SEA_COMPARTMENTS]

    def chart(self) -> Chart:
        series = [
            Series(label, side.sea_labels, side.sea_means_t)
            for label, side in (("Without response", self.without), ("With response", self.with_response))
        ]
        title = "Response benefit (generated weather)" if self.without.generated_weather else "Response benefit"
        return Chart("bar", title, "", "Mean mass per spill (t)", series)
