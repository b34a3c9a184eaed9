"""One page of each main kind, and a walk by keyboard. `python -m benchmarks.pages` opens all the others."""

import json

from playwright.sync_api import expect

from benchmarks.pages import checks
from core import calculations
from spills.scenarios.models import Scenario
from tests.factories import load_text
from tests.pages.support import url
from tests.support.browser import provoking

OUTLINED = "() => parseFloat(getComputedStyle(document.activeElement).outlineWidth) >= 2"


def test_each_main_kind_of_page_is_accessible_and_fits_a_phone(page, register, sign_in, check_page):
    load_text("criteria", "organisation,name,kind,limit\nZebra Energy,Ten tonnes,expected_mass,10\n")
    calculations.recompute()
    page.goto("/sign-in/")
    check_page()
    tab, pk = sign_in(register.editor.username), register.installation.pk
    for address in (url("list", "installations"), url("detail", "installations", pk, tab="scenarios")):
        tab.goto(address)
        check_page()
    tab.goto(url("edit", "scenarios", register.scenario.pk))
    tab.get_by_label("Frequency (1/year)").fill("often")
    tab.get_by_label("Reason").fill("A slip")
    tab.get_by_role("button", name="Save").click()
    expect(tab.get_by_role("alert")).to_contain_text("Nothing was saved")
    check_page()
    Scenario.objects.update(frequency_per_year=1)  # Outdated figures must stay readable too.
    tab.goto(url("detail", "installations", pk))
    expect(tab.locator("#panel-spills-risk .not-current")).to_be_visible()
    check_page()


def test_the_checks_notice_what_they_are_for(page):
    page.goto("/sign-in/")
    page.evaluate("""() => {
        const image = Object.assign(document.createElement('img'), { src: 'data:image/svg+xml,<svg/>' });
        document.querySelector('main').append(image, Object.assign(document.createElement('div'), { id: 'wide' }));
        Object.assign(document.getElementById('wide').style, { width: '2000px', height: '1px' });
    }""")
    with provoking(page, "Content Security Policy"), page.expect_console_message():
        page.evaluate("document.querySelector('h1').setAttribute('style', 'color: red')")
    assert [each.rule for each in checks.axe_findings(page) if each.is_serious] == ["image-alt"]
    assert checks.overflow_px(page) > 700
    with provoking(page, "Planted in a script"), page.expect_event("pageerror"):
        page.evaluate("setTimeout(() => { throw new Error('Planted in a script') })")


def test_the_keyboard_alone_reaches_a_figure_and_its_data(tab, register):
    """The one scenario releases 24 t, 0.5 times a year, at 58.1° N, 2.5° E."""
    press = tab.keyboard.press

    def reach(target):
        expect(target).to_be_visible()
        element = target.element_handle()
        for _ in range(150):
            if element.evaluate("each => each === document.activeElement"):
                return
            press("Tab")
            assert tab.evaluate(OUTLINED), tab.evaluate("document.activeElement.outerHTML")
        raise AssertionError(f"Tab never comes to {target}")

    def follow():
        with tab.expect_navigation():
            press("Enter")
        checks.settle(tab)

    def skip_the_navigation():
        press("Tab")
        expect(tab.get_by_role("link", name="Skip to the content")).to_be_in_viewport()
        press("Enter")

    def download(button):
        reach(button)
        with tab.expect_download() as started:
            press("Enter")
        return started.value.path().read_text("utf-8-sig")

    link = tab.locator(f"header a[href='{url('list', 'installations')}']").first
    menu = tab.locator("header details.menu").filter(has=tab.locator(f"a[href='{url('list', 'scenarios')}']"))
    reach(menu.locator("summary"))
    press("Enter")
    expect(menu).to_have_attribute("open", "")
    press("Escape")
    expect(menu).not_to_have_attribute("open", "")
    tab.goto(link.get_attribute("href"))
    checks.settle(tab)

    skip_the_navigation()
    [feature] = json.loads(download(tab.get_by_role("button", name="Download data (GeoJSON)")))["features"]
    assert feature["geometry"] == {"type": "Point", "coordinates": [2.5, 58.1]}
    tab.locator(".map-canvas").press("Enter")
    expect(tab.locator(".map-choices a")).to_be_focused()
    follow()

    skip_the_navigation()
    chart = tab.locator("#panel-spills-risk figure.chart").first
    reach(chart.locator("canvas"))
    press("End")
    expect(chart.locator(".chart-reading")).to_have_text(
        "Mass m (t): 24. Frequency of m or more (1/year). Released mass: 0.500"
    )
    button = chart.get_by_role("button", name="Download data (CSV)")
    assert download(button).splitlines()[1:] == ['"Released mass",24,0.5']
    Scenario.objects.update(frequency_per_year=1)
    expect(tab.locator("#panel-spills-risk .badge.stale")).to_be_visible()
    expect(button).to_be_focused()  # Although the panel was drawn again.

    tab.set_viewport_size(checks.NARROW)
    tab.get_by_role("navigation", name="Parts of this page").get_by_role("link", name="Scenarios").focus()
    follow()
    skip_the_navigation()
    table = tab.get_by_role("region", name="Scenarios", exact=True)
    reach(table)
    press("ArrowRight")
    tab.wait_for_function("() => document.activeElement.scrollLeft > 0")
    reach(tab.locator(".lists").get_by_role("link", name="Spill scenarios"))
    follow()
    expect(tab.get_by_role("link", name="Remove the filter Installation = Zebra Field")).to_be_visible()
