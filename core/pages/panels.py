"""How an app adds to the generic pages: panels on a record or a list, and columns of the overview.

An app declares them in its `views` module, which is imported at start-up. The pages check that the user may see the
record before they call a panel; anything else that a panel shows, it reads through the user's scoped querysets.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

from django.utils.text import slugify

if TYPE_CHECKING:
    from django.db.models import Model
    from django.http import HttpRequest

    from core.calculations import Status
    from core.models import User


@dataclass(frozen=True)
class Panel:
    """A titled section. With `statuses` it is drawn again, with no reload, whenever one of them changes."""

    title: str
    template: str
    context: Mapping[str, Any] = field(default_factory=dict)
    statuses: Sequence[Status] = ()


class OverviewColumn(NamedTuple):
    """One column of the overview: text or safe HTML by the installation's primary key."""

    heading: str
    cells: Mapping[Any, Any]
    numeric: bool = True


Builder = TypeVar("Builder", bound=Callable[..., Any])
PanelBuilder = Callable[..., Panel | None]

_registered: dict[object, dict[str, tuple[int, Callable[..., Any]]]] = {}
_tabs: dict[tuple[type[Model], Callable[..., Any]], str] = {}
FIRST_TAB = "Overview"


def _register(place: object, order: int) -> Callable[[Builder], Builder]:
    def decorate(build: Builder) -> Builder:
        name = f"{build.__module__.partition('.')[0]}-{build.__name__}"
        _registered.setdefault(place, {})[name] = (order, build)
        return build

    return decorate


def _in_order(place: object) -> dict[str, Callable[..., Any]]:
    entries = sorted(_registered.get(place, {}).items(), key=lambda entry: (entry[1][0], entry[0]))
    return {name: build for name, (_, build) in entries}


def panel(model: type[Model], *, order: int = 50, tab: str = "") -> Callable[[Builder], Builder]:
    """Put `build(request, record) -> Panel | None` on the page of each record of `model`.

    A page with much to show has tabs, in the order of their first panels. Only the open tab's panels are built.
    """

    def decorate(build: Builder) -> Builder:
        _tabs[model, build] = tab
        return _register(("record", model), order)(build)

    return decorate


def list_panel(table: str, *, order: int = 50) -> Callable[[Builder], Builder]:
    """Put `build(request, table, query) -> Panel | None` above a table's list. `query` is the list's `Query`."""
    return _register(("list", table), order)


def overview_column(*, order: int = 50) -> Callable[[Builder], Builder]:
    """Add `build(request, installations) -> OverviewColumn` to the overview's list of installations."""
    return _register("overview", order)


def record_tabs(model: type[Model]) -> dict[str, str]:
    """The tabs' titles by their names in an address. The first has the name ""."""
    titles = (_tabs[model, build] for build in _in_order(("record", model)).values())
    return {"": FIRST_TAB} | {slugify(title): title for title in titles if title}


def record_panels(model: type[Model], tab: str = "") -> dict[str, PanelBuilder]:
    builders = _in_order(("record", model))
    return {name: build for name, build in builders.items() if slugify(_tabs[model, build]) == tab}


def list_panels(table: str) -> dict[str, PanelBuilder]:
    return _in_order(("list", table))


def overview_columns() -> list[Callable[..., OverviewColumn]]:
    return list(_in_order("overview").values())


def site_context(request: HttpRequest) -> dict[str, Any]:
    """The template context of every page. The menus are built only where a template asks for them."""
    from core.mail.selectors import unread_count
    from core.views.navigation import menus

    return {"menus": lambda: menus(request), "unread_count": lambda: unread_count(cast("User", request.user))}
