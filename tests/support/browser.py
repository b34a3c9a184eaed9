"""`page`: Playwright on the system's Chromium."""

import os
import shutil

import pytest

from tests.support.resources import unavailable

NAMES = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
)


@pytest.fixture(scope="module")
def browser():
    """One per module: while Playwright runs, its event loop makes Django take the tests for async code."""
    from playwright.sync_api import sync_playwright

    from benchmarks.pages.checks import OFFLINE

    program = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
    if program is None:
        unavailable("Chromium is missing. Run: sudo apt-get install chromium (or set CHROMIUM to its path)")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # the loop is parked whenever a test's own code runs
        with sync_playwright() as playwright:
            chromium = playwright.chromium.launch(executable_path=program, args=OFFLINE)
            yield chromium
            chromium.close()


@pytest.fixture
def page(browser, live_server, transactional_db):
    """A fresh tab whose relative addresses, as in `page.goto("/")`, lead to the live server."""
    context = browser.new_context(base_url=live_server.url, viewport={"width": 1280, "height": 900})
    context.set_default_timeout(20_000)
    yield context.new_page()
    context.close()
