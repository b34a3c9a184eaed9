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
def sign_in(page):
    """`sign_in(username)` ends any earlier session, and returns the tab on the overview."""

    def enter(username, password=PASSWORD):
        page.context.clear_cookies()
        assert "default-src 'none'" in page.goto("/sign-in/").headers["content-security-policy"]
        page.get_by_label("Username").fill(username)
        page.get_by_label("Password").fill(password)
        with page.expect_navigation(url="/"):
            page.keyboard.press("Enter")
        return page

    return enter


@pytest.fixture
def check_page(page):
    """`check_page()`: the open page draws its charts, has no serious axe finding, and fits a phone. Takes a second."""

    def check():
        checks.settle(page)
        assert [str(each) for each in checks.axe_findings(page) if each.is_serious] == [], page.url
        size = page.viewport_size
        page.set_viewport_size(checks.NARROW)
        assert checks.overflow_px(page) == 0, page.url
        page.set_viewport_size(size)
        assert page.complaints == [], page.url

    return check


@pytest.fixture
def tab(register, sign_in):
    """The editor, signed in."""
    return sign_in(register.editor.username)
