"""The comparison that the page, the table and the report show."""

import math
from dataclasses import dataclass, replace
from datetime import datetime

from core import audit
from core.access import Actor
from core.errors import InputError
from core.models import AuditEvent
from installations.models import Installation
from spills.changes import _methods, causes, states
from spills.changes.causes import Cause
from spills.changes.states import State
from spills.changes.trail import Trail
from spills.risk import notices
from spills.risk.indexes import MEASURES, RELEASED_MASS, Group, Measure
from spills.risk.summary import measure_label
from spills.scenarios.models import TOTAL


@dataclass(frozen=True)
class Line:
    cause: Cause
    scenarios: str
    changes: list[float]  # In t/year, for each of the comparison's measures.
    events: list[AuditEvent]
    method: str = ""  # The new method that is behind it, alone or with the events.
    split_as: Cause | None = None  # Where ``cause`` names a method: the input that it moved.

    @property
    def who(self) -> str:
        return notices.listed(list(dict.fromkeys(each.user for each in self.events))) if self.events else ""

    @property
    def when(self) -> datetime | None:
        """Of the last change."""
        return self.events[-1].time if self.events else None

    @property
    def why(self) -> str:
        reasons = [each.reason for each in self.events if each.reason]
        if self.method:
            reasons.insert(0, f"New method: {self.method}")
        return "; ".join(dict.fromkeys(reasons))


@dataclass(frozen=True)
class Total:
    """None is unknown."""

    label: str
    before: float | None
    after: float | None
    change: float | None


@dataclass(frozen=True)
class Comparison:
    start: State
    end: State
    measures: list[Measure]  # Those that either side has a figure for.
    totals: list[Total]  # For each measure. Its change counts an unknown side as 0, as the lines do.
    beside: list[Total]
    lines: list[Line]
    notices: list[str]

    @property
    def headings(self) -> list[str]:
        return [measure_label(measure) for measure in self.measures]


def compare(installation: Installation, start: int, end: int, actor: Actor, *, until_now: bool = False) -> Comparison:
    """Between two audit positions. The caller checks that the actor may see the installation.

    ``until_now`` says that the end stands for the present, although the workers may have moved the head on since.
    Call it outside ``audit.as_of`` and outside a read-only snapshot: it goes to both positions itself.
    """
    if not 0 <= start <= end <= audit.head().position:
        raise InputError("The period must not end before it starts, and must lie within the audit trail.")
    old = states.state_at(installation.pk, start)
    new = states.state_at(installation.pk, end, is_now=until_now or end == audit.head().position)
    measures = [each for each in MEASURES if each == RELEASED_MASS or each in old.totals or each in new.totals]
    trail, scenarios = Trail(installation, old, new, actor), {**old.scenarios, **new.scenarios}
    lines = [
        Line(
            cause,
            ", ".join(scenarios[key].input.code for key in cause.scenarios),
            [cause.change_t_per_year[MEASURES.index(measure)] + 0.0 for measure in measures],
            trail.behind(cause),
        )
        for cause in causes.split(old.scenarios, new.scenarios)
    ]
    lines = [_with_drift_method(line, old, new) for line in lines]
    raised, at_start = _methods.raised(old.recorded, None if new.is_now else new.recorded), old.totals
    if raised and old.recorded.totals is not None:
        at_start = old.recorded.totals
        cause = _methods.of_quick_methods(raised, at_start, old.totals)
        changes = [cause.change_t_per_year[MEASURES.index(measure)] for measure in measures]
        lines.insert(0, Line(cause, TOTAL, changes, [], method=cause.name))
    totals = []
    for column, measure in enumerate(measures):
        before, after = at_start.get(measure), new.totals.get(measure)
        change = (after or 0.0) - (before or 0.0)
        parts = [line.changes[column] for line in lines]
        if abs(math.fsum(parts) - change) > 1e-9 * max(before or 0, after or 0, *map(abs, parts)):
            raise InputError(f"The causes do not add up to the change in {measure_label(measure)}, so none is shown.")
        totals.append(Total(f"{measure_label(measure)} (t/year)", before, after, change))
    beside = []
    for label in {**old.beside, **new.beside}:
        before, after = old.beside.get(label), new.beside.get(label)
        beside.append(Total(label, before, after, None if before is None or after is None else after - before))
    first, last = _notices(old, measures), _notices(new, measures)
    when = {(True, True): "At both ends", (True, False): "At the start", (False, True): "At the end"}
    found = [f"{when[each in first, each in last]}: {each}" for each in dict.fromkeys(first + last)]
    if raised and old.recorded.totals is None:
        found.append(
            f"New method: {'; '.join(raised)}. Its part of the change is not known, so both ends are computed by it."
        )
    elif raised and beside:
        found.append("The figures other than EXm are computed by today's methods at both ends.")
    elif not raised and old.recorded.outdated:
        found.append(
            "A method has changed since. Both ends are computed by today's, and may differ from reports of then."
        )
    return Comparison(old, new, measures, totals, beside, lines, found)


def _with_drift_method(line: Line, old: State, new: State) -> Line:
    """The method is the cause where nobody edited an input. The worker's storing of the new runs is no such edit."""
    method = _methods.of_budgets(line.cause, old.recorded, new.recorded)
    if not method:
        return line
    edits = [each for each in line.events if each.channel not in ("worker", "migration")]
    if edits:
        return replace(line, events=edits, method=method)
    cause = replace(line.cause, kind=causes.METHOD, name=method, before="", after="")
    return replace(line, cause=cause, events=[], method=method, split_as=line.cause)


def _notices(state: State, measures: list[Measure]) -> list[str]:
    group = Group("installation", "", [each.input for each in state.scenarios.values()])
    found = list(state.notices)
    if not group.scenarios:
        found.append("There were no scenarios, so the spill risk was not assessed. The split counts it as 0.")
    if missing := list(dict.fromkeys(code for measure in measures for code in group.missing(measure))):
        found.append(
            f"Oil budgets were missing for {notices.listed(missing)}. The split counts that unknown risk as 0, "
            "so budgets that come or go change what is known, and not the risk."
        )
    if any(each.generated_weather for each in group.scenarios):
        found.append("Some budgets rest on generated weather.")
    if any(each.assumed or each.frequency_assumed for each in group.scenarios):
        found.append("Some inputs are assumed.")
    return found
