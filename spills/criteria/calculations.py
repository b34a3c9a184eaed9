from django.db.models import QuerySet

import riskcalc.criteria
import riskcalc.indexes
from barriers.escalation.calculations import ESCALATION
from barriers.escalation.models import EscalationModel
from core.calculations import Calculation, register
from core.models import Organisation
from installations.models import Installation
from spills.budgets.runs import Runs
from spills.budgets.selectors import runs_by_checksum
from spills.criteria import judging, selectors, services
from spills.criteria._types import AcceptanceInputs, AcceptanceOutput, AcceptanceResult
from spills.criteria.models import Breach, Criterion, SeverityClass
from spills.risk.indexes import RELEASED
from spills.scenarios.models import Scenario


def runs_of(inputs: AcceptanceInputs) -> dict[str, Runs]:
    """Read only if some criterion is about a sea compartment."""
    group = judging.total(inputs)
    at_sea = any(each["compartment"] not in ("", RELEASED) for each in inputs["criteria"])
    return runs_by_checksum(group.checksums()) if group and at_sea else {}


@register
class Acceptance(Calculation[Installation, AcceptanceInputs, AcceptanceOutput]):
    name, title = selectors.ACCEPTANCE, "Acceptance criteria"
    methods = (riskcalc.criteria, riskcalc.indexes)
    model = Installation
    needs = "It needs `criteria`, and `scenarios` or `escalation-models`."
    watches = {
        Criterion: None,
        SeverityClass: None,
        Organisation: None,
        Scenario: "scenarios",
        EscalationModel: "escalation_model",
        "risk-indexes": "pk",
        ESCALATION: "pk",
    }
    unwatched = {Breach: "Only this calculation writes breaches, for a subject that it has just computed."}

    def subjects(self) -> QuerySet[Installation]:
        return selectors.judged_installations()

    def inputs(self, subject: Installation) -> AcceptanceInputs:
        return selectors.acceptance_inputs(subject)

    def compute(self, inputs: AcceptanceInputs) -> AcceptanceOutput:
        return {"verdicts": [each._stored() for each in judging.judge(inputs, runs_of(inputs))]}

    def store(self, subject: Installation, result: AcceptanceResult) -> None:
        services.record_breaches(installation=subject, verdicts=judging.stored(result.output))
