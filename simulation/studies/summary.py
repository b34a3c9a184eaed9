"""One view of a study's finished runs, the same on the page and in the report."""

from dataclasses import dataclass
from functools import cached_property

from core.drawing.charts import Chart
from core.drawing.maps import Map
from simulation.studies import maps
from simulation.studies.figures import Comparison, Figures
from simulation.studies.selectors import Finished, Progress


@dataclass(frozen=True)
class Summary:
    progress: Progress
    code: str = ""  # A scenario's; empty for all.
    response: bool = False

    @cached_property
    def figures(self) -> Figures:
        """Raises InputError where the study has no such runs."""
        return Figures(self.progress.choose(self.code, self.response))

    @cached_property
    def notices(self) -> list[str]:
        return self.progress.notices(self.figures.codes if self.code else None)

    @cached_property
    def _both(self) -> list[Finished]:
        return [each for each in self.progress.finished if not self.code or each.scenario.code in self.figures.codes]

    @cached_property
    def comparison(self) -> Comparison | None:
        return Comparison.of(self._both)

    @cached_property
    def maps(self) -> list[Map]:
        return maps.maps(self.figures)

    @property
    def budget_charts(self) -> list[Chart]:
        """Without and with response, of the scenario with the largest expected release."""
        largest = max(self.figures.members, key=lambda each: each.frequency_per_year * each.scenario.released_t)
        return [Figures([each]).budget_chart() for each in self._both if each.scenario == largest.scenario]

    @property
    def scenarios(self) -> list[Figures]:
        return [Figures([each]) for each in self.figures.members]
