from django.db.models import QuerySet

import riskcalc.escalation
import riskcalc.leaks
import riskcalc.networks
import riskcalc.reliability
from barriers.escalation import analysis, selectors
from barriers.escalation._types import EscalationInputs, EscalationOutput
from barriers.escalation.models import Binding, EscalationModel
from barriers.networks.models import Network, NetworkVersion
from barriers.register.selectors import BARRIER_WATCHES
from core.calculations import Calculation, CalculationName, register
from installations.models import Installation

ESCALATION = CalculationName[EscalationInputs, EscalationOutput]("escalation")


@register
class Escalation(Calculation[Installation, EscalationInputs, EscalationOutput]):
    """Reads the barrier data itself, and not the PFDs' result, since the band needs the posteriors."""

    name = ESCALATION
    title = "Escalation"
    methods = (riskcalc.escalation, riskcalc.leaks, riskcalc.networks, riskcalc.reliability)
    model = Installation
    needs = "It needs `escalation-models`, and `barrier-tests` or `stated-pfds`."
    watches = {
        EscalationModel: "escalation_model",
        Binding: "bindings",
        Network: "escalation_model__network",
        NetworkVersion: "escalation_model__network__current",
        **BARRIER_WATCHES,
    }

    def subjects(self) -> QuerySet[Installation]:
        return selectors.modelled_installations()

    def inputs(self, subject: Installation) -> EscalationInputs:
        return selectors.escalation_inputs(subject)

    def compute(self, inputs: EscalationInputs) -> EscalationOutput:
        return analysis.compute(inputs)
