"""Two installations side by side. Only fresh results give figures."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from barriers.escalation.calculations import ESCALATION
from barriers.escalation.summary import Summary as EscalationSummary
from controls.costs.calculations import EXPECTED_COST
from controls.costs.summary import Summary as CostSummary
from controls.designs.differences import differences
from core import calculations
from core.access import Actor
from core.calculations import CalculationName, Status
from core.drawing.charts import Chart, Series
from core.formatting import as_entered, significant
from core.models import Result
from core.models._contents import Inputs, Output
from core.tables.columns import as_text
from installations.models import Installation
from riskcalc.indexes import RiskCurve
from spills.budgets.selectors import runs_by_checksum
from spills.criteria import judging
from spills.criteria.models import Criterion
from spills.criteria.selectors import ACCEPTANCE
from spills.risk import notices
from spills.risk.calculations import RISK_INDEXES
from spills.risk.indexes import MEASURES, RELEASED_MASS, Measure, groups, stored_indexes
from spills.risk.summary import measure_label

CALCULATIONS: tuple[str, ...] = (RISK_INDEXES, ESCALATION, EXPECTED_COST, ACCEPTANCE)
LARGE_T = (100, 1000, 10_000)
COLOURS = ("#15181c", "#d9730d")
Figure = tuple[str, str, str]  # Section, item and unit.


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


@dataclass(frozen=True)
class Line:
    section: str
    item: str
    unit: str
    first: Any
    second: Any
    entered: bool = False

    @property
    def difference(self) -> float | None:
        return self.second - self.first if is_number(self.first) and is_number(self.second) else None

    @property
    def change(self) -> str:
        if self.entered or self.difference is None:
            return ""
        if abs(self.difference) <= 1e-9 * abs(self.first):
            return "same"
        return f"{100 * self.difference / self.first:+,.1f} %" if self.first else "up from 0"

    @property
    def shown(self) -> list[str]:
        number = as_entered if self.entered else significant
        return [number(each) if is_number(each) else as_text(each) or "–" for each in (self.first, self.second)]


class Side:
    def __init__(self, installation: Installation) -> None:
        self.installation = installation
        self.statuses: dict[str, Status] = {
            name: found for name in CALCULATIONS if (found := calculations.status(name, installation))
        }
        self.results = {name: each.result for name, each in self.statuses.items() if each.result}

    def _result(self, name: CalculationName[Inputs, Output]) -> Result[Inputs, Output] | None:
        return self.results.get(name)

    @cached_property
    def curves(self) -> dict[Measure, RiskCurve]:
        if (risk := self._result(RISK_INDEXES)) is None:
            return {}
        whole = groups(risk.inputs)[0]
        runs = runs_by_checksum(whole.checksums())
        return {each: curve for each in MEASURES if (curve := whole.curve(each, runs, for_drawing=True))}

    def figures(self) -> Iterator[tuple[Figure, Any]]:
        if risk := self._result(RISK_INDEXES):
            indexes = [each for each in stored_indexes(risk.output) if each.level == "installation"]
            yield ("Spills", "Spill frequency", "1/year"), indexes[0].spill_frequency_per_year
            released = groups(risk.inputs)[0].curve(RELEASED_MASS, {})
            for mass_t in LARGE_T:
                yield ("Spills", f"Frequency of {mass_t:,} t or more", "1/year"), released and released.at(mass_t)
            for each in indexes:
                # Totals that lack different scenarios get lines of their own, and so no difference.
                label = measure_label(Measure(each.response, each.compartment))
                if each.missing:
                    label += f" (lacks {notices.listed(each.missing)})"
                yield ("EXm", label, "t/year"), each.expected_t_per_year
        if (escalation := self._result(ESCALATION)) and (year := EscalationSummary(escalation).latest):
            yield ("Escalation", f"Probability in {year.year}", "per leak"), year.values["probability"]
            yield ("Escalation", f"Frequency in {year.year}", "1/year"), year.values["frequency_per_year"]
        if priced := self._result(EXPECTED_COST):
            cost = CostSummary(priced)
            for label, case in (("Expected cost", cost.without), ("Expected cost with response", cost.with_response)):
                if case:
                    item = label if case["complete"] else f"{label} (incomplete)"
                    yield ("Cost", item, "USD/year"), case["usd_per_year"]
            yield ("Cost", "Cost functions", ""), "; ".join(each["title"] for each in cost.functions)
        if acceptance := self._result(ACCEPTANCE):
            for verdict in judging.stored(acceptance.output):
                yield ("Criteria", f"{verdict.criterion.title}, set by {verdict.criterion.set_by}", ""), verdict.label

    def notices(self) -> list[str]:
        found = [
            f"{each.calculation.title} left out. {each.error or 'It is being computed from changed inputs.'}"
            for each in self.statuses.values()
            if not each.fresh
        ]
        if risk := self._result(RISK_INDEXES):
            found += notices.notices(risk)
        if escalation := self._result(ESCALATION):
            found += EscalationSummary(escalation).notices
        if priced := self._result(EXPECTED_COST):
            found += CostSummary(priced).notices
        own = Criterion.objects.active().filter(installation=self.installation)
        found += [f'The criterion "{each}" is set for {self.installation} alone, and judges no other.' for each in own]
        return list(dict.fromkeys(found))


class Comparison:
    """The caller checks that the actor may see both."""

    def __init__(self, first: Installation, second: Installation, actor: Actor) -> None:
        self.first, self.second, self.actor = first, second, actor
        self.sides = Side(first), Side(second)

    @property
    def statuses(self) -> list[Status]:
        return [each for side in self.sides for each in side.statuses.values()]

    @cached_property
    def figures(self) -> list[Line]:
        first, second = (dict(side.figures()) for side in self.sides)
        keys = list(first | second)
        sections = [key[0] for key in keys]
        keys.sort(key=lambda key: sections.index(key[0]))
        return [Line(*key, first.get(key), second.get(key)) for key in keys]

    @cached_property
    def inputs(self) -> list[Line]:
        found = differences(self.first, self.second, self.actor)
        return [Line(each.table, each.item, "", each.first, each.second, entered=True) for each in found]

    @cached_property
    def notices(self) -> list[str]:
        first, second = (side.notices() for side in self.sides)
        return [
            *(f"{'Both' if each in second else self.first}: {each}" for each in first),
            *(f"{self.second}: {each}" for each in second if each not in first),
        ]

    @cached_property
    def charts(self) -> list[Chart]:
        charts = []
        for measure in MEASURES:
            series = [
                Series(str(side.installation), curve.mass_t, curve.frequency_per_year, colour=colour, dashed=dashed)
                for side, colour, dashed in zip(self.sides, COLOURS, (False, True), strict=True)
                if (curve := side.curves.get(measure)) and curve.mass_t.any()
            ]
            if series:
                charts.append(Chart("exceedance", measure_label(measure), "Mass m (t)", "F(m) (1/year)", series))
        return charts
