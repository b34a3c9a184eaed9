"""Which pages each user opens. A kind of page that is about one record goes to another record each time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.urls import reverse
from django.utils.http import urlencode

from benchmarks.scale.generated import PER_OPERATOR, installation_name
from core import tables
from core.intake import Choice
from core.models import Result, User
from core.pages import panels
from core.tables import ModelTable, Table
from core.tables.columns import is_listed
from installations.models import Installation, SeaArea
from reports.submissions.models import Submission
from spills.risk.calculations import RISK_INDEXES
from spills.scenarios.models import Scenario

RECORDS = 5  # Of each kind, for each user.
SEARCH = "Field 0003"


@dataclass(frozen=True)
class Visit:
    kind: str
    url: str
    name: str  # The same in registers of any size.
    polled: bool = False  # Its live panels are asked for news too.


def _url(route: str, *arguments: Any, **query: Any) -> str:
    return reverse(route, args=arguments, query=query)


def _own(user: User) -> list[Installation]:
    """The editor takes the first operator's installations, and the administrator the second's: none is seen twice."""
    first = PER_OPERATOR * (user.organisation_id is None)
    names = [installation_name(first + number) for number in range(RECORDS)]
    return list(Installation.objects.restrict(user).filter(name__in=names))


def _of_installations(user: User) -> Iterator[Visit]:
    for each in [*_own(user), *Installation.objects.restrict(user).filter(name="Prudence")]:
        kind = "Installation with a drift study" if each.name == "Prudence" else "Installation"
        for tab in panels.record_tabs(Installation):
            url = _url("core:detail", "installations", each.pk, **({"tab": tab} if tab else {}))
            yield Visit(f"{kind}, {'other tabs' if tab else 'first tab'}", url, f"{each} {tab}", polled=not tab)
        scenario = Scenario.objects.filter(installation=each).earliest("pk")
        yield Visit("Scenario, with its history", _url("core:detail", "scenarios", scenario.pk), str(each))
        yield Visit("Edit form", _url("core:edit", "scenarios", scenario.pk), str(each))
        result = Result.objects.filter(calculation=RISK_INDEXES, subject_id=each.pk).latest("pk")
        yield Visit("Trace", _url("core:trace", result.pk), str(each))


def _list_queries(table: Table) -> dict[str, dict[str, Any]]:
    listed = [column for column in table.columns if is_listed(column)]
    found: dict[str, dict[str, Any]] = {"": {}, "page 3": {"page": 3}}
    found |= {"sorted": {"sort": f"-{listed[len(listed) // 2].name}"}, "searched": {"q": SEARCH}}
    if "installation" in table.filters:
        found["filtered"] = {"installation": SEARCH}
    elif choices := [column for column in listed if isinstance(column.kind, Choice)]:
        found["filtered"] = {choices[0].name: choices[0].kind.values[0]}  # type: ignore[attr-defined]
    return found


def _of_tables(user: User) -> Iterator[Visit]:
    for table in (each for each in tables.tables() if each.can_view(user)):
        kind = "Audit trail" if table.name == "audit" else "Stored table"
        kind = kind if table.name == "audit" or isinstance(table, ModelTable) else "Computed table"
        for how, query in _list_queries(table).items():
            scans = how in ("sorted", "searched")
            yield Visit(
                kind + ", sorted or searched" * scans, _url("core:list", table.name, **query), f"{table.name} {how}"
            )
        yield Visit("API list", f"/api/v1/tables/{table.name}/rows?{urlencode({'page_size': 50})}", table.name)
        if isinstance(table, ModelTable) and table.model not in (Installation, Scenario):
            for pk in table.visible(user).order_by("pk").values_list("pk", flat=True)[:1]:
                for tab in panels.record_tabs(table.model):
                    url = _url("core:detail", table.name, pk, **({"tab": tab} if tab else {}))
                    yield Visit("Other record, with its history", url, f"{table.name} {tab}")
    for name, value in {"table": "scenarios", "user": "benchmark", "time__lte": "2100-01-01"}.items():
        yield Visit("Audit trail", _url("core:list", "audit", **{name: value}), f"audit by {name}")


def visits(user: User) -> Iterator[Visit]:
    for number in range(RECORDS):
        yield Visit("Overview or review inbox", _url("overview", page=1 + number % 2), str(number), polled=True)
        yield Visit("Messages", _url("core:inbox"), str(number))
        yield Visit("Accident history", _url("accidents:history"), str(number))
    for area in SeaArea.objects.order_by("pk")[:RECORDS]:
        yield Visit("Accident history", _url("accidents:history", area.pk), area.name)
    if user.role == "reviewer":
        for number, each in enumerate(Submission.objects.restrict(user).order_by("pk")):
            yield Visit("Review of a submission", _url("reports:review", each.pk), str(number))
    yield from _of_installations(user)
    yield from _of_tables(user)
