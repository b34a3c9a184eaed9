"""The header of every page, and the page of all tables."""

from dataclasses import dataclass, field
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from core.pages import navigation
from core.pages.navigation import Entry
from core.tables import Table
from core.views.lookup import Request


@dataclass(frozen=True)
class Menu:
    title: str
    tables: list[Table]
    current: str  # The name of the entry on show, if it is in this menu.
    sections: dict[str, list[Entry]] = field(default_factory=dict)


@dataclass(frozen=True)
class Header:
    first: list[Entry]
    menus: list[Menu]
    last: list[Entry]
    account: list[Entry]
    here: Entry | None


def header(request: Any) -> Header:
    match, entries = request.resolver_match, navigation.entries(request.user)
    place = navigation.place_of(match.view_name, match.kwargs) if match else ""
    here = next((each for each in entries if each.name == place), None)
    tables = {each.name: each for each in navigation.offered_tables(request.user)}
    by_menu: dict[str, list[Entry]] = {}
    for entry in entries:
        by_menu.setdefault(entry.menu, []).append(entry)
    first, last, account = (by_menu.pop(each, []) for each in (navigation.FIRST, navigation.LAST, navigation.ACCOUNT))
    found = []
    for title in sorted(by_menu, key=navigation.menu_order):
        sections: dict[str, list[Entry]] = {}
        for entry in sorted(by_menu[title], key=lambda each: (each.computed, each.group != title)):
            sections.setdefault(entry.section, []).append(entry)
        own = [tables[each.name] for each in by_menu[title] if each.name in tables]
        found.append(Menu(title, own, place if here and here.menu == title else "", sections))
    return Header(first, found, last, account, here)


def menus(request: Any) -> list[Menu]:
    return header(request).menus


@require_safe
def all_tables(request: Request) -> HttpResponse:
    return render(request, "core/tables.html", {"title": "All tables"})
