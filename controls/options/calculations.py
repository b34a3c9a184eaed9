"""The rankings. Drift runs and ship model runs are results of their own, so that a new price repeats neither."""

from dataclasses import replace

from django.db.models import Exists, OuterRef, QuerySet

import riskcalc._option_sets
import riskcalc._scaled_costs
import riskcalc.costs
import riskcalc.escalation
import riskcalc.indexes
import riskcalc.networks
import riskcalc.options
import riskcalc.reliability
import riskcalc.shipping
from controls.costs import selectors as costs
from controls.costs._types import CostInputs
from controls.options import drift, installations, sea_areas, selectors
from controls.options._names import AREA_RANKING, AREA_RUNS, OPTION_DRIFT, RANKING
from controls.options._types import (
    AreaRankingInputs,
    InstallationOption,
    Limits,
    MeasureRunsInputs,
    MeasureRunsOutput,
    PlanEffect,
    Rankable,
    RankedScenario,
    RankingInputs,
    RankingOutput,
)
from controls.options.models import AreaOption, ControlOption, Thresholds
from core._json_rows import json_row
from core.calculations import Calculation, register, require
from core.errors import InputError
from installations.models import Installation, SeaArea
from shipping.parameters.models import ShippingScenario
from shipping.risk import baseline
from shipping.risk import selectors as ships
from shipping.risk.calculations import SHIP_MODEL, SHIP_SPILLS, ShipModel
from simulation.response.models import Plan
from simulation.studies.models import Study
from spills.risk.calculations import RISK_INDEXES
from spills.risk.indexes import ScenarioInput
from spills.risk.notices import study_notices
from spills.scenarios.models import Scenario

NO_SCENARIOS = "There are no spill scenarios, so only the entered fatalities and other benefits count."


def _thresholds(place: selectors.Place) -> Limits:
    found = selectors.thresholds(place)
    return {"fatality_usd": found["fatality_usd"].value, "cats_usd_per_t": found["cats_usd_per_t"].value}


def _mark_bounded_search(inputs: Rankable) -> None:
    """Release 0.2.0 stored no sets for these. The mark makes its results stale, and leaves all smaller ones fresh."""
    if riskcalc.options.count_sets([each["group"] for each in inputs["options"]]) > riskcalc.options.MAX_SETS:
        inputs["bounded_search"] = True


def _scenario(scenario: ScenarioInput, oil: str, *, with_budgets: bool) -> RankedScenario:
    return {
        "code": scenario.code,
        "oil": oil,
        "frequency_per_year": scenario.frequency_per_year,
        "frequency_basis": scenario.frequency_basis,
        "released_t": scenario.released_t,
        "budgets": scenario.budgets if with_budgets else {},
        "simulated": with_budgets and scenario.simulated and not scenario.unsimulated,
    }


def _notices(scenarios: list[ScenarioInput], *, with_budgets: bool) -> list[str]:
    found = [notice for each in scenarios for notice in each.frequency_assumed] if scenarios else [NO_SCENARIOS]
    if with_budgets and any(each.generated_weather for each in scenarios):
        found.append("The costs of compartments rest on generated weather.")
    if with_budgets and (assumed := dict.fromkeys(name for each in scenarios for name in each.assumed)):
        found.append(f"The drift runs assume {'; '.join(assumed)}.")
    if with_budgets:  # What is left to say: failed simulations, and oil that left the domain.
        found += study_notices([replace(each, generated_weather=False, assumed=()) for each in scenarios])
    return list(dict.fromkeys(found))


def _plan(option: ControlOption, simulated: list[str]) -> PlanEffect:
    found: PlanEffect = {"plan": bool(option.response_plan), "plan_problem": "", "runs": {}}
    if option.response_plan and option.response_plan.retired:
        found["plan_problem"] = "Its response plan is retired, and is not evaluated."
    elif option.response_plan and simulated:
        runs = require(OPTION_DRIFT, option).output["runs"]
        found["runs"] = {code: checksum for code, checksum in runs.items() if code in simulated}
    return found


def _given(value: float | None, option: ControlOption, column: str) -> float:
    if value is None:
        raise InputError(f"{option} has no {column}. Give one in control-options.")
    return value


def _option(option: ControlOption, scenarios: list[RankedScenario], prices: CostInputs) -> InstallationOption:
    codes, lost = selectors.match_codes(option.scenarios, [each["code"] for each in scenarios])
    area = option.to_area
    places = [area.name, *(name for name in costs.areas_around(area, prices) if name != area.name)] if area else []
    return {
        **selectors.frozen(option),
        "codes": codes,
        "lost": lost,
        "pfd": json_row(option.barrier, _given(option.pfd, option, "pfd")) if option.barrier else None,
        "oil": json_row(option.to_oil.name, _given(option.oil_share, option, "oil_share")) if option.to_oil else None,
        "area": json_row(places, _given(option.area_share, option, "area_share")) if area else None,
        **_plan(option, [each["code"] for each in scenarios if each["simulated"]]),
    }


@register
class Ranking(Calculation[Installation, RankingInputs, RankingOutput]):
    name, title = RANKING, "Control ranking"
    methods = (
        riskcalc._option_sets,
        riskcalc._scaled_costs,
        riskcalc.costs,
        riskcalc.escalation,
        riskcalc.indexes,
        riskcalc.networks,
        riskcalc.options,
        riskcalc.reliability,
    )
    revision = 2
    model = Installation
    needs = "It needs `scenarios` and `control-options`."
    watches = {
        RISK_INDEXES: "pk",
        OPTION_DRIFT: "control_options",
        ControlOption: "control_options",
        Scenario: "scenarios",
        Plan: "response_plans",
        Study: "study",
        Thresholds: None,
        **costs.WATCHES,
    }

    def subjects(self) -> QuerySet[Installation]:
        return super().subjects().filter(Exists(ControlOption.objects.active().filter(installation=OuterRef("pk"))))

    def inputs(self, subject: Installation) -> RankingInputs:
        oils = dict(Scenario.objects.active().filter(installation=subject).values_list("code", "oil__name"))
        found = [ScenarioInput(**each) for each in require(RISK_INDEXES, subject).inputs["scenarios"]] if oils else []
        prices = costs.cost_inputs(subject)
        with_budgets = drift.prices_compartments(prices)
        scenarios = [_scenario(each, oils[each.code], with_budgets=with_budgets) for each in found]
        inputs: RankingInputs = {
            **_thresholds(subject),
            "options": [_option(option, scenarios, prices) for option in selectors.options_of(subject)],
            "scenarios": scenarios,
            "costs": prices,
            "notices": _notices(found, with_budgets=with_budgets),
        }
        _mark_bounded_search(inputs)
        return inputs

    def compute(self, inputs: RankingInputs) -> RankingOutput:
        return installations.compute(inputs)


def _with_options(areas: QuerySet[SeaArea]) -> QuerySet[SeaArea]:
    return areas.filter(Exists(AreaOption.objects.active().filter(sea_area=OuterRef("pk"))))


@register
class MeasureRuns(Calculation[SeaArea, MeasureRunsInputs, MeasureRunsOutput]):
    name, title, version = AREA_RUNS, "Ship model with the options' measures", f"1/{ShipModel.version}"
    model = SeaArea
    watches = {AreaOption: "control_options", SHIP_MODEL: None, **dict.fromkeys(ShipModel.watches)}

    def subjects(self) -> QuerySet[SeaArea]:
        return _with_options(super().subjects())

    def inputs(self, subject: SeaArea) -> MeasureRunsInputs:
        offered = [option for option in selectors.options_of(subject) if option.measure]
        groups = [selectors.frozen(option)["group"] for option in offered]
        return {**sea_areas.measure_inputs(offered, groups), "model": require(SHIP_MODEL, baseline.required()).inputs}

    def compute(self, inputs: MeasureRunsInputs) -> MeasureRunsOutput:
        runs = [json_row(members, sea_areas.run_model(inputs, members)) for members in inputs["sets"]]
        return {"runs": runs, "rules": inputs["rules"], "complete": inputs["complete"]}


@register
class AreaRanking(Calculation[SeaArea, AreaRankingInputs, RankingOutput]):
    name, title = AREA_RANKING, "Sea area ranking"
    methods = (
        riskcalc._option_sets,
        riskcalc._scaled_costs,
        riskcalc.costs,
        riskcalc.indexes,
        riskcalc.options,
        riskcalc.shipping,
    )
    model = SeaArea
    needs = "It needs `sea-areas` and `sea-area-options`."
    watches = {
        AreaOption: "control_options",
        AREA_RUNS: "pk",
        SHIP_SPILLS: None,
        ShippingScenario: None,
        Thresholds: None,
        **costs.WATCHES,
    }

    def subjects(self) -> QuerySet[SeaArea]:
        return _with_options(super().subjects())

    def inputs(self, subject: SeaArea) -> AreaRankingInputs:
        if not subject.outline:
            raise InputError(f"{subject} has no outline, so its spills cannot be counted.")
        today, changed = require(SHIP_SPILLS, baseline.required()).output, require(AREA_RUNS, subject).output
        rules = iter(changed["rules"])
        inputs: AreaRankingInputs = {
            **_thresholds(subject),
            "options": [
                {**selectors.frozen(option), "rule": next(rules) if option.measure else None}
                for option in selectors.options_of(subject)
            ],
            "outline": subject.outline,
            "runs": [json_row(list[int](), today["sources"]), *changed["runs"]],
            "complete": changed["complete"],
            "calibration": {kind: each["factor"] for kind, each in today["calibration"].items()},
            "costs": costs.cost_inputs(subject),
            "notices": ships.notices(today),
        }
        _mark_bounded_search(inputs)
        return inputs

    def compute(self, inputs: AreaRankingInputs) -> RankingOutput:
        return sea_areas.compute(inputs)
