"""What the site's menus offer a user, and where a request stands in them.

A table is listed by its ``group``. Any other page that has no record to hang from is declared with ``add_pages``.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from django.urls import reverse

from core import calculations
from core.access import Role
from core.models import Audited
from core.tables import ModelTable, ResultTable, Table, builtin, tables

FIRST, LAST, ACCOUNT = "first", "last", "account"  # In place of a group: the bar itself, and the user's own menu.
# Groups that share a menu, so that the bar fits on one line.
_MENU_OF = {"Coast": "Drift", "Accidents": "Shipping"}
# The register first and its records last; the apps' own menus stand between, by name.
_PLACE = {Table.group: -1, ResultTable.group: 1, "Decisions": 2, "Reporting": 3, builtin.GROUP: 4}
_COMPUTED = "Computed"


@dataclass(frozen=True)
class Page:
    title: str
    route: str
    group: str
    help: str = ""
    roles: Collection[str] = tuple(Role.values)
    unread: Callable[[Any], int] | None = None  # Of a user: a number to show beside the title.


@dataclass(frozen=True)
class Entry:
    """A table or a page, as a link."""

    name: str  # The table's name, or the page's route.
    title: str
    url: str
    help: str
    group: str
    computed: bool = False
    count: int = 0

    @property
    def menu(self) -> str:
        return _MENU_OF.get(self.group, self.group)

    @property
    def section(self) -> str:
        return _COMPUTED if self.computed and self.group != ResultTable.group else self.group


_pages: list[Page] = []
_below: dict[str, str] = {}
_of_operators: set[str] = set()


def add_pages(*pages: Page) -> None:
    _pages.extend(pages)


def place_routes(below: Mapping[str, str]) -> None:
    """For routes that no menu lists: the start of their name, and the table or route under which they stand."""
    _below.update(below)


def only_for_operators(*names: str) -> None:
    """Tables of operators' rows that have no model or calculation to tell so."""
    _of_operators.update(names)


def menu_order(title: str) -> tuple[int, str]:
    return _PLACE.get(title, 0), title


def _holds_only_operators_rows(table: Table) -> bool:
    model: Any = table.model if isinstance(table, ModelTable) else None
    if isinstance(table, ResultTable):
        model = calculations.calculation(table.calculation).model
    if model is None:
        return table.name in _of_operators
    shares_rows = model.reference_data or model.scope.__func__ is not vars(Audited)["scope"].__func__
    return model.owner.endswith("operator") and not shares_rows


def offered_tables(user: Any) -> list[Table]:
    """Without those in which the user's role can never have a row."""
    is_authority = user.role == Role.REVIEWER
    return [t for t in tables() if t.can_view(user) and not (is_authority and _holds_only_operators_rows(t))]


@cache  # A hundred calls of reverse() on every page would take longer than many a page's own work.
def _table_entry(table: Table) -> Entry:
    address = reverse("core:list", args=[table.name])
    return Entry(table.name, table.title, address, table.help, table.group, isinstance(table, ResultTable))


def entries(user: Any) -> list[Entry]:
    pages = [
        Entry(
            each.route,
            each.title,
            reverse(each.route),
            each.help,
            each.group,
            count=each.unread(user) if each.unread else 0,
        )
        for each in _pages
        if user.role in each.roles
    ]
    return [*map(_table_entry, offered_tables(user)), *pages]


def place_of(route: str, arguments: Mapping[str, Any]) -> str:
    """The name of the entry under which a route stands."""
    if route.startswith("core:") and "table" in arguments:
        return str(arguments["table"])
    if any(page.route == route for page in _pages):
        return route
    return _below.get(max((start for start in _below if route.startswith(start)), key=len, default=""), "")
