from django.db.models import QuerySet

import riskcalc.leaks
import riskcalc.reliability
from barriers.register import assessment, selectors
from barriers.register._types import BarrierInputs, BarrierOutput, LeakInputs, LeakOutput
from core.calculations import Calculation, CalculationName, register
from installations.models import Installation

BARRIER_PFD = CalculationName[BarrierInputs, BarrierOutput]("barrier-pfd")
LEAK_FREQUENCY = CalculationName[LeakInputs, LeakOutput]("leak-frequency")
SEED = 1


@register
class BarrierPfd(Calculation[Installation, BarrierInputs, BarrierOutput]):
    name, title = BARRIER_PFD, "Barrier PFDs"
    methods = (riskcalc.reliability,)
    model = Installation
    needs = "It needs `barrier-tests` or `stated-pfds`; a system needs `barrier-systems` and `barrier-members`."
    watches = selectors.BARRIER_WATCHES

    def subjects(self) -> QuerySet[Installation]:
        return selectors.installations_with_barriers()

    def inputs(self, subject: Installation) -> BarrierInputs:
        return {**selectors.barrier_inputs(subject), "required": selectors.requirements(subject), "seed": SEED}

    def compute(self, inputs: BarrierInputs) -> BarrierOutput:
        return assessment.assess_barriers(inputs)


@register
class LeakFrequency(Calculation[Installation, LeakInputs, LeakOutput]):
    name, title = LEAK_FREQUENCY, "Leak frequency"
    methods = (riskcalc.leaks,)
    model = Installation
    needs = "It needs `leak-history` or `stated-leaks`."
    watches = selectors.LEAK_WATCHES

    def subjects(self) -> QuerySet[Installation]:
        return selectors.installations_with_leaks()

    def inputs(self, subject: Installation) -> LeakInputs:
        return selectors.leak_inputs(subject)

    def compute(self, inputs: LeakInputs) -> LeakOutput:
        return assessment.assess_leaks(inputs)
