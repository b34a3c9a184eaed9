import re

import pytest

from tests.factories import make_user
from tests.signin.support import totp
from tests.support.browser import provoking

NEW = "another long phrase"


@pytest.mark.thorough
def test_single_sign_on_a_required_factor_and_a_reset_under_the_real_policy(
    page, live_server, provider, mailing, mailoutbox, settings
):
    settings.SITE_ORIGIN = settings.SITE_URL = live_server.url
    settings.MFA_REQUIRED_ROLES = ("editor",)
    user = make_user(username="analyst")
    user.email = "analyst@example.org"
    user.save()

    def press(name, role="button"):
        with page.expect_navigation():
            page.get_by_role(role, name=name, exact=True).click()

    page.goto("/messages/")
    with provoking(page, f"A request to another host: {provider.url}/"):
        press("Staff login", "link")
    assert page.get_by_alt_text("QR code").evaluate("image => image.naturalWidth") > 0
    page.get_by_label("Code", exact=True).fill(totp(page.inner_text("#secret").replace(" ", "")))
    press("Switch on")
    codes = page.inner_text("#codes").split()
    press("I have saved them", "link")
    page.click(".account summary")
    press("Sign out")

    press("Forgotten password", "link")
    page.get_by_label("User name or e-mail address").fill("analyst")
    press("Send the link")
    page.goto(re.search(r"http\S+key=\S+", mailoutbox[0].body)[0])
    page.get_by_label("New password", exact=True).fill(NEW)
    page.get_by_label("New password confirmation").fill(NEW)
    press("Change password")

    page.get_by_label("Username").fill("analyst")
    page.get_by_label("Password").fill(NEW)
    press("Sign in")
    page.get_by_label("Code").fill(codes[0])
    press("Sign in")
    assert page.inner_text("h1") == "Overview"
