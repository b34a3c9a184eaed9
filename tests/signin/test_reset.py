import re
from datetime import timedelta

import pytest
from django.core.mail import EmailMessage
from django.db.models import F
from django.test import Client

from core import audit
from core.models import AuditEvent, Message, Organisation, User
from signin import resets, tasks
from signin.models import CacheEntry
from tests.signin.support import enrol, is_in, sign_in, text

NEW = "another long phrase"


def ask(name, **extra):
    return Client().post("/password/reset/", {"name": name}, follow=True, **extra)


def link(mail):
    return re.search(r"https://risk\.example\.org(/password/reset/confirm/\S+)", mail.body)[1]


def use(address, password=NEW):
    return text(Client().post(address, {"new_password1": password, "new_password2": password}, follow=True))


def test_a_link_sets_the_password_once_and_ends_sessions_and_other_links(user, mailing, mailoutbox):
    session, _ = sign_in("analyst")
    ask("analyst@EXAMPLE.org", HTTP_HOST="localhost")
    ask("Analyst")
    first, second = map(link, mailoutbox)
    assert mailoutbox[0].to == [user.email] and "localhost" not in mailoutbox[0].body
    assert "New password for analyst" in text(Client().get(first)) and "too short" in use(first, "short")
    assert "was changed" in use(first)
    assert not is_in(session) and is_in(sign_in("analyst", NEW)[0])
    assert all("used already" in use(address, "yet another phrase") for address in (first, second))
    event = audit.history(user).first()
    assert (event.user, event.reason) == ("analyst", "Password reset by mail")


def test_the_link_is_stored_nowhere(user, mailing, mailoutbox):
    ask("analyst")
    key = link(mailoutbox[0]).partition("key=")[2]
    assert not Message.objects.exists() and mailing == [([user.pk],)]
    assert key not in str([*CacheEntry.objects.values(), *AuditEvent.objects.values()])


def test_the_answer_is_the_same_for_any_name_and_the_fourth_request_waits(user, mailing, mailoutbox):
    known, unknown = ([text(ask(name)) for _ in range(4)] for name in ("analyst", "nobody"))
    assert known == unknown and "on its way" in known[2] and "Try again in 60 minutes" in known[3]
    assert len(mailoutbox) == 3 and len(mailing) == 6


CHANGES = {
    "deactivated": lambda: User.objects.update(is_active=False),
    "retired": lambda: Organisation.objects.update(retired=True),
    "no address": lambda: User.objects.update(email=""),
    "no password": lambda: User.objects.update(password="!"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_an_account_that_cannot_use_a_password_gets_no_link_and_loses_those_it_has(user, mailing, mailoutbox, change):
    ask("analyst")
    CHANGES[change]()
    assert "on its way" in text(ask("analyst")) and len(mailoutbox) == 1
    assert "has expired" in use(link(mailoutbox[0]))


def test_a_link_lasts_an_hour(user, mailing, mailoutbox):
    ask("analyst")
    for minutes, works in ((55, True), (6, False)):
        CacheEntry.objects.update(expires=F("expires") - timedelta(minutes=minutes))
        assert (Client().get(link(mailoutbox[0])).status_code == 200) is works


def test_a_reset_lifts_the_password_lock_and_keeps_the_second_factor(user, mailing, mailoutbox):
    enrol(user)
    for _ in range(5):
        sign_in("analyst", "wrong")
    ask("analyst")
    use(link(mailoutbox[0]))
    assert sign_in("analyst", NEW)[1].url == "/sign-in/code/"


def test_without_a_mail_server_the_page_says_whom_to_ask(user, mailoutbox):
    assert "sends no mail. Ask a site administrator" in text(ask("analyst")) and not mailoutbox


def test_a_refusing_mail_server_is_tried_again_and_logged(user, mailing, monkeypatch, caplog):
    def refuse(_):
        raise ConnectionRefusedError("No server")

    monkeypatch.setattr(EmailMessage, "send", refuse)
    assert "on its way" in text(ask("analyst")) and caplog.text.count("reset_not_mailed account=analyst") == 4


def test_a_message_that_the_broker_delivers_twice_mails_once(user, mailing, mailoutbox):
    for task_id in ("one", "one", "another"):
        tasks.mail_reset_links.apply([[user.pk]], task_id=task_id)
    assert len(mailoutbox) == 2


def test_without_a_broker_the_page_promises_nothing(user, mailing, monkeypatch):
    monkeypatch.setattr(resets, "send", lambda *_, **__: False)
    assert "No mail can be sent just now" in text(ask("analyst"))
