"""Which pages there are: those that the tables declare, and one of each further kind that a link leads to."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from urllib.parse import parse_qs, urlsplit

from django.urls import Resolver404, URLResolver, get_resolver, resolve, reverse

from core import tables
from core.models import User
from core.pages import panels
from core.tables import ModelTable, RecordTable

# Routes that answer with a file, with data or with a redirect, and those that only take a form.
NO_PAGE = re.compile(
    r"api:(v1:.*|revoke)|core:(template|export|file|retry|attachment|send_again)|installations:(coastline|workbook-.*)|simulation:.*"
    r"|barriers:(network_download|adopt-escalation)|healthz|readyz|metrics|logout|oidc_.*|mfa_(recovery_codes|remove)"
    r"|reports:(summary|annual|operator-annual|coastal|comparison|sea-area|overview|schedule.*"
    r"|submission-(pdf|bundle)|review-(workbook|attachment|start|verification))"
)
FOR_EACH_TABLE = ("core:list", "core:detail", "core:create")
SIGNED_OUT = ("login", "password_reset", "password_reset_confirm")


@dataclass(frozen=True)
class Visit:
    route: str
    name: str  # Of its kind, and of its pictures.
    url: str


def visit_of(url: str, *, variant: str = "") -> Visit | None:
    """None for an address that is no page."""
    parts = urlsplit(url)
    try:
        match = resolve(parts.path)
    except Resolver404:
        return None
    if match.url_name is None or NO_PAGE.fullmatch(match.view_name):
        return None
    query = parse_qs(parts.query)
    table = match.kwargs["table"] if match.view_name in FOR_EACH_TABLE else ""
    words = [match.view_name.removeprefix("core:").replace(":", "-"), table, variant]
    words += query.get("tab", []) + query.get("show", [])
    return Visit(match.view_name, ".".join(filter(None, words)), url)


def linked(urls: list[str]) -> Iterator[Visit]:
    """The tables' own pages are declared already, but for the further views inside a tab."""
    found = filter(None, map(visit_of, urls))
    return (each for each in found if each.route not in FOR_EACH_TABLE or "show=" in each.url)


def declared(user: User) -> Iterator[Visit]:
    """Each table's list and form, and every tab of one record. Where records have tabs, of two: they differ most."""
    found = [(reverse("overview"), user.role)]
    for table in (each for each in tables.tables() if each.can_view(user)):
        found.append((reverse("core:list", args=[table.name]), ""))
        if isinstance(table, RecordTable) and table.can_change(user):
            found.append((reverse("core:create", args=[table.name]), ""))
        if isinstance(table, ModelTable):
            tabs = panels.record_tabs(table.model)
            pks = table.visible(user).order_by("pk").values_list("pk", flat=True)[: min(len(tabs), 2)]
            found += [
                (reverse("core:detail", args=[table.name, pk], query={"tab": tab} if tab else {}), str(number))
                for number, pk in enumerate(pks, 1)
                for tab in tabs
            ]
    return (visit for url, variant in found if (visit := visit_of(url, variant=variant)))


def page_routes(resolver: URLResolver | None = None, namespace: str = "") -> Iterator[str]:
    for each in (resolver or get_resolver()).url_patterns:
        if isinstance(each, URLResolver):
            yield from page_routes(each, namespace + (f"{each.namespace}:" if each.namespace else ""))
        elif each.name and not NO_PAGE.fullmatch(namespace + each.name):
            yield namespace + each.name
