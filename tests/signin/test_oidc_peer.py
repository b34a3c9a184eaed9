"""Single sign-on against npm's oidc-provider, which others wrote."""

import json
import re
import shutil
import subprocess
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urljoin

import pytest
import requests
from django.test import Client

from signin.models import Identity
from tests.signin.support import is_in, text
from tests.support.resources import CHECKOUT, unavailable

FOLDER = CHECKOUT / ".venv" / "oidc-provider"
CALLBACK = "http://testserver/sign-in/oidc/callback/"
SECRET = "a~secret.with_the-signs"
ADDRESS = "analyst@example.org"


@pytest.fixture
def start(settings, monkeypatch):
    if not (shutil.which("node") and (FOLDER / "node_modules" / "oidc-provider").is_dir()):
        unavailable("oidc-provider is missing. Run `sh scripts/oidc-provider.sh`.")
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    def start(accounts, method="client_secret_basic", secret=SECRET, **configuration):
        client = {"client_id": "register", "client_secret": secret}
        configuration |= {
            "accounts": accounts,
            "claims": {"email": ["email", "email_verified", "xms_edov"]},
            "clients": [client | {"redirect_uris": [CALLBACK], "token_endpoint_auth_method": method}],
        }
        command = ["node", Path(__file__).with_name("peer.mjs"), FOLDER, json.dumps(configuration)]
        process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        stack.callback(process.kill)
        issuer = process.stdout.readline().strip()
        assert issuer, "The provider did not start: see the captured stderr."
        settings.OIDC, settings.SITE_ORIGIN = client | {"issuer": issuer, "label": "Staff"}, "http://testserver"

    with ExitStack() as stack:
        yield start


def sign_in_as(subject):
    """Fills in the provider's sign-in and consent pages, and takes its answer back to the site."""
    client = Client()
    address = client.get("/sign-in/oidc/").url
    with requests.Session() as browser:
        while not address.startswith(CALLBACK):
            answer = browser.get(address, allow_redirects=False, timeout=60)
            if answer.status_code == 200:
                prompt = re.search(r'name="prompt" value="(\w+)"', answer.text)[1]
                form = {"prompt": prompt, "login": subject, "password": "any"}
                answer = browser.post(address, form, allow_redirects=False, timeout=60)
            assert answer.is_redirect, answer.text
            address = urljoin(address, answer.headers["Location"])
    return client, client.get(address)


@pytest.mark.parametrize("method", ["client_secret_basic", "client_secret_post"])
def test_a_verified_address_in_the_user_info_links_the_account(user, start, method):
    verified = {"email": ADDRESS, "email_verified": True}
    start({"owner": verified, "unproved": verified | {"email_verified": False}}, method)
    assert "no verified e-mail address" in text(sign_in_as("unproved")[1])
    assert is_in(sign_in_as("owner")[0]) and is_in(sign_in_as("owner")[0])
    assert list(Identity.objects.values_list("user", "subject")) == [(user.pk, "owner")]


def test_a_provider_that_takes_only_basic_authentication_gets_the_secret_intact(user, start):
    accounts = {"owner": {"email": ADDRESS, "email_verified": True}}
    start(accounts, secret="with+plus/and%25:=", clientAuthMethods=["client_secret_basic"])
    assert is_in(sign_in_as("owner")[0])


def test_an_id_token_with_the_claims_of_entra_id_links_the_account(user, start):
    accounts = {"owner": {"email": ADDRESS, "xms_edov": True}, "unproved": {"email": ADDRESS}}
    start(accounts, conformIdTokenClaims=False)
    assert "no verified e-mail address" in text(sign_in_as("unproved")[1])
    assert is_in(sign_in_as("owner")[0])
