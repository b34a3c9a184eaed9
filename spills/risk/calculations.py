from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, cast

from django.db.models import Q, QuerySet

import riskcalc.indexes
from core.calculations import Calculation, CalculationName, State, register
from core.calculations.status import UpstreamPending
from core.errors import InputError
from core.models import Audited
from installations.models import Installation
from spills.budgets import simulated
from spills.budgets.models import BudgetSet
from spills.budgets.selectors import runs_by_checksum
from spills.risk import indexes, selectors
from spills.risk._types import RiskInputs, RiskOutput, StoredScenario
from spills.risk.indexes import RESPONSES, ScenarioInput
from spills.scenarios import frequencies
from spills.scenarios.models import Scenario
from spills.scenarios.selectors import code_order

RISK_INDEXES = CalculationName[RiskInputs, RiskOutput]("risk-indexes")
# Left out of the inputs while empty, so that results from loaded budgets keep their fingerprints.
OPTIONAL = (
    "simulated",
    "unsimulated",
    "generated_weather",
    "assumed",
    "outside_share",
    "frequency_source",
    "frequency_from",
    "frequency_assumed",
    "frequency_basis",
)


@register
class RiskIndexes(Calculation[Installation, RiskInputs, RiskOutput]):
    """Stores EXm only. Curves are as large as the budgets, so they are derived from the inputs when asked for."""

    name = RISK_INDEXES
    title = "Risk indexes"
    methods = (riskcalc.indexes,)
    model = Installation
    needs = "It needs `scenarios`; the sea compartments also need `oil-budgets` or `studies`."

    @property
    def watches(self) -> Mapping[type[Audited] | str, str | None]:  # type: ignore[override]
        found: dict[type[Audited] | str, str | None] = {Scenario: "scenarios", BudgetSet: "scenarios__budget_sets"}
        for watches in [each.watches for each in simulated.simulators] + [
            each.watches for each in frequencies.kinds.values()
        ]:
            for watched, lookup in watches.items():
                path = lookup and f"scenarios__{lookup}"
                found[watched] = path if found.get(watched, path) == path else None
        return found

    def readers_of(self, watched: type[Audited] | str) -> Q:
        """Else every job of the ship model would request the indexes of every installation."""
        if watched in (Installation, Scenario, BudgetSet):
            return Q()
        spellings = Scenario.objects.order_by().values_list("frequency_source", flat=True).distinct()
        following = Scenario.objects.filter(frequency_source__in=[each for each in spellings if _reads(each, watched)])
        readers = Q(pk__in=following.values("installation"))
        for simulator in simulated.simulators:
            if watched in simulator.watches:
                readers |= Q(pk__in=simulator.installations())
        return readers

    def subjects(self) -> QuerySet[Installation]:
        return selectors.assessed_installations()

    def inputs(self, subject: Any) -> RiskInputs:
        scenarios = sorted(subject.active_scenarios, key=lambda scenario: code_order(scenario.code))
        runs = simulated.read([scenario.pk for scenario in scenarios] if subject.has_study else [])
        _wait_for(runs)
        in_use = frequencies.read(scenarios)
        frozen = [
            _with_frequency(scenario_input(each, each.sets_in_force, runs), each, in_use[each.pk]) for each in scenarios
        ]
        return {"scenarios": [_stored(each) for each in frozen]}

    def compute(self, inputs: RiskInputs) -> RiskOutput:
        return indexes.compute(inputs, runs_by_checksum(indexes.groups(inputs)[0].checksums()))


def _stored(scenario: ScenarioInput) -> StoredScenario:
    return cast(
        StoredScenario, {name: value for name, value in vars(scenario).items() if value or name not in OPTIONAL}
    )


def _reads(frequency_source: str, watched: type[Audited] | str) -> bool:
    try:
        kind = frequencies.kind_named(frequency_source)
    except InputError:
        return False
    return kind is not None and watched in kind.watches


def _wait_for(runs: simulated.Found) -> None:
    """Figures from part of a study would understate the risk, so there are none until all of it has ended."""
    if pending := [each.pending for each in runs.values() if each.pending]:
        running = any(each.state is State.RUNNING for each in pending)
        raise UpstreamPending(replace(pending[0], state=State.RUNNING if running else State.STALE, progress=None))


def _with_frequency(entered: ScenarioInput, scenario: Scenario, frequency: frequencies.Frequency) -> ScenarioInput:
    kind = frequencies.kind_named(scenario.frequency_source)
    return replace(
        entered,
        frequency_per_year=frequency.per_year,
        frequency_source=kind.name if kind else "",
        frequency_from=frequency.explanation,
        frequency_assumed=frequency.assumed,
        frequency_basis=frequency.basis,
    )


def scenario_input(scenario: Scenario, from_files: Iterable[BudgetSet], runs: simulated.Found) -> ScenarioInput:
    """Build a scenario's calculation input, using its entered frequency."""
    sets = {RESPONSES[each.response]: each for each in from_files}
    loaded = ScenarioInput(
        code=scenario.code,
        category=scenario.category,
        frequency_per_year=scenario.frequency_per_year,
        rate_t_per_day=scenario.rate_t_per_day,
        duration_h=scenario.duration_h,
        budgets={response: each.sha256 for response, each in sets.items() if not each.outdated},
        outdated=[response for response, each in sets.items() if each.outdated],
        generated_weather=any(each.generated_weather for each in sets.values() if not each.outdated),
    )
    own = {RESPONSES[each]: runs[scenario.pk, each] for each in (False, True) if (scenario.pk, each) in runs}
    if not own:
        return loaded
    fresh = {response: each for response, each in own.items() if each.sha256}
    return replace(
        loaded,
        budgets={response: each.sha256 for response, each in fresh.items()},
        outdated=[],
        simulated=True,
        unsimulated={response: each.problem for response, each in own.items() if each.problem},
        generated_weather=any(each.generated_weather for each in fresh.values()),
        assumed=list(dict.fromkeys(name for each in fresh.values() for name in each.assumed)),
        outside_share=max((each.outside_share for each in fresh.values()), default=0.0),
    )
