"""The changes in the audit trail that lie behind each cause."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any

from django.db.models import Q

from barriers.escalation.models import Binding, EscalationModel
from barriers.networks.models import Network
from barriers.register.models import BarrierTest, Element, Member, StatedPfd, System
from barriers.register.selectors import LEAK_WATCHES
from core import audit
from core.access import Actor
from core.models import Audited, AuditEvent
from core.provenance import Watches, rows_behind
from installations.models import Installation
from spills.budgets import simulated
from spills.budgets.models import BudgetSet
from spills.changes import causes
from spills.changes.causes import Cause
from spills.changes.states import State
from spills.scenarios import frequencies
from spills.scenarios.models import Scenario

_SOURCE = ("frequency_source", "frequency_of")
_COLUMNS = {
    causes.ADDED: ("retired", "installation_id"),
    causes.RETIRED: ("retired", "installation_id"),
    causes.FREQUENCY: ("frequency_per_year", "frequency_factor", *_SOURCE),
    causes.RATE: ("rate_t_per_day",),
    causes.DURATION: ("duration_h",),
    causes.BUDGETS: (*BudgetSet.BASIS, "tier", "temperature_c"),
    causes.INITIATING: _SOURCE,
    causes.STRUCTURE: _SOURCE,
    causes.FACTOR: ("frequency_factor",),
}
_OF_PFD = ("prior_pfd", "prior_weight", "window_years", "discount", "out_of_service", "retired")
_SYSTEMS: Watches = {System: "barrier_systems", Member: "barrier_systems__members"}
_NETWORK: Watches = {EscalationModel: "escalation_model", Binding: "bindings", Network: "escalation_model__network"}


def _touches(event: AuditEvent, columns: Collection[str]) -> bool:
    return any(change.column in columns for change in audit.changes(event))


class Trail:
    """The events of a period that the actor may see. Each set of rows is read once, however many causes ask."""

    def __init__(self, installation: Installation, start: State, end: State, actor: Actor) -> None:
        self.installation, self.start, self.end = installation, start, end
        period = Q(seal__position__gt=start.position, seal__position__lte=end.position)
        self.events = audit.events(actor).filter(period).exclude(action="schema")
        self._read: dict[object, list[AuditEvent]] = {}

    def behind(self, cause: Cause) -> list[AuditEvent]:
        """Oldest first."""
        key, pk = cause.scenarios[0], int(cause.scenarios[0])
        found = [each for each in self._scenarios.get(pk, ()) if _touches(each, _COLUMNS.get(cause.kind, ()))]
        sides = [state.scenarios[key].input for state in (self.start, self.end) if key in state.scenarios]
        if cause.kind in (causes.ADDED, causes.RETIRED):
            own = self._of({Installation: "pk"})
            found = found or [each for each in own if _touches(each, ["retired"])]
        elif cause.kind == causes.PFD:
            elements = {state.elements.get(cause.name) for state in (self.start, self.end)}
            data = self._of({BarrierTest: "barrier_elements__tests", StatedPfd: "barrier_elements__stated_pfds"})
            found += [each for each in data if (each.after or each.before or {})["element_id"] in elements]
            own = self._of({Element: "barrier_elements"})
            found += [each for each in own if each.row_id in elements and _touches(each, _OF_PFD)]
        elif cause.kind in (causes.LEAKS, causes.SHARES):
            found += self._of(LEAK_WATCHES)
        elif cause.kind == causes.STRUCTURE:
            found += self._of(_SYSTEMS) + (self._of(_NETWORK) if "network" in sides[-1].frequency_basis else [])
            found = found or self._of(frequencies.kinds[sides[-1].frequency_source].watches, through="scenarios")
        elif cause.kind == causes.FREQUENCY and sides[0].frequency_source == sides[1].frequency_source != "":
            found += self._of(frequencies.kinds[cause.name].watches, through="scenarios")
        elif cause.kind == causes.BUDGETS:
            wanted = {"scenario_id": pk, "response": cause.name == "yes"}.items()
            sets = self._of({BudgetSet: "scenarios__budget_sets"})
            found += [each for each in sets if wanted <= (each.after or {}).items()]
            for simulator in simulated.simulators if any(each.simulated for each in sides) else ():
                others = {model: lookup for model, lookup in simulator.watches.items() if model is not BudgetSet}
                direct = {model: lookup for model, lookup in others.items() if not isinstance(model, str)}
                found += self._of(direct, through="scenarios")
        return sorted({each.pk: each for each in found}.values(), key=lambda each: each.pk)

    @cached_property
    def _scenarios(self) -> dict[int, list[AuditEvent]]:
        keys = [int(key) for key in {**self.start.scenarios, **self.end.scenarios}]
        found: dict[int, list[AuditEvent]] = {}
        for event in self.events.filter(table_name=Scenario._meta.db_table, row_id__in=keys):
            found.setdefault(event.row_id, []).append(event)
        return found

    def _of(self, watches: Mapping[Any, str | None], *, through: str = "") -> list[AuditEvent]:
        paths: dict[type[Audited] | str, str | None] = {
            model: f"{through}__{lookup}" if lookup and through else lookup for model, lookup in watches.items()
        }
        key = tuple(paths.items())
        if key not in self._read:
            rows = Q(pk__in=[])
            for model, pks in rows_behind(paths, Installation, [self.installation.pk]).items():
                rows |= Q(table_name=model._meta.db_table) & (Q() if pks is None else Q(row_id__in=pks))
            self._read[key] = list(self.events.filter(rows))
        return self._read[key]
