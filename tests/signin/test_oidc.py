import io
import time

import pytest
from django.core.management import call_command
from django.test import Client

from core.errors import InputError
from core.models import Organisation, User
from signin import selectors
from signin.models import Identity
from tests.factories import make_user
from tests.pages.support import signed_in, submit
from tests.signin.provider import new_key
from tests.signin.support import enrol, give_code, is_in, sign_in, text


def visit(provider, **query):
    """A browser that has been to the provider, and the address that it is sent back to."""
    client = Client()
    return client, provider.authorise(client.get("/sign-in/oidc/", query).url)


def come_back(provider, **query):
    client, address = visit(provider, **query)
    return client, client.get(address)


def refusal(provider):
    client, response = come_back(provider)
    assert response.status_code == 403 and "_auth_user_id" not in client.session
    return text(response)


def test_the_first_sign_in_links_by_address_and_later_ones_by_subject(user, provider):
    client, response = come_back(provider, next="/messages/")
    assert response.url == "/messages/" and is_in(client)
    event = selectors.history(user).get()
    assert (event.user, event.after["issuer"], event.after["subject"]) == ("analyst", provider.url, "subject-1")
    other = make_user()
    User.objects.filter(pk=other.pk).update(email="other@example.org")
    provider.claims["email"] = "other@example.org"
    client, response = come_back(provider, next="https://elsewhere.example/")
    assert response.url == "/" and client.session["_auth_user_id"] == str(user.pk)


def test_the_way_back_comes_from_the_site_address(db, provider, settings):
    settings.SITE_ORIGIN = "https://risk.example.org"
    assert visit(provider)[1].startswith("https://risk.example.org/sign-in/oidc/callback/?")


@pytest.mark.parametrize(
    "claims",
    [
        {"aud": "another client"},
        {"aud": ["register", "another client"], "azp": "another client"},
        {"iss": "https://elsewhere.example"},
        {"exp": 1_000_000_000},
        {"exp": None},
        {"nonce": "another"},
        {"nonce": None},
        {"sub": None},
        {"sub": "a\0b"},
    ],
    ids=str,
)
def test_a_token_that_is_not_for_this_sign_in_is_refused(user, provider, claims):
    provider.claims |= claims
    assert "could not be verified" in refusal(provider) and not Identity.objects.exists()


@pytest.mark.parametrize("fault", ["other key", "unsigned", "shared secret", "no token", "wrong secret"])
def test_a_token_that_the_provider_did_not_sign_is_refused(user, provider, settings, caplog, fault):
    signers = {"other key": ("ES256", new_key()), "unsigned": ("none", None), "shared secret": ("HS256", "k" * 32)}
    if fault in signers:
        provider.algorithm, provider.signing_key = signers[fault]
    elif fault == "no token":
        provider.tokens = {"id_token": None}
    else:
        settings.OIDC = settings.OIDC | {"client_secret": "mistyped"}
    assert "could not be verified" in refusal(provider)
    assert "oidc_refused" in caplog.text and "mistyped" not in caplog.text


def test_a_provider_whose_clock_is_a_little_ahead_is_accepted(user, provider):
    provider.claims["iat"] = int(time.time()) + 30
    assert is_in(come_back(provider)[0])


def test_the_state_binds_the_answer_to_one_browser_and_one_use(user, provider):
    client, address = visit(provider)
    assert "Start again" in text(Client().get(address))
    assert "Start again" in text(client.get(address.replace("state=", "state=x")))
    assert "Start again" in text(client.get(address.partition("&state")[0])) and not is_in(client)
    assert client.get(address).status_code == 302
    assert "Start again" in text(client.get(address))


def test_a_code_from_another_browser_fails_the_proof_key(user, provider):
    (_, theirs), (client, own) = visit(provider), visit(provider)
    assert client.get(f"{theirs.partition('&')[0]}&{own.partition('&')[2]}").status_code == 403 and not is_in(client)


def test_cancelling_at_the_provider(user, provider):
    client, address = visit(provider)
    assert "cancelled or refused" in text(client.get(address.replace("code=", "error=")))


@pytest.mark.parametrize(
    ("claims", "message"),
    [
        ({"email_verified": False}, "no verified e-mail address"),
        ({"email_verified": "false"}, "no verified e-mail address"),
        ({"email_verified": None}, "no verified e-mail address"),
        ({"email": ""}, "no verified e-mail address"),
        ({"email": "stranger@example.org"}, "No account here"),
        ({"email": "analyſt@example.org"}, "No account here"),
    ],
    ids=str,
)
def test_only_a_verified_address_of_an_existing_user_links(user, provider, claims, message):
    make_user()  # Has no address.
    provider.claims |= claims
    assert message in refusal(provider) and User.objects.count() == 2 and not Identity.objects.exists()


@pytest.mark.parametrize("verified", [True, "1", "true"])
def test_entra_ids_word_for_a_verified_address_links(user, provider, verified):
    provider.claims |= {"email_verified": None, "xms_edov": verified}
    assert is_in(come_back(provider)[0])


@pytest.mark.parametrize(
    "claims", [{"xms_edov": False}, {"xms_edov": "0"}, {"xms_edov": None}, {"email": None}, {"email_verified": False}]
)
def test_entra_id_vouches_only_for_the_address_in_its_token(user, provider, claims):
    provider.userinfo["email"] = "analyst@example.org"
    provider.claims |= {"email_verified": None, "xms_edov": True} | claims
    assert "no verified e-mail address" in refusal(provider)


def test_a_shared_address_links_nobody(user, provider):
    User.objects.filter(pk=make_user().pk).update(email="ANALYST@example.org")
    assert "Several accounts" in refusal(provider)


def test_the_address_may_come_from_the_user_info_of_the_same_subject(user, provider):
    provider.userinfo, provider.claims = provider.claims | {"sub": "another"}, {"sub": "subject-1"}
    assert "could not be verified" in refusal(provider)
    provider.userinfo["sub"] = "subject-1"
    assert is_in(come_back(provider)[0])


def test_a_second_subject_takes_over_only_after_an_administrator_unlinks(user, provider):
    come_back(provider)
    provider.claims["sub"] = "subject-2"
    assert "linked to another identity" in refusal(provider)
    signed_in(make_user("administrator")).post(f"/users/{user.pk}/sign-in/", {"action": "unlink"})
    assert is_in(come_back(provider)[0])


def test_a_command_links_where_the_provider_verifies_no_address(user, provider):
    provider.claims = {"sub": "subject-1"}
    call_command("signin", "link", "analyst", "--subject", "subject-1", stderr=io.StringIO())
    assert is_in(come_back(provider)[0])
    with pytest.raises(InputError, match="linked to analyst"):
        call_command("signin", "link", make_user().username, "--subject", "subject-1")


def test_a_linked_user_who_may_not_sign_in_is_refused(user, provider):
    come_back(provider)
    User.objects.update(is_active=False)
    assert "switched off" in refusal(provider)
    User.objects.update(is_active=True)
    Organisation.objects.update(retired=True)
    assert "switched off" in refusal(provider)


def test_the_second_factor_is_still_asked_for(user, provider):
    _, _, codes = enrol(user)
    client, response = come_back(provider)
    assert response.url == "/sign-in/code/" and not is_in(client)
    give_code(client, codes[0])
    assert is_in(client)


def test_with_passwords_off_only_the_provider_signs_in(user, provider, settings, mailing):
    settings.PASSWORD_SIGN_IN = False
    client, response = sign_in("analyst")
    assert not is_in(client) and 'name="password"' not in response.text and "Staff login" in response.text
    assert "keeps no password" in text(client.post("/password/reset/", {"name": "analyst"})) and not mailing
    assert come_back(provider)[0].get("/password/").url == "/account/"


def test_an_administrator_makes_an_account_without_a_password(db, provider):
    client = signed_in(make_user("administrator"))
    submit(client, "/users/new/", username="new", email="analyst@example.org", role="administrator")
    assert not User.objects.get(username="new").has_usable_password() and is_in(come_back(provider)[0])


@pytest.mark.parametrize(
    "configuration", [{"issuer": "https://elsewhere.example"}, {"issuer": None}, {"authorization_endpoint": "ftp://x"}]
)
def test_a_provider_that_describes_itself_wrongly_is_not_used(db, client, provider, configuration):
    provider.configuration = configuration
    response = client.get("/sign-in/oidc/")
    assert response.status_code == 502 and "cannot be used now" in text(response)


def test_without_a_provider_its_routes_and_allauths_own_are_absent(db, client):
    for address in ("/sign-in/oidc/", "/sign-in/oidc/callback/", "/accounts/signup/", "/accounts/login/"):
        assert client.get(address).status_code == 404
