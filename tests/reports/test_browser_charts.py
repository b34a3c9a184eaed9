"""Charts in Chromium, on a bare page with a strict content security policy."""

import csv
import io
from urllib.parse import urlsplit

import numpy as np
import pytest
from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from PIL import Image

from tests.reports.charts import CHARTS

HEAD = """<!doctype html><meta charset="utf-8"><meta name="htmx-config" content='{"includeIndicatorStyles": false}'>
<script defer src="/static/vendor/htmx/htmx.min.js"></script><script defer src="/static/js/figures.js"></script>
<link rel="stylesheet" href="/static/css/figures.css"><script defer src="/static/js/charts.js"></script>"""


def figure(name):
    return render_to_string("core/_chart.html", {"chart": CHARTS[name]})


@pytest.fixture
def show(new_tab):
    """Opens a page with the given body. Every request is answered here; /NAME gives that chart."""
    tab = new_tab("http://localhost", viewport={"width": 800, "height": 600})

    def open_page(body):
        def answer(route):
            path = urlsplit(route.request.url).path
            if path.startswith("/static/"):
                return route.fulfill(path=finders.find(path.removeprefix("/static/")))
            headers = {"Content-Type": "text/html; charset=utf-8", "Content-Security-Policy": "default-src 'self'"}
            return route.fulfill(body=figure(path[1:]) if path[1:] in CHARTS else HEAD + body, headers=headers)

        tab.context.route("**/*", answer)
        tab.goto("http://localhost/")
        if "<figure" in body:
            tab.wait_for_selector("[data-drawn]")
        return tab

    return open_page


def blue(tab):
    """Which pixels of the canvas have the series' colour."""
    pixels = np.asarray(Image.open(io.BytesIO(tab.locator("canvas").screenshot())).convert("RGB")).astype(int)
    return pixels[..., 2] - pixels[..., 0] > 120


def pixel(tab, x, y):
    script = "(c, [x, y]) => { const s = Chart.getChart(c).scales; return [s.x.getPixelForValue(x), s.y.getPixelForValue(y)] }"  # noqa: E501
    return [int(value) for value in tab.locator("canvas").evaluate(script, [x, y])]


@pytest.mark.thorough
@pytest.mark.parametrize("name", CHARTS)
def test_each_kind_is_drawn_and_named(show, name):
    tab = show(figure(name))
    assert blue(tab).sum() > 200
    assert tab.get_by_role("img", name=CHARTS[name].title).count() == 1


@pytest.mark.thorough
def test_between_two_masses_the_curve_has_the_larger_ones_frequency(show):
    tab = show(figure("exceedance"))
    ink = blue(tab)
    assert ink[tuple(reversed(pixel(tab, 50, 0.003)))] and not ink[tuple(reversed(pixel(tab, 50, 0.023)))]
    # The step's lower corner is no point of F: at 5 t the tooltip must give the upper one.
    tab.locator("canvas").hover(position=dict(zip("xy", pixel(tab, 5, 0.003), strict=True)))
    tab.evaluate("new Promise(requestAnimationFrame)")
    tip = tab.locator("canvas").evaluate(
        "c => { const t = Chart.getChart(c).tooltip; return [t.title, t.body[0].lines] }"
    )
    assert tip == [["Mass (t): 5"], ["a: 2.30e-2"]]


@pytest.mark.thorough
def test_the_download_has_the_values_and_no_formula(show):
    tab = show(figure("horizontal"))
    with tab.expect_download() as started:
        tab.get_by_role("button", name="Download data").click()
    assert started.value.suggested_filename == "importance.csv"
    assert list(csv.reader(started.value.path().read_text("utf-8-sig").splitlines())) == [
        ["Series", "Element", "Birnbaum"],
        ["'=SUM(A1)", "$x$ -- <b>", "3"],
        ["'=SUM(A1)", "_hidden", "-1"],
        ["'=SUM(A1)", "'=1+1", "2"],
    ]


@pytest.mark.thorough
def test_the_legend_hides_a_series_by_keyboard(show):
    tab = show(figure("band"))
    tab.get_by_role("button", name="a", exact=True).press("Enter")
    assert not blue(tab).any()


@pytest.mark.thorough
def test_the_library_loads_with_the_first_swap_and_old_charts_are_freed(show):
    tab = show('<button id="swap" hx-get="/band" hx-target="main">Swap</button><main></main>')
    assert tab.evaluate("typeof Chart") == "undefined"
    for _ in range(2):
        tab.evaluate("document.querySelector('figure')?.removeAttribute('data-drawn')")
        tab.click("#swap")
        tab.wait_for_selector("[data-drawn]")
    assert blue(tab).any()
    assert tab.evaluate("Object.keys(Chart.instances).length") == 1


@pytest.mark.thorough
def test_a_chart_follows_a_narrow_window(show):
    tab = show(figure("horizontal"))
    tab.set_viewport_size({"width": 320, "height": 600})
    tab.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(done))))")
    assert tab.locator("canvas").bounding_box()["width"] <= 320
    assert tab.evaluate("document.documentElement.scrollWidth") == 320
