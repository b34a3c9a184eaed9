from dataclasses import replace
from typing import Any, cast

from django.db.models import Prefetch, QuerySet

import riskcalc.costs
import riskcalc.indexes
from controls.costs import pricing, selectors
from controls.costs._types import ExpectedCostInputs, ExpectedCostOutput, PricedScenario, StoredLine
from core.calculations import Calculation, CalculationName, register, require
from installations.models import Installation
from simulation.studies.models import Study
from spills.budgets.selectors import runs_by_checksum
from spills.risk._types import StoredScenario
from spills.risk.calculations import RISK_INDEXES
from spills.risk.indexes import RELEASED, RESPONSES, ScenarioInput, groups
from spills.risk.notices import frequency_notices, study_notices
from spills.risk.selectors import assessed_installations
from spills.scenarios.models import Scenario

EXPECTED_COST = CalculationName[ExpectedCostInputs, ExpectedCostOutput]("expected-cost")
PRICED = ("code", "category", "frequency_per_year", "rate_t_per_day", "duration_h", "budgets", "outdated")


@register
class ExpectedCost(Calculation[Installation, ExpectedCostInputs, ExpectedCostOutput]):
    """Its inputs hold only the functions that are chosen, and budgets only where one of those needs them."""

    name, title = EXPECTED_COST, "Expected cost"
    methods = (riskcalc.costs, riskcalc.indexes)
    model = Installation
    needs = "It needs `scenarios`."
    watches = {RISK_INDEXES: "pk", Scenario: "scenarios", **selectors.WATCHES}
    unwatched = {Study: "The subjects are those of the risk indexes, whose `has_study` is not used here."}

    def subjects(self) -> QuerySet[Installation]:
        scenarios = Prefetch("scenarios", Scenario.objects.active().select_related("oil"), "priced_scenarios")
        return assessed_installations().prefetch_related(None).prefetch_related(scenarios)

    def inputs(self, subject: Any) -> ExpectedCostInputs:
        scenarios = groups(require(RISK_INDEXES, subject).inputs)[0].scenarios
        costs = selectors.cost_inputs(subject)
        oils = {each.code: each.oil.name for each in subject.priced_scenarios}
        frozen: list[PricedScenario] = []
        used, by_fate = [], []
        for scenario in scenarios:
            chosen = pricing.functions_for(pricing.scenario_spill(scenario, oils[scenario.code], {}), costs)
            needs_runs = any(each["compartment"] != RELEASED for each in chosen)
            narrow = replace(scenario, category="", outdated=[], budgets=scenario.budgets if needs_runs else {})
            frozen.append({"oil": oils[scenario.code], "scenario": _priced_part(narrow)})
            used += chosen
            if needs_runs:
                by_fate.append(scenario)
        functions = [each for each in costs["functions"] if each in used]
        return {
            "scenarios": frozen,
            "costs": costs | {"functions": functions, "outlines": []},
            "notices": frequency_notices(scenarios) + study_notices(by_fate),
        }

    def compute(self, inputs: ExpectedCostInputs) -> ExpectedCostOutput:
        scenarios = [(ScenarioInput(**each["scenario"]), each["oil"]) for each in inputs["scenarios"]]
        runs = runs_by_checksum(sha for scenario, _ in scenarios for sha in scenario.budgets.values())
        responds = any("yes" in scenario.budgets for scenario, _ in scenarios)
        output: ExpectedCostOutput = {}
        for response in RESPONSES if responds else RESPONSES[:1]:
            cost = pricing.cost_of(
                [pricing.scenario_spill(*each, runs, response) for each in scenarios], inputs["costs"]
            )
            output[response] = {
                "usd_per_year": cost.usd_per_year,
                "complete": cost.complete,
                "notices": [*cost.notices, *inputs["notices"]],
                "functions": cost.functions,
                "lines": [_stored(line, cost.functions) for line in cost.lines],
            }
        return output


def _priced_part(scenario: ScenarioInput) -> StoredScenario:
    return cast(StoredScenario, {name: getattr(scenario, name) for name in PRICED})


def _stored(line: pricing.Line, functions: list[pricing.Function]) -> StoredLine:
    return {
        "scenario": line.spill.label,
        "oil": line.spill.oil,
        "frequency_per_year": line.spill.frequency_per_year,
        "released_t": line.spill.mass_t,
        "function": functions.index(line.function),
        "usd_per_spill": line.usd_per_spill,
        "usd_per_year": line.usd_per_year,
    }
