"""The drift runs of an option's response plan, on the start dates and seeds of the installation's study."""

from collections.abc import Iterator

import numpy as np
from django.db.models import QuerySet

from controls.costs import selectors as costs
from controls.costs._types import CostInputs
from controls.options import selectors
from controls.options._names import OPTION_DRIFT
from controls.options._types import OptionDriftInputs, OptionDriftOutput
from controls.options.models import ControlOption
from core.calculations import SplitCalculation, register
from core.files import blobs
from riskcalc.reliability import Floats
from simulation.response.selectors import plan_spec
from simulation.studies import runs
from simulation.studies._types import DriftPart
from simulation.studies.calculations import WithResponse, simulated_scenarios
from simulation.studies.setup import Setup
from spills.budgets.runs import SEA_COMPARTMENTS
from spills.risk.indexes import RELEASED
from spills.scenarios.models import Scenario


def prices_compartments(cost_inputs: CostInputs) -> bool:
    return any(function["compartment"] != RELEASED for function in cost_inputs["functions"])


def masses_t(checksum: str) -> dict[str, Floats]:
    """Of each run, by compartment."""
    table = np.frombuffer(blobs.read(checksum), dtype="<f8").reshape(-1, len(SEA_COMPARTMENTS))
    return dict(zip(SEA_COMPARTMENTS, table.T, strict=True))


@register
class OptionDrift(SplitCalculation[ControlOption, OptionDriftInputs, OptionDriftOutput, DriftPart]):
    """Gives, for each scenario whose response the plan changes, its runs, or None where it leaves no response."""

    name, title = OPTION_DRIFT, "Drift with an option's response plan"
    version = f"1/{WithResponse.version}"
    model = ControlOption
    watches = {**dict.fromkeys([Scenario, *WithResponse.watches, *costs.WATCHES])}

    def subjects(self) -> QuerySet[ControlOption]:
        found = super().subjects().filter(installation__retired=False, installation__study__retired=False)
        return found.filter(response_plan__retired=False).select_related("installation__study", "response_plan")

    def inputs(self, subject: ControlOption) -> OptionDriftInputs:
        site = subject.installation
        if not prices_compartments(costs.cost_inputs(site)):
            return {"scenarios": {}}  # No run could change a cost.
        scenarios = list(simulated_scenarios().filter(installation=site).select_related("oil").order_by("code"))
        codes, _ = selectors.match_codes(subject.scenarios, [each.code for each in scenarios])
        setup, tiers = Setup(site.study, subject.response_plan), {each.tier for each in scenarios}
        offered = {tier: plan_spec(site, tier, subject.response_plan) for tier in tiers}
        changed = {tier for tier in tiers if offered[tier] != plan_spec(site, tier)}
        return {
            "seed": site.study.seed,
            "scenarios": {
                each.code: setup.inputs(each, with_response=True) if offered[each.tier] else None
                for each in scenarios
                if each.code in codes and each.tier in changed
            },
        }

    def parts(self, inputs: OptionDriftInputs) -> list[DriftPart]:
        return [
            {"inputs": own, "times_s": batch, "weight": runs.work(own) * len(batch)}
            for own in filter(None, inputs["scenarios"].values())
            for batch in runs.batches(own)
        ]

    def compute_part(self, spec: DriftPart) -> bytes:
        ensemble = runs.simulate(spec["inputs"], spec["times_s"])
        return np.column_stack([ensemble.masses_t(each) for each in SEA_COMPARTMENTS]).astype("<f8").tobytes()

    def combine(self, inputs: OptionDriftInputs, outputs: Iterator[bytes]) -> OptionDriftOutput:
        return {
            "runs": {
                code: blobs.keep(b"".join([next(outputs) for _ in runs.batches(own)])) if own else None
                for code, own in inputs["scenarios"].items()
            }
        }
