"""Reading a study: how far it has come, and its finished runs."""

import json
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from statistics import median

from core.calculations import State
from core.calculations.status import PART_LEASE
from core.db import leased, snapshot
from core.errors import InputError
from core.files import blobs
from core.models import Part
from core.text import fold, suggestion
from installations.models import Installation
from riskcalc.drift.inputs import Grid
from riskcalc.ensemble import Ensemble
from simulation.studies import runs
from simulation.studies._types import (
    DriftResult,
    DriftStatus,
)
from simulation.studies.calculations import DRIFT, drift_statuses, simulated_state
from simulation.studies.models import Study
from simulation.studies.setup import Setup
from spills.budgets.loading import ADVISED_RUNS
from spills.budgets.simulated import Simulated
from spills.risk.calculations import scenario_input
from spills.risk.notices import WITH_OR_WITHOUT, listed, study_notices
from spills.scenarios import frequencies
from spills.scenarios.models import Scenario
from spills.scenarios.selectors import code_order, frequency_per_year

PENDING = (State.STALE, State.RUNNING)


@dataclass(frozen=True)
class Finished:
    """One scenario's fresh runs, without or with response."""

    scenario: Scenario
    response: bool
    result: DriftResult
    state: Simulated

    @cached_property
    def frequency_per_year(self) -> float:
        return frequency_per_year(self.scenario)

    @cached_property
    def ensemble(self) -> Ensemble:
        return Ensemble.from_bytes(blobs.read(self.result.output["ensemble"]))

    @property
    def grid(self) -> Grid:
        return runs.grid(self.result.inputs)


@dataclass(frozen=True)
class Progress:
    """An installation's study as of one moment."""

    study: Study
    scenarios: list[Scenario]  # All that are in force, simulated or not.
    statuses: dict[tuple[int, bool], DriftStatus]  # By scenario and response, in the order of the codes.

    def having(self, *states: State) -> list[DriftStatus]:
        return [status for status in self.statuses.values() if status.state in states]

    @property
    def pending(self) -> list[DriftStatus]:
        return self.having(*PENDING)

    @property
    def stopped(self) -> list[DriftStatus]:
        """What another attempt may finish. Inputs that cannot be read need correcting instead."""
        return [status for status in self.having(State.FAILED, State.CANCELLED) if status.fingerprint]

    @property
    def state(self) -> State:
        worst_first = (State.RUNNING, State.STALE, State.FAILED, State.CANCELLED)
        return next((state for state in worst_first if self.having(state)), State.FRESH)

    @property
    def runs(self) -> int:
        return len(self.statuses) * self.study.starts

    @cached_property
    def _work(self) -> tuple[float, float]:
        """What is left, and all."""
        counted = self.having(State.FRESH, *PENDING)
        work = [runs.work(json.loads(status.inputs_json)) * self.study.starts for status in counted]
        left = (
            each * (1 - (status.progress or 0)) for status, each in zip(counted, work, strict=True) if not status.fresh
        )
        return sum(left), sum(work)

    @property
    def share(self) -> float:
        left, total = self._work
        return 1 - left / total if total else 1.0

    @cached_property
    def seconds_left(self) -> float | None:
        """At the median pace of the finished parts, with the workers that are busy now."""
        done = Part.objects.filter(job__calculation__in=DRIFT.values(), seconds__isnull=False)
        done = done.filter(job__subject_id__in=[scenario.pk for scenario in self.scenarios])
        paces = [seconds / weight for seconds, weight in done.values_list("seconds", "weight") if seconds]
        return median(paces) * self._work[0] / max(len(leased(PART_LEASE)), 1) if paces else None

    @property
    def time_left(self) -> str:
        if (seconds := self.seconds_left) is None:
            return ""
        return f"about {round(seconds / 60):,} min left" if seconds >= 90 else f"about {max(round(seconds), 1)} s left"

    @cached_property
    def _states(self) -> dict[tuple[int, bool], Simulated]:
        return {key: simulated_state(status) for key, status in self.statuses.items()}

    @cached_property
    def finished(self) -> list[Finished]:
        return [
            Finished(status.subject, response, status.result, self._states[pk, response])
            for (pk, response), status in self.statuses.items()
            if status.result
        ]

    def notices(self, codes: Collection[str] | None = None) -> list[str]:
        """What a reader of these scenarios' results must know; by default of all."""
        chosen = [scenario for scenario in self.scenarios if codes is None or scenario.code in codes]
        own = [scenario for scenario in chosen if (scenario.pk, False) in self.statuses]
        found = study_notices([scenario_input(scenario, (), self._states) for scenario in own])
        found += Setup(self.study).data_notices() if own and self.finished else []
        if own and self.study.starts < ADVISED_RUNS:
            found.append(f"Fewer than {ADVISED_RUNS} start dates may not represent the weather.")
        if loaded := [scenario.code for scenario in chosen if scenario not in own]:
            found.append(f"Not simulated, because budgets from a file take precedence: {listed(loaded)}.")
        if unanswered := [scenario.code for scenario in own if (scenario.pk, True) not in self.statuses]:
            found.append(
                f"No runs with response for {listed(unanswered)}: a scenario needs a tier, and a response plan in "
                "force with resources in that tier."
            )
        return found

    def choose(self, code: str, response: bool) -> list[Finished]:
        """One scenario's runs, or with an empty code all scenarios'. Raises InputError where there are none."""
        codes = [scenario.code for scenario in self.scenarios]
        if code and fold(code) not in map(fold, codes):
            raise InputError(f'{self.study.installation} has no scenario "{code}".{suggestion(code, codes)}')

        def wanted(scenario: Scenario, responds: bool) -> bool:
            return responds == response and fold(code) in ("", fold(scenario.code))

        if any(wanted(each.subject, key[1]) and each.state in PENDING for key, each in self.statuses.items()):
            raise InputError("The study has not finished. `riskregister study` runs it now.")
        if not (found := [each for each in self.finished if wanted(each.scenario, each.response)]):
            words = WITH_OR_WITHOUT["yes" if response else "no"]
            raise InputError(f"The study has no runs of {code or 'any scenario'} {words}.")
        frequencies.current(each.scenario for each in found)  # The runs are weighted by them.
        return found


def study_of(installation: Installation) -> Study | None:
    found: Study | None = Study.objects.active().filter(installation=installation, installation__retired=False).first()
    return found


def progress(installation: Installation) -> Progress | None:
    """None without a study in force."""
    with snapshot():
        if (study := study_of(installation)) is None:
            return None
        scenarios = sorted(
            Scenario.objects.active().filter(installation=installation), key=lambda each: code_order(each.code)
        )
        found = drift_statuses([scenario.pk for scenario in scenarios])
    keys = ((scenario.pk, response) for scenario in scenarios for response in DRIFT)
    return Progress(study, scenarios, {key: found[key] for key in keys if key in found})


def required_progress(installation: Installation) -> Progress:
    if found := progress(installation):
        return found
    raise InputError(
        f"{installation} has no study in force. Load one into the table studies, or run "
        "`riskregister study --generated-weather`."
    )


def only_studied() -> Installation:
    found: list[Installation] = list(Installation.objects.active().filter(study__retired=False)[:2])
    if len(found) != 1:
        raise InputError(
            f"{'Several installations have' if found else 'No installation has'} a study. Give --installation."
        )
    return found[0]
