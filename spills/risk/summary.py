"""What the installation page and the summary report show of one result: figures, tables and charts.

Every figure comes from the result and its frozen inputs, so that a page and a report cannot disagree.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from core.drawing.charts import COMPARTMENT_COLOURS, Chart, Series
from core.models import SourceFile
from core.text import fold
from installations.models import Installation
from spills.budgets import selectors
from spills.budgets.models import BudgetSet
from spills.budgets.runs import SEA_COMPARTMENTS
from spills.risk._types import RiskResult
from spills.risk.indexes import (
    MEASURES,
    RELEASED,
    RELEASED_MASS,
    RESPONSES,
    Group,
    Index,
    Level,
    Measure,
    ResponseEffect,
    ScenarioInput,
    groups,
    stored_indexes,
)
from spills.risk.notices import WITH_OR_WITHOUT, frequency_notices, notices, study_notices
from spills.scenarios.models import Scenario

COMPARTMENT_LABELS = {
    RELEASED: "Released",
    "surface": "Sea surface",
    "water_column": "Water column",
    "coastline": "Coastline",
    "seafloor": "Seafloor",
}
LARGE_SPILL_T = 1000
METHOD = "Bonvicini, Martina and Cozzani (2026), J. Mar. Sci. Eng. 14, 207"


@dataclass(frozen=True)
class CompartmentLine:
    """EXm of one sea compartment. An index is None where there are no budgets: unknown, not zero."""

    compartment: str
    label: str
    without_response: Index | None
    with_response: Index | None
    effect: ResponseEffect | None  # Over the scenarios that have both kinds of budget.

    @property
    def change_text(self) -> str:
        """The effect of the response, such as "-52.3 %". Empty if there is nothing to compare."""
        change = self.effect.change if self.effect else None
        return "" if change is None else f"{100 * change:+z,.1f} %"

    @property
    def is_partial(self) -> bool:
        return any(index is None or index.missing for index in (self.without_response, self.with_response))


@dataclass(frozen=True)
class ScenarioLine:
    input: ScenarioInput  # Code, category, frequency, rate, duration and released mass, as computed.
    record: Scenario | None  # Today's record, for the description, oil, release and tier.
    released: Index
    budgets: Sequence[str]  # Without and with response: "230 runs", "missing" or "outdated".

    @property
    def notices(self) -> list[str]:
        return study_notices([self.input]) + frequency_notices([self.input])


@dataclass(frozen=True)
class CategoryLine:
    name: str
    scenarios: Sequence[str]
    released: Index
    indexes: Sequence[Index | None]  # One for each of ``Summary.sea_measures``.


@dataclass(frozen=True)
class SetLine:
    """A budget set that the result used, and the files that its runs came from, newest first."""

    scenario: str
    response: str  # "without response" or "with response".
    budget_set: BudgetSet
    sources: Sequence[SourceFile]


@dataclass(frozen=True)
class Summary:
    installation: Installation
    result: RiskResult

    large_spill_t = LARGE_SPILL_T
    method = METHOD

    @cached_property
    def groups(self) -> list[Group]:
        return groups(self.result.inputs)

    @cached_property
    def _indexes(self) -> dict[tuple[str, ...], Index]:
        found = stored_indexes(self.result.output)
        return {(each.level, each.name, each.response, each.compartment): each for each in found}

    @cached_property
    def _records(self) -> dict[str, Scenario]:
        records = Scenario.objects.filter(installation=self.installation).select_related("oil", "source")
        return {record.code: record for record in records}

    @property
    def total(self) -> Group:
        return self.groups[0]

    def group(self, level: Level | str, name: str) -> Group | None:
        return next((each for each in self.groups if (each.level, fold(each.name)) == (level, fold(name))), None)

    def index(self, group: Group, measure: Measure) -> Index | None:
        return self._indexes.get((group.level, group.name, *measure))

    def released_of(self, group: Group) -> Index:
        return self._indexes[group.level, group.name, *RELEASED_MASS]

    @property
    def released(self) -> Index:
        """The installation's expected released mass, and its total spill frequency."""
        wanted = ("installation", *RELEASED_MASS)
        stored = self.result.output["indexes"]
        return next(
            Index(**each) for each in stored if (each["level"], each["response"], each["compartment"]) == wanted
        )

    @property
    def large_spill_frequency_per_year(self) -> float:
        """Of a release of ``large_spill_t`` or more."""
        curve = self.total.curve(RELEASED_MASS, {})
        return curve.at(LARGE_SPILL_T) if curve else 0.0

    @cached_property
    def notices(self) -> list[str]:
        """Missing and outdated budgets. Show them beside the figures."""
        return notices(self.result)

    @cached_property
    def sea_measures(self) -> list[Measure]:
        """The sea compartments' measures for which some scenario has budgets, without response first."""
        return [each for each in MEASURES if each != RELEASED_MASS and self.index(self.total, each)]

    @property
    def compared_scenarios(self) -> list[str]:
        """Those with both kinds of budget, over which the effect of the response is measured."""
        return [each.code for each in self.total.scenarios if len(each.budgets) == len(RESPONSES)]

    @property
    def compartments(self) -> list[CompartmentLine]:
        return self.compartments_of(self.total)

    def compartments_of(self, group: Group) -> list[CompartmentLine]:
        effects = {each["compartment"]: ResponseEffect(**each) for each in self.result.output["response_effects"]}
        lines = []
        for compartment in SEA_COMPARTMENTS:
            without, with_response = (self.index(group, Measure(response, compartment)) for response in RESPONSES)
            effect = effects.get(compartment) if group is self.total else None
            if without and with_response and without.missing == with_response.missing:
                effect = ResponseEffect(compartment, without.expected_t_per_year, with_response.expected_t_per_year)
            lines.append(CompartmentLine(compartment, COMPARTMENT_LABELS[compartment], without, with_response, effect))
        return lines

    @cached_property
    def categories(self) -> list[CategoryLine]:
        """The largest share of the released mass first."""
        lines = [
            CategoryLine(
                name=group.name,
                scenarios=[scenario.code for scenario in group.scenarios],
                released=self.released_of(group),
                indexes=[self.index(group, measure) for measure in self.sea_measures],
            )
            for group in self.groups
            if group.level == "category"
        ]
        return sorted(lines, key=lambda line: -line.released.expected_t_per_year)

    @cached_property
    def scenarios(self) -> list[ScenarioLine]:
        return [
            ScenarioLine(
                input=group.scenarios[0],
                record=self._records.get(group.name),
                released=self.released_of(group),
                budgets=[self._budget_state(group, response) for response in RESPONSES],
            )
            for group in self.groups
            if group.level == "scenario"
        ]

    @property
    def derived(self) -> list[ScenarioLine]:
        """The scenarios whose frequency follows a source."""
        return [line for line in self.scenarios if line.input.frequency_source]

    @property
    def scenario_assumptions(self) -> dict[str, list[str]]:
        """Each text with the codes of the scenarios that have it."""
        found: dict[str, list[str]] = {}
        for line in self.scenarios:
            if line.record and line.record.assumptions:
                found.setdefault(line.record.assumptions, []).append(line.input.code)
        return found

    def _budget_state(self, group: Group, response: str) -> str:
        if index := self.index(group, Measure(response, SEA_COMPARTMENTS[0])):
            return "1 run" if index.runs == 1 else f"{index.runs:,} runs"
        if response in group.scenarios[0].unsimulated:
            return "not simulated"
        return "outdated" if response in group.scenarios[0].outdated else "missing"

    @cached_property
    def budget_sets(self) -> list[SetLine]:
        stored = BudgetSet.objects.filter(scenario__installation=self.installation).select_related("source")
        by_pk = {each.pk: each for each in stored.defer("data", "source__report").order_by("pk")}
        newest = {(each.scenario_id, RESPONSES[each.response], each.sha256): each for each in by_pk.values()}
        return [
            SetLine(scenario.code, WITH_OR_WITHOUT[response], found, list(_sources(found, by_pk)))
            for scenario in self.total.scenarios
            if (record := self._records.get(scenario.code))
            for response, checksum in scenario.budgets.items()
            if (found := newest.get((record.pk, response, checksum)))
        ]

    @cached_property
    def source_files(self) -> list[SourceFile]:
        """The files behind the installation, its scenarios and their budgets, in the order of loading."""
        files = [self.installation.source, *(line.record.source for line in self.scenarios if line.record)]
        files += [source for line in self.budget_sets for source in line.sources]
        return sorted({file for file in files if file}, key=lambda file: file.pk)

    @property
    def typed_scenarios(self) -> list[str]:
        """Those last entered or edited in the browser, which no file stands behind."""
        return [line.input.code for line in self.scenarios if line.record and not line.record.source_id]

    def curve_charts(self, group: Group | None = None, *, cells: int | None = None) -> list[Chart]:
        """F(m) of the released mass, then of each sea compartment that has budgets. The installation's by default."""
        group = group or self.total
        runs = selectors.runs_by_checksum(group.checksums())
        charts = []
        for compartment, label in COMPARTMENT_LABELS.items():
            series = [
                Series(
                    _series_label(group, measure),
                    curve.mass_t,
                    curve.frequency_per_year,
                    colour=COMPARTMENT_COLOURS[compartment],
                    dashed=measure.response == "yes",
                    low=curve.low_per_year,
                    high=curve.high_per_year,
                    thinned=bool(cells and group.runs_of(measure, runs) > cells),
                )
                for measure in MEASURES
                if measure.compartment == compartment
                and (curve := group.curve(measure, runs, for_drawing=True, cells=cells))
            ]
            if series:
                title = f"{label}: {'total' if group is self.total else group.name}"
                if group.on_generated_weather(Measure("no", compartment)):
                    title += " (generated weather)"
                charts.append(Chart("exceedance", title, "Mass m (t)", "Frequency of m or more (1/year)", series))
        return charts

    @cached_property
    def contribution_chart(self) -> Chart:
        """Each category's share of the released mass and of each sea compartment's EXm."""
        labels = [measure_label(measure) + self._partial(measure) for measure in (RELEASED_MASS, *self.sea_measures)]
        if not self.sea_measures:
            names, indexes = zip(*((line.name, line.released) for line in self.categories), strict=True)
            series = [Series(labels[0], names, list(map(_percent, indexes)))]
            return Chart("bar", "Shares of the expected released mass", "", "Share (%)", series, horizontal=True)
        series = [
            Series(line.name, labels, list(map(_percent, [line.released, *line.indexes]))) for line in self.categories
        ]
        return Chart("stacked_bar", "Shares of the expected mass by category", "", "Share (%)", series, horizontal=True)

    def _partial(self, measure: Measure) -> str:
        return " (incomplete)" if self.total.missing(measure) else ""


def measure_label(measure: Measure) -> str:
    label = COMPARTMENT_LABELS[measure.compartment]
    return label if measure == RELEASED_MASS else f"{label}, {WITH_OR_WITHOUT[measure.response]}"


def _series_label(group: Group, measure: Measure) -> str:
    if measure == RELEASED_MASS:
        return "Released mass"
    covered, count = len(group.covered(measure)), len(group.scenarios)
    label = WITH_OR_WITHOUT[measure.response].capitalize()
    return f"{label} (only {covered} of {count} scenarios)" if covered < count else label


def _percent(index: Index | None) -> float | None:
    return None if index is None or index.share is None else 100 * index.share


def _sources(budget_set: BudgetSet | None, by_pk: dict[int, BudgetSet]) -> Iterator[SourceFile]:
    while budget_set:
        if budget_set.source:
            yield budget_set.source
        budget_set = by_pk.get(budget_set.supersedes_id or 0) if budget_set.inherited_runs else None
