from django.db.models import QuerySet

import riskcalc.shipping
from core.calculations import Calculation, CalculationName, register
from installations.models import Installation
from riskcalc.shipping.parameters import Parameters
from riskcalc.shipping.sites.objects import Traffic
from shipping.parameters import selectors as parameters
from shipping.parameters.models import ShippingScenario
from shipping.sites import selectors
from shipping.sites._types import ImpactInputs, ImpactOutput
from shipping.sites.assessment import assess_installation
from shipping.sites.models import ShipExposure
from shipping.traffic import selectors as traffic

SHIP_IMPACT = CalculationName[ImpactInputs, ImpactOutput]("ship-impact")
# What a platform's ship impact reads: not the struck ship's spills, nor those from operation.
_PARAMETERS = ("object.causation_probability", "object.influence_distance_m", "object.uniform_share", "platform.")


@register
class ShipImpact(Calculation[Installation, ImpactInputs, ImpactOutput]):
    """Collisions with an operator's installation, and its spills, in the baseline scenario's traffic."""

    name = SHIP_IMPACT
    title = "Ship impact"
    methods = (riskcalc.shipping,)
    model = Installation
    needs = "It needs `ship-exposure`; passing vessels also need `traffic`."
    watches = {
        ShipExposure: "ship_exposure",
        ShippingScenario: None,
        **parameters.PARAMETER_WATCHES,
        **traffic.WATCHES,
    }

    def subjects(self) -> QuerySet[Installation]:
        return selectors.exposed_installations()

    def inputs(self, subject: Installation) -> ImpactInputs:
        baseline = parameters.baseline()
        year = baseline.traffic_year if baseline else parameters.DEFAULT_YEAR
        values = parameters.parameter_inputs(_PARAMETERS)
        return {
            "exposure": selectors.exposure_inputs(subject),
            "year": year,
            "traffic": traffic.traffic_inputs(year),
            "parameters": {name: value for name, value in values.items() if not name.startswith("platform.operation.")},
        }

    def compute(self, inputs: ImpactInputs) -> ImpactOutput:
        passing = Traffic(*traffic.net_and_flows(inputs["traffic"])) if inputs["traffic"] else None
        return assess_installation(inputs["exposure"], passing, Parameters(inputs["parameters"]))
