from collections.abc import Iterator

from core import audit
from core.access import Actor
from core.errors import InputError
from core.intake import Column, DateTime, Number, Text
from core.tables import Query, Row, Table, register
from installations.models import Installation
from spills.changes import selectors, states
from spills.changes.selectors import Comparison

_MOMENT = "A date or time in UTC, or an audit position such as #120."
NEEDS_START = "Choose the period: filter on since, such as since=2026-01-01, and on until if it does not end now."


@register
class RiskChanges(Table):
    name, title, group = "risk-changes", "What changed", "Results"
    help = "Each changed input's part of the change in EXm over a period. Filter on since, and on until, to set it."
    sent_to_authority = False
    filters = ("installation", "since", "until")
    reads_past = True
    columns = (
        Column("installation", Text()),
        Column("since", Text(), help=f"{_MOMENT} A date means its start."),
        Column("until", Text(), required=False, help=f"{_MOMENT} A date means its end. Empty is now."),
        Column("kind", Text(), help="The kind of input."),
        Column("input", Text()),
        Column("scenarios", Text()),
        Column("before", Text(), required=False),
        Column("after", Text(), required=False),
        Column("response", Text()),
        Column("compartment", Text()),
        Column("change_t_per_year", Number(unit="t/year"), label="Change", help="They add up to the change in EXm."),
        Column("user", Text(), required=False, help="Who made the changes behind it."),
        Column("time", DateTime(), required=False, help="Of the last of those changes."),
        Column("reason", Text(), required=False),
    )

    def _compared(self, actor: Actor, query: Query) -> Iterator[tuple[Row, Comparison]]:
        period: Row = {"since": None, "until": None}
        for each in (each for each in query.filters if each.column.name in period):
            if each.operator != "eq" or each.values[1:]:
                raise InputError(f"Give {each.column.name} one value.")
            period[each.column.name] = each.values[0]
        if not period["since"]:
            return
        start = states.position_of(period["since"], end_of_day=False)
        end = states.position_of(period["until"], end_of_day=True) if period["until"] else audit.head().position
        for installation in Installation.objects.restrict(actor).filter(scenarios__isnull=False).distinct():
            if query.allows("installation", installation.name):
                comparison = selectors.compare(installation, start, end, actor, until_now=not period["until"])
                yield {"installation": installation.name, **period}, comparison

    def generate(self, actor: Actor, query: Query) -> list[Row]:
        try:
            compared = list(self._compared(actor, query))
        except InputError:
            return []  # The list shows the cause as a notice, and ``refresh`` stops an export.
        return [
            {**common, "kind": line.cause.kind, "input": line.cause.label, "scenarios": line.scenarios}
            | {"before": line.cause.before, "after": line.cause.after, **measure._asdict()}
            | {"change_t_per_year": change, "user": line.who, "time": line.when, "reason": line.why}
            for common, comparison in compared
            for line in comparison.lines
            for measure, change in zip(comparison.measures, line.changes, strict=True)
        ]

    def refresh(self, actor: Actor, query: Query) -> None:
        list(self._compared(actor, query))

    def notices(self, actor: Actor, query: Query) -> list[str]:
        if query.allows("since", None):
            return [NEEDS_START]
        try:
            return [f"{row['installation']}: {n}" for row, found in self._compared(actor, query) for n in found.notices]
        except InputError as error:
            return [str(error)]
