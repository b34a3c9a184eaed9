"""Whoever had an account before its owner or an administrator took it back must keep nothing."""

import io

import pytest
from django.core.management import call_command
from django.test import Client

from api import services
from api.models import Token
from core import audit
from core.access import System
from core.accounts import services as accounts
from core.errors import InputError
from core.models import User
from signin import throttle
from tests.factories import PASSWORD, make_user
from tests.signin.support import enrol, is_in, sign_in
from tests.signin.test_reset import NEW, ask, link, use

KEEPER = System("keeper")


def new_token(user, name="feed"):
    return services.create_token(user=user, actor=user, name=name, scopes=["read"])[1]


def works(secret):
    return Client().get("/api/v1/me", headers={"Authorization": f"Bearer {secret}"}).status_code == 200


def change_password(client):
    return client.post("/password/", {"old_password": PASSWORD, "new_password1": NEW, "new_password2": NEW})


@pytest.mark.parametrize("way", ["mail", "administrator", "changepassword", "reset-mfa"])
def test_a_reset_revokes_the_tokens_of_that_user_alone(user, way, mailing, mailoutbox, monkeypatch):
    own, others = new_token(user), new_token(make_user(username="colleague"))
    if way == "mail":
        ask("analyst")
        use(link(mailoutbox[0]))
    elif way == "administrator":
        accounts.save_user(user=user, actor=KEEPER, password=NEW)
    elif way == "changepassword":
        monkeypatch.setattr("getpass.getpass", lambda prompt: NEW)
        call_command("changepassword", "analyst", stdout=io.StringIO())
    else:
        enrol(user)
        call_command("signin", "reset-mfa", "analyst", "--user", "keeper", stderr=io.StringIO())
    assert not works(own) and works(others)
    if way != "changepassword":  # Django's command names nobody.
        assert audit.history(Token.objects.get(user=user)).first().user == ("analyst" if way == "mail" else "keeper")
    assert works(new_token(User.objects.get(pk=user.pk)))


def test_changes_that_the_user_proved_and_other_edits_keep_the_tokens(user):
    secret = new_token(user)
    user.full_name = "An Analyst"
    accounts.save_user(user=user, actor=KEEPER)
    client, _, codes = enrol(user)
    assert client.post("/account/two-step/remove/", {"code": codes[0]}).status_code == 302
    assert change_password(client).status_code == 302
    assert is_in(client) and is_in(sign_in("analyst", NEW)[0]) and works(secret)


def test_a_request_that_began_before_a_new_password_gets_no_token(user):
    accounts.save_user(user=User.objects.get(pk=user.pk), actor=KEEPER, password=NEW)
    with pytest.raises(InputError, match="Sign in again"):
        new_token(user)


@pytest.mark.parametrize(
    "meanwhile", [{"is_active": False}, {"role": "viewer"}, {"password": "set by an administrator"}]
)
def test_changing_ones_password_undoes_nothing_that_was_stored_meanwhile(user, monkeypatch, meanwhile):
    User.objects.update(role="approver")
    client, attempt = sign_in("analyst")[0], throttle.attempt

    def overtaken(*arguments):
        User.objects.update(**meanwhile)
        return attempt(*arguments)

    monkeypatch.setattr(throttle, "attempt", overtaken)
    change_password(client)
    assert User.objects.values(*meanwhile).get() == meanwhile


def test_a_session_that_setting_up_a_factor_ended_does_not_return_when_the_factor_goes(user):
    idle, colleague = sign_in("analyst")[0], sign_in(make_user().username)[0]
    own, _, codes = enrol(user)
    own.post("/account/two-step/remove/", {"code": codes[0]})
    assert (is_in(idle), is_in(own), is_in(colleague)) == (False, True, True)


def test_a_passer_by_at_an_old_session_gets_no_token(user):
    client, form = Client(), {"name": "feed", "scopes": ["read"], "days": 90}
    client.force_login(user)
    session = client.session
    session["signin.started"] -= 16 * 60
    session.save()
    assert client.post("/api/tokens/", form).url == "/sign-in/?next=/api/tokens/"
    assert not Token.objects.exists()
    sign_in(user.username, client=client)
    assert client.post("/api/tokens/", form).status_code == 200
    assert Token.objects.count() == 1
