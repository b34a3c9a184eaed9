"""`page` and `new_tab`: Playwright on the system's Chromium.

A console error, an uncaught exception, a breach of the security policy or a request to another host fails the test.
"""

import os
import shutil
from contextlib import contextmanager

import pytest

from tests.support.resources import unavailable

NAMES = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
)


@pytest.fixture(scope="module")
def _chromium():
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
def new_tab(_chromium):
    """`new_tab(origin)` has its own cookies. Its `complaints`, and those of the tabs that it opens, fail the test."""
    from benchmarks.pages import checks

    opened = []

    def open_tab(origin, viewport=checks.WIDE):
        context = _chromium.new_context(base_url=origin, viewport=viewport)
        context.set_default_timeout(20_000)
        complaints = checks.watch(context, origin)
        tab = context.new_page()
        tab.complaints = complaints
        opened.append(tab)
        return tab

    yield open_tab
    for tab in opened:
        tab.context.close()  # This also delivers the messages that are still on their way.
    complaints = [each for tab in opened for each in tab.complaints]
    assert not complaints, "The browser complained:\n" + "\n".join(complaints)


@pytest.fixture
def page(live_server, transactional_db, new_tab):
    """A fresh tab whose relative addresses, as in `page.goto("/")`, lead to the live server."""
    return new_tab(live_server.url)


@contextmanager
def provoking(tab, *texts):
    """For errors that are made on purpose. Each text must be in one, and any other error still fails the test."""
    start = len(tab.complaints)
    yield
    provoked = tab.complaints[start:]
    for text in texts:
        assert any(text in each for each in provoked), f"{text} is not among {provoked}"
    tab.complaints[start:] = [each for each in provoked if not any(text in each for text in texts)]
