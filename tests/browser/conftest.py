import pytest

from tests.factories import PASSWORD
from tests.pages.support import fill_register


@pytest.fixture
def register(transactional_db):
    return fill_register(every_app=False)


@pytest.fixture
def tab(page, register, live_server):
    """The editor, signed in. No test may leave an error in the console, such as a breach of the site's policy."""
    page.complaints = []

    def check(route):
        if not route.request.url.startswith(live_server.url):
            page.complaints.append(f"A request to another host: {route.request.url}")
            route.abort()
        else:
            route.continue_()

    page.context.route("**/*", check)
    page.context.on("console", lambda message: message.type == "error" and page.complaints.append(message.text))
    page.context.on("weberror", lambda error: page.complaints.append(str(error.error)))
    assert "default-src 'none'" in page.goto("/sign-in/").headers["content-security-policy"]
    page.get_by_label("Username").fill(register.editor.username)
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    page.get_by_role("heading", name="Overview").wait_for()
    yield page
    page.context.unroute_all(behavior="ignoreErrors")
    assert page.complaints == []
