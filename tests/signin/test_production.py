import os
import runpy
import secrets
import subprocess
import sys

import pytest
from django.test import Client

from core.errors import InputError
from core.models import User
from signin.checks import deployment
from tests.factories import PASSWORD
from tests.pages.support import Page, signed_in

PRODUCTION = {"SITE_URL": "https://risk.example.org", "TRUSTED_PROXIES": "1"}
OIDC = {"OIDC_ISSUER": "https://login.example.org", "OIDC_CLIENT_ID": "id", "OIDC_CLIENT_SECRET": "hush"}


@pytest.fixture
def configure(monkeypatch, settings):
    """Read the security settings under these variables, and put them in force."""

    def configure(variables):
        for name, value in variables.items():
            monkeypatch.setenv(f"RISKREGISTER_{name}", value)
        for name, value in runpy.run_path(sys.modules["riskregister.settings.security"].__file__).items():
            if name.isupper() and getattr(settings, name, None) != value:
                setattr(settings, name, value)
        settings.ALLOWED_HOSTS = ["testserver", *settings.SITE_HOSTS]

    return configure


def test_check_deploy_is_clean_with_three_variables_and_starts_nothing(tmp_path):
    variables = PRODUCTION | {"SECRET_KEY": secrets.token_urlsafe(50), "HOME": str(tmp_path / "home")}
    environment = os.environ | {f"RISKREGISTER_{name}": value for name, value in variables.items()}
    script = (
        "from riskregister.cli import main; main(); from django.conf import settings; print(settings.ALLOWED_HOSTS)"
    )
    command = [sys.executable, "-c", script, "check", "--deploy", "--fail-level", "WARNING"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0 and "no issues (0 silenced)" in done.stdout, done.stderr
    assert "'risk.example.org'" in done.stdout and not (tmp_path / "home").exists()


def test_behind_the_proxy_everything_goes_over_https(user, configure):
    configure(PRODUCTION | {"SITE_URL": "https://Risk.example.org:443/"})
    assert Client().get("/sign-in/?next=/").url == "https://risk.example.org/sign-in/?next=/"
    assert Client().get("/healthz").status_code == 200
    headers = {"Host": "risk.example.org", "X-Forwarded-Proto": "https", "Origin": "https://risk.example.org"}
    client = Client(enforce_csrf_checks=True, headers=headers)
    page = client.get("/sign-in/")
    assert page["Strict-Transport-Security"] == "max-age=31536000; includeSubDomains; preload"
    token = next(each["value"] for _, each in Page(page).elements if each.get("name") == "csrfmiddlewaretoken")
    form = {"username": "analyst", "password": PASSWORD, "csrfmiddlewaretoken": token}
    assert client.post("/sign-in/", form, headers={"Origin": "https://elsewhere.example"}).status_code == 403
    cookies = client.post("/sign-in/", form).cookies
    assert len(cookies) == 3 and all(cookie["secure"] for cookie in cookies.values())


@pytest.mark.parametrize("variables", [{}, {"SITE_URL": "https://risk.example.org"}, {"SITE_URL": "unused text"}])
def test_without_a_stated_proxy_plain_http_keeps_working(user, configure, variables):
    configure(variables)
    response = Client().post("/sign-in/", {"username": "analyst", "password": PASSWORD})
    assert response.url == "/" and not any(cookie["secure"] for cookie in response.cookies.values())
    assert [each.id for each in deployment()] == ["signin.W001"]


def test_a_generated_key_with_an_external_database_and_a_wildcard_host_are_warned_of(configure, settings):
    configure(PRODUCTION)
    assert deployment() == []
    settings.EMBEDDED_DATABASE, settings.ALLOWED_HOSTS = False, ["*"]
    assert [each.id for each in deployment()] == ["signin.W002", "signin.W003"]


def test_the_options_are_read(configure, settings):
    configure(PRODUCTION | OIDC | {"MFA_REQUIRED": "Approver, reviewer", "PASSWORDS": "off", "SESSION_HOURS": "2"})
    assert settings.MFA_REQUIRED_ROLES == ("approver", "reviewer") and settings.SESSION_COOKIE_AGE == 7200
    assert settings.OIDC["client_secret"] == "hush" and not settings.PASSWORD_SIGN_IN
    configure({"MFA_REQUIRED": "all", "HSTS": "host"})
    assert set(settings.MFA_REQUIRED_ROLES) == {role for role, _ in User._meta.get_field("role").choices}
    assert not settings.SECURE_HSTS_INCLUDE_SUBDOMAINS and not settings.SECURE_HSTS_PRELOAD


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"TRUSTED_PROXIES": "10.0.0.1"}, "number of proxies"),
        (PRODUCTION | {"SITE_URL": "risk.example.org"}, "Set RISKREGISTER_SITE_URL"),
        (OIDC, "Set RISKREGISTER_SITE_URL"),
        ({"OIDC_CLIENT_SECRET": "hush"}, "also needs RISKREGISTER_OIDC_ISSUER and RISKREGISTER_OIDC_CLIENT_ID"),
        (PRODUCTION | OIDC | {"OIDC_ISSUER": "http://login.example.org"}, "https address"),
        ({"PASSWORDS": "off"}, "nobody could sign in"),
        ({"PASSWORDS": "no"}, "on or off"),
        ({"MFA_REQUIRED": "admins"}, "some of these roles"),
        ({"SESSION_HOURS": "0"}, "from 1 to 720"),
    ],
)
def test_a_wrong_variable_is_named(configure, variables, message):
    with pytest.raises(InputError, match=message) as caught:
        configure(variables)
    assert "hush" not in str(caught.value)


def test_every_answer_carries_the_policy(user, monkeypatch):
    client = signed_in(user)
    client.raise_request_exception = False
    monkeypatch.setattr("signin.views.account.facts", lambda _: 1 / 0)
    answers = [client.get(address) for address in ("/", "/static/img/icon.svg", "/users/", "/missing/", "/account/")]
    answers += [Client().get("/"), Client(enforce_csrf_checks=True).post("/sign-in/"), client.get("/", HTTP_HOST="x")]
    assert [answer.status_code for answer in answers] == [200, 200, 403, 404, 500, 302, 403, 400]
    for answer in answers:
        policy = {name: set(rest) for name, *rest in map(str.split, answer["Content-Security-Policy"].split(";"))}
        assert policy["default-src"] == policy["frame-ancestors"] == policy["base-uri"] == {"'none'"}
        assert policy["script-src"] == policy["style-src"] == policy["form-action"] == {"'self'"}
