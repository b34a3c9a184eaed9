"""Three steps, so that new history moves the factors and the figures without running the model again."""

from dataclasses import asdict
from typing import cast

from django.db.models import Exists, Q, QuerySet

import riskcalc.rates
import riskcalc.shipping
from accidents import selectors as history
from core.calculations import Calculation, CalculationName, register, require
from core.errors import InputError
from installations import areas
from installations.models import SeaArea
from riskcalc.shipping import model
from riskcalc.shipping.causes.groundings import Area
from riskcalc.shipping.causes.hazards import Situation
from riskcalc.shipping.outflow.collision import SpillFractions
from riskcalc.shipping.parameters import Parameters
from riskcalc.shipping.sites.platforms import Platform
from riskcalc.shipping.sites.transfers import TransferSite
from riskcalc.shipping.sites.windfarms import WindFarm
from shipping.parameters import selectors as parameters
from shipping.parameters._types import (
    MeasureInputs,
)
from shipping.parameters.models import ShippingScenario
from shipping.risk import baseline, stored
from shipping.risk._types import (
    CalibrationFactor,
    HistoryInputs,
    HistoryOutput,
    ShipModelInputs,
    ShipModelOutput,
    ShipSpillsData,
    TypeComparison,
)
from shipping.risk.models import Calibration
from shipping.sites import selectors as sites
from shipping.sites._types import (
    SiteInputs,
)
from shipping.traffic import selectors as traffic
from shipping.traffic._types import TrafficInputs

SHIP_MODEL = CalculationName[ShipModelInputs, ShipModelOutput]("ship-model")
MODEL_HISTORY = CalculationName[HistoryInputs, HistoryOutput]("model-history")
SHIP_SPILLS = CalculationName[ShipSpillsData, ShipSpillsData]("ship-spills")
SITE_KINDS = {"transfers": TransferSite, "platforms": Platform, "wind_farms": WindFarm}  # For users' programs.


def _sites(found: SiteInputs) -> list[model.Site]:
    return [
        *(TransferSite(**row) for row in found["transfers"]),
        *(Platform(**row) for row in found["platforms"]),
        *(WindFarm(**row) for row in found["wind_farms"]),
    ]


def _comparison(found: model.Comparison) -> TypeComparison:
    return cast(TypeComparison, asdict(found))


def _situation(measures: MeasureInputs, traffic_of_year: TrafficInputs | None) -> Situation:
    if not traffic_of_year:
        return Situation.from_data(measures)
    net, flows = traffic.net_and_flows(traffic_of_year)
    return Situation.from_data(measures, net, flows) if len(flows) else Situation.from_data(measures)


@register
class ShipModel(Calculation[ShippingScenario, ShipModelInputs, ShipModelOutput]):
    """Before calibration."""

    name, title = SHIP_MODEL, "Ship accident model"
    methods = (riskcalc.shipping,)
    revision = 2
    model = ShippingScenario
    watches = {**parameters.WATCHES, **traffic.WATCHES, **sites.WATCHES}

    def prepare(self) -> None:
        baseline.ensure()

    def inputs(self, subject: ShippingScenario) -> ShipModelInputs:
        measures, grounding = parameters.measure_inputs(subject), parameters.grounding_inputs()
        found: ShipModelInputs = {
            "parameters": parameters.parameter_inputs(),
            "measures": measures,
            "traffic": traffic.traffic_inputs(subject.traffic_year),
            "sites": sites.site_inputs(subject.traffic_year),
            "grounding": grounding,
            "fractions": parameters.spill_fraction_inputs(),
        }
        # Observed grounding rates hold the effect of the baseline's measures, which the model first takes out.
        if grounding and (before := parameters.measure_inputs()) != measures:
            found["baseline_measures"] = before
            if before["year"] != measures["year"]:
                found["baseline_traffic"] = traffic.traffic_inputs(before["year"])
        return found

    def compute(self, inputs: ShipModelInputs) -> ShipModelOutput:
        situation, before = _situation(inputs["measures"], inputs["traffic"]), None
        if "baseline_traffic" in inputs:
            before = _situation(inputs["baseline_measures"], inputs["baseline_traffic"])
        elif "baseline_measures" in inputs:
            before = Situation.from_data(inputs["baseline_measures"], situation.net, situation.flows)
        outcome = model.assess(
            situation,
            Parameters(inputs["parameters"]),
            sites=_sites(inputs["sites"]),
            areas=[Area.from_data(each) for each in inputs["grounding"]],
            fractions=[SpillFractions(**each) for each in inputs["fractions"]],
            baseline=before,
        )
        flows = inputs["traffic"]
        return {
            "sources": stored.keep(outcome.sources),
            "year": situation.year,
            "not_assessed": outcome.not_assessed,
            "sites_without_traffic": outcome.sites_without_traffic,
            "sites_off_lanes": outcome.sites_off_lanes,
            "assumed_parameters": outcome.assumed_parameters,
            "assumed_sites": inputs["sites"]["assumed"],
            "assumed_ships": bool(flows and flows["assumed"]),
            "illustrative": bool(flows and flows["illustrative"]),
            "unrouted_miles_per_year": sum(each["assumed_miles_per_year"] for each in outcome.grounding_areas),
        }


@register
class ModelHistory(Calculation[SeaArea, HistoryInputs, HistoryOutput]):
    """The baseline's accidents inside an outline, against those observed there."""

    name, title = MODEL_HISTORY, "Model against history"
    methods = (riskcalc.rates, riskcalc.shipping)
    model = SeaArea
    needs = "It needs `sea-areas` with an outline, `accidents` or `published-accidents`, and `traffic`."
    watches = {**history.WATCHES, ShippingScenario: None, SHIP_MODEL: None}

    def subjects(self) -> QuerySet[SeaArea]:
        baselines = ShippingScenario.objects.active().filter(Q(baseline=True) | Q(name=parameters.DEFAULT_SCENARIO))
        return super().subjects().exclude(outline="").filter(Exists(baselines))

    def inputs(self, subject: SeaArea) -> HistoryInputs:
        observed = history.observed(subject)
        if observed is None:
            return {"observed": None}
        modelled = require(SHIP_MODEL, baseline.required()).output
        return {
            "observed": {
                "basis": observed["basis"],
                "source": observed["source"],
                "years": observed["years"],
                "accidents": observed["accidents"],
                "notes": observed["notes"],
            },
            "outline": subject.outline,
            "sources": modelled["sources"],
            "partial": modelled["illustrative"] or modelled["unrouted_miles_per_year"] > 0,
        }

    def compute(self, inputs: HistoryInputs) -> HistoryOutput:
        if inputs["observed"] is None:
            return {"observed": None, "comparisons": []}
        observed, sources = inputs["observed"], stored.read(inputs["sources"])
        inside = areas.contains(SeaArea(outline=inputs["outline"]), sources.latitude, sources.longitude)
        found = model.compare(model.take(sources, inside), model.History(observed["accidents"], len(observed["years"])))
        return {
            "observed": observed,
            "partial": inputs["partial"],
            "comparisons": [_comparison(each) for each in found],
        }


def _factor(switch: Calibration) -> CalibrationFactor:
    area, advice = switch.sea_area, "Switch it off in the table calibrations."
    output = None if area.retired or not area.outline else require(MODEL_HISTORY, area).output
    if output is None or output["observed"] is None:
        raise InputError(f"{switch}: {area} is retired, or lacks an outline or an accident history. {advice}")
    try:
        factor = model.factor_of([model.Comparison(**each) for each in output["comparisons"]], switch.accident_type)
    except ValueError as error:
        raise InputError(f"{area}: {error} {advice}") from None
    return {"factor": factor, "sea_area": area.name, "basis": output["observed"]["basis"]}


@register
class ShipSpills(Calculation[ShippingScenario, ShipSpillsData, ShipSpillsData]):
    """The model's output, with the calibration factors that are switched on. Read it with ``selectors.sources_of``."""

    name, title = SHIP_SPILLS, "Ship spill frequencies"
    revision = 1
    model = ShippingScenario
    needs = "It needs `traffic`, `grounding-areas`, `transfer-sites`, `platforms` or `wind-farms`."
    watches = {SHIP_MODEL: "pk", MODEL_HISTORY: None, Calibration: None, SeaArea: None}

    def inputs(self, subject: ShippingScenario) -> ShipSpillsData:
        modelled = require(SHIP_MODEL, subject)
        switches = Calibration.objects.active().filter(apply=True).select_related("sea_area")
        calibration = {switch.accident_type: _factor(switch) for switch in switches}
        return {**modelled.output, "model_fingerprint": modelled.fingerprint, "calibration": calibration}

    def compute(self, inputs: ShipSpillsData) -> ShipSpillsData:
        return inputs
