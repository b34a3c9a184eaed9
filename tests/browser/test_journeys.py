"""Chromium against a live server. The register's one scenario releases 24 t, so EXm is 24 t times its frequency."""

import re

import psycopg
import pytest
from django.contrib.sessions.models import Session
from django.db import connection
from playwright.sync_api import expect

from spills.scenarios.models import Scenario
from tests.pages.support import SCENARIO_HEADER, url
from tests.support.browser import provoking


def risk_panel(page):
    return page.locator("#panel-spills-risk")


def test_an_edit_and_raw_sql_both_reach_the_open_page_and_the_trail(worker, tab, register):
    tab.get_by_role("link", name="Zebra Field").first.click()
    expect(risk_panel(tab)).to_contain_text("12.0")
    tab.evaluate("window.neverReloaded = true")

    other = tab.context.new_page()
    other.goto(url("list", "scenarios"))
    other.get_by_role("link", name="Zebra1").click()
    other.get_by_role("link", name="Edit").first.click()
    other.get_by_label("Frequency (1/year)").fill("3.1×10^-1")
    other.get_by_label("Reason").fill("New leak statistics")
    other.get_by_role("button", name="Save").click()
    expect(other.locator("#history")).to_contain_text("0.5 → 0.31")
    tab.bring_to_front()
    expect(risk_panel(tab)).to_contain_text("7.44")
    expect(risk_panel(tab).locator(".badge.fresh").first).to_be_visible()

    with psycopg.connect(**connection.get_connection_params() | {"cursor_factory": None}) as outside:
        outside.execute("UPDATE spills_scenario SET frequency_per_year = 0.77")
    expect(risk_panel(tab)).to_contain_text("18.5")
    expect(risk_panel(tab)).not_to_contain_text("7.44")
    assert tab.evaluate("window.neverReloaded")

    tab.goto(url("list", "audit", table="scenarios"))
    by_sql, by_editor = (tab.locator("tbody tr").nth(number) for number in (0, 1))
    expect(by_sql).to_contain_text(re.compile(r"raw SQL.*Zebra1.*Frequency \(1/year\): 0.31 → 0.77", re.S))
    expect(by_editor).to_contain_text(re.compile(r"zebra-editor.*Zebra1.*0.5 → 0.31.*New leak statistics", re.S))


def test_an_open_page_admits_staleness_a_lost_server_and_an_expired_session(tab, register):
    address = url("detail", "installations", register.installation.pk)
    tab.goto(address)
    Scenario.objects.update(frequency_per_year=1)
    expect(risk_panel(tab).locator(".badge.stale").first).to_be_visible()

    with provoking(tab, "ERR_INTERNET_DISCONNECTED", "htmx:afterRequest", "htmx:sendError"):
        tab.context.set_offline(True)
        expect(risk_panel(tab).get_by_text("The server does not answer")).to_be_visible()
        tab.context.set_offline(False)
        expect(tab.locator(".disconnected")).to_have_count(0)

    Session.objects.all().delete()
    expect(tab).to_have_title(re.compile("Sign in"))
    expect(tab.locator(".panel")).to_have_count(0)


@pytest.mark.thorough
def test_an_upload_by_keyboard_stores_nothing_until_it_is_confirmed(tab):
    tab.goto(url("upload", "scenarios"))
    rows = SCENARIO_HEADER + "Zebra Field,2,Blowout,Test crude,subsea,9,2 d,1e-4\n"
    tab.get_by_label("File", exact=True).set_input_files({"name": "a.csv", "mimeType": "", "buffer": rows.encode()})
    for _ in range(2):  # Enter previews, also on the preview.
        with tab.expect_navigation():
            tab.get_by_label("Reason").press("Enter")
        expect(tab.get_by_text("1 created")).to_be_visible()
    assert Scenario.objects.count() == 1
    tab.get_by_role("button", name="Store these rows").press("Enter")
    expect(tab.get_by_text("Stored a.csv")).to_be_visible()
    assert Scenario.objects.get(code="2").duration_h == 48
