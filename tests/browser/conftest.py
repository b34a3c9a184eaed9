import pytest
from playwright.sync_api import expect

from benchmarks.pages import checks
from tests.factories import PASSWORD
from tests.pages.support import fill_register

expect.set_options(timeout=30_000)


@pytest.fixture
def register(transactional_db):
    return fill_register(every_app=False)


@pytest.fixture
def watched(page, live_server):
    """A tab with nobody signed in. A console error, a breach of the policy or a request elsewhere fails the test."""
    page.complaints = checks.watch(page.context, live_server.url)
    yield page
    assert page.complaints == []


@pytest.fixture
def sign_in(watched):
    """`sign_in(username)` ends any earlier session, and returns the tab on the overview."""

    def enter(username, password=PASSWORD):
        watched.context.clear_cookies()
        assert "default-src 'none'" in watched.goto("/sign-in/").headers["content-security-policy"]
        watched.get_by_label("Username").fill(username)
        watched.get_by_label("Password").fill(password)
        with watched.expect_navigation(url="/"):
            watched.keyboard.press("Enter")
        return watched

    return enter


@pytest.fixture
def check_page(watched):
    """`check_page()`: the open page draws its charts, has no serious axe finding, and fits a phone. Takes a second."""

    def check():
        checks.settle(watched)
        assert [str(each) for each in checks.axe_findings(watched) if each.is_serious] == [], watched.url
        size = watched.viewport_size
        watched.set_viewport_size(checks.NARROW)
        assert checks.overflow_px(watched) == 0, watched.url
        watched.set_viewport_size(size)
        assert watched.complaints == [], watched.url

    return check


@pytest.fixture
def tab(register, sign_in):
    """The editor, signed in."""
    return sign_in(register.editor.username)
