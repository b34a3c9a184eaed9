"""An installation's risk as the register held it at an audit position."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time
from functools import lru_cache
from typing import Any

from barriers.escalation.calculations import ESCALATION
from barriers.register.models import Element
from core import audit, calculations
from core.calculations._earlier import earlier_simulations
from core.errors import InputError
from core.intake import Date, DateTime, parse_value
from core.models import AuditSeal
from spills.budgets import selectors
from spills.changes._methods import Recorded, recorded, totals_of
from spills.changes.causes import Priced, priced
from spills.risk import indexes
from spills.risk.calculations import RISK_INDEXES
from spills.risk.indexes import Measure
from spills.scenarios.models import Scenario


@dataclass(frozen=True)
class Figure:
    """A figure of an installation that is shown beside the split. Other apps append theirs to ``figures``."""

    label: str
    calculation: str
    read: Callable[[Any], float | None]  # From the result's output.
    caveats: Callable[[Any], list[str]] = lambda output: []


figures = [
    Figure(
        "Escalation frequency (1/year)",
        ESCALATION,
        lambda output: output["years"][-1]["frequency_per_year"] if output["years"] else None,
    )
]


@dataclass(frozen=True)
class State:
    position: int
    time: datetime | None  # Of the last change by then.
    scenarios: Mapping[str, Priced]  # By primary key as text, so that a new code is no new scenario.
    elements: Mapping[str, int]  # Primary keys by name.
    totals: Mapping[Measure, float]  # As the risk indexes give them; without those that no scenario has budgets for.
    beside: Mapping[str, float | None]
    notices: tuple[str, ...]
    recorded: Recorded = field(default_factory=Recorded)
    is_now: bool = False


def position_of(text: str, *, end_of_day: bool) -> int:
    """From a date or a time in UTC, or an audit position written as #120."""
    if number := re.fullmatch(r"(?:#|position)\s*([0-9]{1,18})", text.strip().lower()):
        if int(number[1]) > (head := audit.head().position):
            raise InputError(f"The audit trail ends at position {head}.")
        return int(number[1])
    try:
        moment: Any = parse_value(DateTime() if ":" in text else Date(), text)
    except InputError as error:
        raise InputError(
            f"{error}".removesuffix(".") + ". Give a date, a time in UTC, or a position as #120."
        ) from None
    if not isinstance(moment, date):
        raise InputError("Give a date, a time in UTC, or an audit position as #120.")
    if not isinstance(moment, datetime):
        moment = datetime.combine(moment, time.max if end_of_day else time.min)
    return audit.position_at(moment if moment.tzinfo else moment.replace(tzinfo=UTC))


def state_at(installation_id: int, position: int, *, is_now: bool = False) -> State:
    """By today's methods. Unless it ``is_now``, drift runs by an earlier method count, as they did at the time.

    Not for use inside ``audit.as_of`` or a read-only snapshot.
    """
    seal = AuditSeal.objects.filter(position=position).first()
    return _state(installation_id, position, seal.committed_at if seal else None, is_now)


@lru_cache(maxsize=32)  # The past never changes. The time tells apart the positions of a restored register.
def _state(pk: int, position: int, moment: datetime | None, is_now: bool) -> State:
    empty = State(position, moment, {}, {}, {}, {}, (), is_now=is_now)
    if not position:
        return empty
    with audit.as_of(position), earlier_simulations(accept=not is_now):
        keys = dict(Scenario.objects.active().filter(installation=pk).values_list("code", "pk"))
        empty = replace(empty, recorded=recorded(pk, list(keys.values())))
        beside, notices = {}, []
        for figure in figures:
            if found := calculations.refresh(figure.calculation, [pk]).get(pk):
                beside[figure.label] = figure.read(found.result.output) if found.result else None
                notices += figure.caveats(found.result.output) if found.result else [_unknown(found, position)]
        empty = replace(empty, beside=beside, notices=tuple(notices))
        status = calculations.refresh(RISK_INDEXES, [pk]).get(pk)
        if status is None:
            return empty
        if status.result is None:
            raise InputError(f"{_unknown(status, position)} Choose another date.")
        group = indexes.groups(status.result.inputs)[0]
        runs = selectors.runs_by_checksum(group.checksums())
        scenarios = {str(keys[each.code]): priced(each, runs) for each in group.scenarios}
        return replace(
            empty,
            scenarios=scenarios,
            elements=dict(Element.objects.filter(installation=pk).values_list("name", "pk")),
            totals=totals_of(status.result.output),
        )


def _unknown(status: calculations.Status, position: int) -> str:
    cause = f"could not be computed: {status.error}" if status.error else "waited for a simulation"
    return f"{status.calculation.title} at audit position {position} {cause}".removesuffix(".") + "."
