"""How budgets from a drift study reach the indexes. The app that simulates registers itself here."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db.models import QuerySet

from core.calculations import Status
from core.models import Audited


@dataclass(frozen=True)
class Simulated:
    """Today's state of one scenario's runs with or without response. One of the first three fields is set."""

    sha256: str = ""  # Of the budget set, once the runs are fresh.
    pending: Status | None = None
    problem: str = ""  # Why there are no runs, as the end of a sentence: "was cancelled".
    generated_weather: bool = False
    assumed: Sequence[str] = ()
    outside_share: float = 0.0  # Of the released oil, on average.
    method_version: str = ""  # Of fresh runs.


Found = Mapping[tuple[int, bool], Simulated]  # By scenario's primary key and response.


@dataclass(frozen=True)
class Simulator:
    installations: Callable[[], QuerySet[Any]]  # The primary keys of those that have a study.
    read: Callable[[Collection[int]], Found]  # For these scenarios, without those that are not simulated.
    watches: Mapping[type[Audited] | str, str | None] = field(default_factory=dict)  # With lookups from a scenario.


simulators: list[Simulator] = []


def read(scenario_ids: Collection[int]) -> Found:
    if not scenario_ids:
        return {}
    return {key: found for simulator in simulators for key, found in simulator.read(scenario_ids).items()}
