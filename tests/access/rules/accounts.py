"""Signing in and out, and one's own account. tests/signin has the flows in full."""

import re
import time
from contextlib import contextmanager
from unittest import mock

from django.core import mail
from django.test import override_settings

from signin import resets
from tests.access.people import ADMINISTRATOR, ANYONE, NOBODY, SIGNED_IN
from tests.access.rules import Get, Post, rule
from tests.factories import PASSWORD
from tests.signin import support

NEW_PASSWORD = {"new_password1": "another test password", "new_password2": "another test password"}
MAILING = {"EMAIL_HOST": "mail.example.org", "EMAIL_BACKEND": "django.core.mail.backends.locmem.EmailBackend"}


@contextmanager
def _still_clock():
    """So that no code straddles two steps."""
    clock = mock.Mock(time=mock.Mock(return_value=time.time()))
    with mock.patch("allauth.mfa.totp.internal.auth.time", clock), mock.patch.object(support, "time", clock):
        yield


@rule("login")
def _(w):
    form = {"username": w.reviewer.username, "password": PASSWORD}
    yield Get(ANYONE)
    yield Post(ANYONE, data=form)


@rule("logout")
def _(w):
    yield Post(ANYONE, ok=[302], writes=False)


@rule("account", "password_change")
def _(w):
    yield Get(SIGNED_IN)


@rule("password_change")
def _(w):
    yield Post(SIGNED_IN, data={"old_password": PASSWORD, **NEW_PASSWORD})


@rule("password_reset")
def _(w):
    with override_settings(**MAILING), mock.patch.object(resets, "send", return_value=True):
        yield Get(ANYONE)
        yield Post(ANYONE, data={"name": w.editor.username}, ok=[302])


@rule("password_reset_confirm")
def whoever_has_the_link(w):
    user = type(w.reviewer).objects.get(pk=w.reviewer.pk)
    user.email = "reviewer@example.org"
    user.save()
    with override_settings(**MAILING):
        resets.mail_link(user)
    link = {"key": re.search(r"key=(\S+)", mail.outbox[-1].body)[1]}
    yield Get(ANYONE, query=link)
    yield Post(ANYONE, query=link, data=NEW_PASSWORD, ok=[302])
    yield Post(NOBODY, query={"key": "guessed"}, data=NEW_PASSWORD, declined=ANYONE, signed_out=302)


@rule("oidc_start", "oidc_callback")
def nobody_without_a_provider(w):
    yield Get(NOBODY, signed_out=404)


@rule("mfa_setup")
def _(w):
    def signed_in_just_now(client, user):
        if user:
            support.sign_in(user.username, client=client)
            return {"code": support.totp(support.shown_secret(client))}

    with _still_clock():
        yield Get(SIGNED_IN, given=signed_in_just_now)
        yield Post(SIGNED_IN, given=signed_in_just_now, ok=[200])


@rule("mfa_recovery_codes", "mfa_remove")
def _(w):
    def enrolled(client, user):
        if user:
            other, _, codes = support.enrol(user)
            client.cookies = other.cookies
            return {"code": codes[0]}

    with _still_clock():
        yield Get(SIGNED_IN, given=enrolled)
        yield Post(SIGNED_IN, given=enrolled, ok=[200, 302])


@rule("mfa_authenticate")
def whoever_gave_the_password(w):
    def gave_the_password(client, user):
        support.sign_in(w.reviewer.username, client=client)

    with _still_clock():
        code = {"code": support.enrol(w.reviewer)[2][0]}
        yield Get(ANYONE, given=gave_the_password)
        yield Post(ANYONE, given=gave_the_password, data=code)
        yield Post(NOBODY, data=code, declined=SIGNED_IN)


@rule("user_sign_in")
def _(w):
    with _still_clock():
        support.enrol(helped := type(w.editor).objects.create_user("zebra-helped", PASSWORD, organisation=w.operator))
    yield Get(ADMINISTRATOR, helped.pk, forbidden=SIGNED_IN)
    yield Post(ADMINISTRATOR, helped.pk, data={"action": "reset-mfa", "reason": "Why"}, forbidden=SIGNED_IN)
