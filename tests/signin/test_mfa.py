import base64
import io
import json
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from allauth.mfa.models import Authenticator
from django.contrib.sessions.models import Session
from django.core.management import call_command
from django.db import connection
from django.test import Client
from django.urls import path

from core.errors import InputError
from core.models import AuditEvent, User
from core.views.users import SignIn
from riskregister import urls
from signin import selectors
from tests.factories import PASSWORD, make_user
from tests.pages.support import signed_in
from tests.signin.support import enrol, give_code, is_in, recovery_codes, shown_secret, sign_in, text, totp

urlpatterns = [path("plain/", SignIn.as_view()), *urls.urlpatterns]


def command(*arguments):
    call_command("signin", *arguments, "--user", "operator", stderr=io.StringIO())


def passes(code, name="analyst"):
    client, _ = sign_in(name)
    give_code(client, code)
    return is_in(client)


def trail(user):
    return [(event.action, event.user, event.reason) for event in selectors.history(user).reverse()]


def test_the_tests_own_app_gives_the_codes_of_rfc_6238():
    secret = base64.b32encode(b"12345678901234567890")  # Appendix B; its last six digits.
    assert [totp(secret, at) for at in (59, 1111111109, 2000000000)] == ["287082", "081804", "279037"]


def test_the_password_alone_no_longer_signs_in(user):
    _, secret, _ = enrol(user)
    client = Client()
    response = client.post("/sign-in/", {"username": "analyst", "password": PASSWORD, "next": "/messages/"})
    assert response.url == "/sign-in/code/" and not is_in(client)
    assert "wrong" in text(give_code(client, totp(secret, steps=2))) and not is_in(client)
    assert give_code(client, totp(secret, steps=1)).url == "/messages/" and is_in(client)


def test_a_code_alone_does_not_sign_in(user):
    _, _, codes = enrol(user)
    assert give_code(client := Client(), codes[0]).url == "/sign-in/" and not is_in(client)


def test_a_wrong_first_code_switches_nothing_on(user):
    client, _ = sign_in("analyst")
    secret = shown_secret(client)
    assert "wrong" in text(client.post("/account/two-step/", {"code": totp(secret, steps=5)}))
    assert shown_secret(client) == secret and not Authenticator.objects.exists() and trail(user) == []


def test_no_code_works_twice(user):
    _, secret, codes = enrol(user)
    assert len(set(codes)) == 10 and not passes(totp(secret))  # That one switched it on.
    code = totp(secret, steps=1)
    assert passes(code) and not passes(code) and not passes(f"{code[:3]} {code[3:]}")
    assert passes(codes[0]) and not passes(codes[0]) and passes(codes[1].replace("-", ""))


def test_one_code_sent_from_several_browsers_at_once_admits_one(transactional_db):
    def send(client):
        try:
            return give_code(client, totp(secret, steps=1)).status_code
        finally:
            connection.close()

    _, secret, _ = enrol(make_user(username="analyst"))
    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(send, [sign_in("analyst")[0] for _ in range(4)])) == [200, 200, 200, 302]


def test_giving_the_password_again_buys_no_more_guesses(user):
    _, _, codes = enrol(user)
    assert not any(passes(code) for code in ("1", "abc", "١٢٣٤٥٦", "-", "9" * 30))
    response = give_code(sign_in("analyst")[0], codes[0])
    assert response.status_code == 429 and "Too many wrong codes for this account" in text(response)
    command("unlock", "analyst")
    assert passes(codes[0])


@pytest.mark.parametrize("change", [{"is_active": False}, {"password": "other"}])
def test_a_change_between_password_and_code_stops_the_sign_in(user, change):
    _, _, codes = enrol(user)
    client, _ = sign_in("analyst")
    User.objects.update(**change)
    assert give_code(client, codes[0]).url == "/sign-in/" and "_auth_user_id" not in client.session


@pytest.mark.urls(__name__)
def test_a_view_that_asks_for_no_code_gives_no_usable_session(user):
    earlier, plain = sign_in("analyst")[0], Client()
    plain.post("/plain/", {"username": "analyst", "password": PASSWORD})
    assert is_in(plain)
    own, _, _ = enrol(user)
    assert plain.post("/plain/", {"username": "analyst", "password": PASSWORD}).status_code == 302
    assert is_in(own) and not is_in(earlier) and not is_in(plain) and not is_in(signed_in(user))


def test_the_secret_stands_neither_in_the_trail_nor_readable_in_the_database(user):
    client, _ = sign_in("analyst")
    secret = shown_secret(client)
    stored = [session.get_decoded() for session in Session.objects.all()]
    codes = recovery_codes(client.post("/account/two-step/", {"code": totp(secret)}))
    stored += [*Authenticator.objects.values(), *AuditEvent.objects.values()]
    dump = json.dumps(stored, default=str)
    assert codes and secret not in dump and not any(f'"{code.replace("-", "")}"' in dump for code in codes)
    assert Authenticator.objects.get(type="totp").data["secret"] not in str(list(AuditEvent.objects.values()))


def test_renewing_and_removing_take_a_code_and_are_audited(user):
    client, _, old = enrol(user)
    for page in ("recovery-codes", "remove"):
        assert "wrong" in text(client.post(f"/account/two-step/{page}/", {"code": "0"}))
    new = recovery_codes(client.post("/account/two-step/recovery-codes/", {"code": old[0]}))
    assert not passes(old[1]) and passes(new[0]) and "Recovery codes left: 9" in text(client.get("/account/"))
    client.post("/account/two-step/remove/", {"code": new[1]})
    assert is_in(client) and is_in(sign_in("analyst")[0]) and not Authenticator.objects.exists()
    assert [event[:2] for event in trail(user)] == [(action, "analyst") for action in ("insert", "update", "delete")]


def test_an_old_session_must_sign_in_again_to_set_it_up(user):
    client, _ = sign_in("analyst")
    session = client.session
    session["signin.started"] = time.time() - 16 * 60
    session.save()
    assert client.get("/account/two-step/").url == "/sign-in/?next=/account/two-step/"
    assert shown_secret(sign_in("analyst", client=client)[0])


def test_a_role_that_needs_it_can_do_nothing_else_first(user, settings):
    settings.MFA_REQUIRED_ROLES = ("editor",)
    client, _ = sign_in("analyst")
    for address in ("/", "/account/", "/password/", "/tables/oils/export/", "/api/tokens/"):
        assert client.get(address).url == client.post(address).url == "/account/two-step/"
    assert client.get("/api/v1/tables").json()["code"] == "second_factor_required"
    assert is_in(sign_in(make_user("viewer").username)[0])
    client, _, codes = enrol(user)
    assert is_in(client)
    assert client.post("/account/two-step/remove/", {"code": codes[0]}).url == "/account/two-step/"
    assert not is_in(client)


def test_an_administrator_or_a_command_resets_it(user):
    client, _, _ = enrol(user)
    page = f"/users/{user.pk}/sign-in/"
    assert client.post(page, {"action": "reset-mfa"}).status_code == 403
    administrator = signed_in(make_user("administrator", username="admin"))
    assert "Lost phone" in text(administrator.post(page, {"action": "reset-mfa", "reason": "Lost phone"}, follow=True))
    assert trail(user)[-1] == ("delete", "admin", "Lost phone") and not is_in(client)
    enrol(user)
    command("reset-mfa", "analyst")
    assert trail(user)[-1][:2] == ("delete", "operator") and is_in(sign_in("analyst")[0])


def test_an_administrator_cannot_shed_their_own_without_a_code(db):
    administrator = make_user("administrator")
    client, _, _ = enrol(administrator)
    assert "ask another" in text(client.post(f"/users/{administrator.pk}/sign-in/", {"action": "reset-mfa"}))
    assert len(trail(administrator)) == 1


def test_a_new_secret_key_locks_nobody_out(user, settings, tmp_path):
    _, _, codes = enrol(user)
    settings.SECRET_KEY = "first"  # The home's generated key is still there.
    assert passes(codes[0])
    command("rekey")
    settings.SECRET_KEY = "second"
    assert "secret key has changed" in text(give_code(sign_in("analyst")[0], codes[1]))
    with pytest.raises(InputError, match="No known key opens the second factor of analyst"):
        command("rekey")
    settings.OLD_SECRET_KEY = "first"
    command("rekey")
    settings.OLD_SECRET_KEY = ""
    assert passes(codes[1]) and not passes(codes[0])
    settings.SECRET_KEY, settings.RISKREGISTER_HOME = "third", tmp_path
    (tmp_path / "old-secret-keys").write_text("another\nsecond\n")  # As a restore leaves it.
    assert passes(codes[2])
