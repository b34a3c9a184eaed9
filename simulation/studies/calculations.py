"""Each scenario's runs. Those without response have their own calculation, which no change of a plan touches."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, ClassVar

import numpy as np
from django.db.models import Exists, OuterRef, Prefetch, QuerySet

import riskcalc.drift
import riskcalc.ensemble
import riskcalc.metocean
import riskcalc.oils
import riskcalc.starts
from core.calculations import CalculationName, SplitCalculation, State, register, statuses
from core.files import blobs
from core.models import Audited
from installations.models import Installation
from riskcalc.ensemble import Ensemble, join
from simulation.coastal.models import CoastalPoint
from simulation.metocean import selectors as metocean
from simulation.response import selectors as plans
from simulation.response.models import PlanResource
from simulation.studies import _estimate, runs
from simulation.studies._types import (
    DriftInputs,
    DriftOutput,
    DriftPart,
    DriftResult,
    DriftStatus,
)
from simulation.studies.models import Study
from simulation.studies.setup import Setup
from spills.budgets.models import BudgetSet
from spills.budgets.runs import RUN, SEA_COMPARTMENTS, Runs, checksum
from spills.budgets.selectors import loaded_sets, same_basis
from spills.budgets.services import store_budget_set
from spills.budgets.simulated import Found, Simulated, Simulator, simulators
from spills.oils.models import Oil
from spills.scenarios.models import Scenario

DRIFT = {
    False: CalculationName[DriftInputs, DriftOutput]("drift-without-response"),
    True: CalculationName[DriftInputs, DriftOutput]("drift-with-response"),
}


def _setup(scenario: Scenario) -> Setup:
    """Kept on the installation, which the scenarios of one query share, and so never outlives that query."""
    site: Any = scenario.installation
    known: dict[str, Setup] = vars(site)
    if "drift_setup" not in known:
        known["drift_setup"] = Setup(site.study)
    return known["drift_setup"]


def simulated_scenarios() -> QuerySet[Scenario]:
    """Those in force that have no current budgets from a file."""
    from_files = loaded_sets().filter(same_basis(), scenario=OuterRef("pk"))
    found: QuerySet[Scenario] = Scenario.objects.active().filter(~Exists(from_files), installation__retired=False)
    return found


def _budgets(ensemble: Ensemble) -> Runs:
    budgets = np.empty(ensemble.runs, dtype=RUN)
    budgets["start"] = ensemble.starts_s.astype("M8[s]")
    for compartment in SEA_COMPARTMENTS:
        budgets[compartment] = ensemble.masses_t(compartment) + 0.0
    return budgets


@register
class WithoutResponse(SplitCalculation[Scenario, DriftInputs, DriftOutput, DriftPart]):
    name = DRIFT[False]
    title = "Drift without response"
    methods = (riskcalc.drift, riskcalc.ensemble, riskcalc.metocean, riskcalc.oils, riskcalc.starts)
    model = Scenario
    response: ClassVar[bool] = False
    shows_prefetched = True
    watches: ClassVar[Mapping[type[Audited] | str, str | None]] = {
        Installation: "installation",
        Study: "installation__study",
        Oil: "oil",
        BudgetSet: "budget_sets",
        CoastalPoint: None,
        **dict.fromkeys(metocean.WATCHES),
    }

    def subjects(self) -> QuerySet[Scenario]:
        sites = Installation.objects.select_related(
            "study__wind", "study__current", "study__coastline", "study__depth_grid"
        )
        found = simulated_scenarios().filter(installation__study__retired=False)
        return found.prefetch_related("oil", Prefetch("installation", sites))

    def inputs(self, subject: Scenario) -> DriftInputs:
        return _setup(subject).inputs(subject, with_response=self.response)

    def parts(self, inputs: DriftInputs) -> list[DriftPart]:
        work = runs.work(inputs)
        return [{"inputs": inputs, "times_s": batch, "weight": work * len(batch)} for batch in runs.batches(inputs)]

    def compute_part(self, spec: DriftPart) -> bytes:
        return runs.simulate(spec["inputs"], spec["times_s"]).to_bytes()

    def combine(self, inputs: DriftInputs, outputs: Iterator[bytes]) -> DriftOutput:
        ensemble = join(map(Ensemble.from_bytes, outputs))
        return {
            "ensemble": blobs.keep(ensemble.to_bytes()),
            "budgets": checksum(_budgets(ensemble).tobytes()),
            "outside_share": float(ensemble.masses_t("outside").mean()) / inputs["spill"]["mass_t"],
            "particle_steps": int(ensemble.particle_steps.sum()),
        }

    def store(self, subject: Scenario, result: DriftResult) -> None:
        store_budget_set(
            scenario=subject,
            response=self.response,
            runs=_budgets(Ensemble.from_bytes(blobs.read(result.output["ensemble"]))),
            origin=BudgetSet.Origin.SIMULATION,
            generated_weather=_setup(subject).generated_weather,
        )
        _estimate.note_pace(self.name, subject)


@register
class WithResponse(WithoutResponse):
    name = DRIFT[True]
    title = "Drift with response"
    response = True
    watches = {
        **WithoutResponse.watches,
        **{model: f"installation__{lookup}" for model, lookup in plans.WATCHES.items()},
    }

    def subjects(self) -> QuerySet[Scenario]:
        in_force = PlanResource.objects.active().filter(plan__in_force=True, plan__retired=False)
        return (
            super()
            .subjects()
            .filter(Exists(in_force.filter(plan__installation=OuterRef("installation"), tier=OuterRef("tier"))))
        )


def drift_statuses(scenario_ids: Collection[int]) -> dict[tuple[int, bool], DriftStatus]:
    """By scenario and response."""
    return {
        (pk, responds): found for responds, name in DRIFT.items() for pk, found in statuses(name, scenario_ids).items()
    }


def simulated_state(status: DriftStatus) -> Simulated:
    if status.state is State.FAILED:
        return Simulated(problem=f"failed: {status.error}")
    if status.state is State.CANCELLED:
        return Simulated(problem="was cancelled")
    if status.result is None:
        return Simulated(pending=status)
    setup = _setup(status.subject)
    return Simulated(
        sha256=status.result.output["budgets"],
        generated_weather=setup.generated_weather,
        assumed=list(setup.assumed(status.subject, with_response=status.calculation.name == DRIFT[True])),
        outside_share=status.result.output["outside_share"],
        method_version=status.result.method_version,
    )


def _read(scenario_ids: Collection[int]) -> Found:
    return {key: simulated_state(status) for key, status in drift_statuses(scenario_ids).items()}


simulators.append(
    Simulator(
        installations=lambda: Study.objects.active().values("installation"),
        read=_read,
        watches={**WithResponse.watches, **dict.fromkeys(DRIFT.values(), "pk")},
    )
)
