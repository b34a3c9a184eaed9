"""Delivery to aiosmtpd, with TLS and a password."""

import email
import socket
import threading
from contextlib import ExitStack

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from django.db.models.functions import Now

from core import mail
from core.models import Message
from core.work.queue import send
from riskregister.embedded.presence import wait_until
from riskregister.environment import mail_settings
from riskregister.models import Pulse
from signin.tasks import mail_reset_links
from tests.factories import make_user
from tests.pages.support import signed_in, url
from tests.support.certificates import Authority

pytestmark = pytest.mark.filterwarnings("ignore:Requiring AUTH while not requiring TLS", "ignore:Session.login_data")


class Mailbox:
    """`refusals` holds the answer to a recipient. The final dot is answered once `may_answer` is set."""

    def __init__(self):
        self.received, self.asked_for, self.refusals, self.final_answer = [], [], {}, "250 Taken"
        self.may_answer = threading.Event()
        self.may_answer.set()

    async def handle_RCPT(self, server, session, envelope, address, options):
        self.asked_for.append(address)
        envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        self.received.append(email.message_from_bytes(envelope.content))
        await server.loop.run_in_executor(None, self.may_answer.wait)
        return self.final_answer


def authenticate(server, session, envelope, mechanism, given):
    return AuthResult(success=(given.login, given.password) == (b"register", b"p@ss word"), handled=False)


@pytest.fixture
def serve(db, settings, monkeypatch, tmp_path):
    authority, mailbox = Authority(tmp_path), Mailbox()

    def start(scheme="smtp+tls", password="p%40ss%20word", trusted=authority):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        if scheme == "smtps":
            tls = {"ssl_context": authority.server_context(), "auth_require_tls": False}
        else:
            tls = {"tls_context": authority.server_context(), "require_starttls": True}
        server = Controller(
            mailbox, "127.0.0.1", port, ready_timeout=60, authenticator=authenticate, auth_required=True, **tls
        )
        server.start()
        stack.callback(server.stop)
        stack.callback(mailbox.may_answer.set)
        monkeypatch.setenv("SSL_CERT_FILE", str(trusted.file))
        monkeypatch.setenv("EMAIL_URL", f"{scheme}://register:{password}@127.0.0.1:{port}")
        monkeypatch.setenv("RISKREGISTER_EMAIL_FROM", "register@example.org")
        monkeypatch.setenv("RISKREGISTER_SITE_URL", "https://risk.example.org")
        for name, value in mail_settings().items():
            setattr(settings, name, value)
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        return mailbox

    with ExitStack() as stack:
        yield start


def user_at(address):
    user = make_user()
    user.email = address
    user.save()
    return user


def notify(*addresses):
    users = [user_at(address) for address in addresses]
    mail.notify(users, "Subject", "Text", key="one")
    return users


def outcomes():
    return list(Message.objects.order_by("pk").values_list("state", "attempts"))


@pytest.mark.parametrize("scheme", ["smtp+tls", "smtps"])
def test_mail_goes_over_tls_with_a_password(serve, scheme):
    mailbox = serve(scheme)
    notify("a@example.org")
    mail.deliver()
    assert [each["To"] for each in mailbox.received] == ["a@example.org"] and outcomes() == [("sent", 1)]


@pytest.mark.parametrize("scheme", ["smtp+tls", "smtps"])
def test_a_server_with_an_unknown_certificate_gets_nothing(serve, scheme, tmp_path):
    mailbox = serve(scheme, trusted=Authority(tmp_path))
    notify("a@example.org")
    mail.deliver()
    assert not mailbox.asked_for and outcomes() == [("pending", 1)]
    assert "CERTIFICATE_VERIFY_FAILED" in Message.objects.get().cause


def test_a_wrong_password_fails_at_once_with_the_servers_answer(serve):
    serve(password="mistyped")
    notify("a@example.org")
    mail.deliver()
    cause = Message.objects.get().cause
    assert outcomes() == [("failed", 1)] and "535" in cause and "mistyped" not in cause


def test_a_permanent_refusal_is_final_and_a_passing_one_is_not(serve):
    mailbox = serve()
    mailbox.refusals = {"gone@example.org": "550 No such user", "full@example.org": "452 Try later"}
    notify("gone@example.org", "a@example.org", "full@example.org")
    mail.deliver()
    assert outcomes() == [("failed", 1), ("sent", 1), ("pending", 1)]
    del mailbox.refusals["full@example.org"]
    mailbox.final_answer = "554 Not wanted"
    Message.objects.update(due_at=Now())
    mail.deliver()
    assert outcomes() == [("failed", 1), ("sent", 1), ("failed", 2)]


@pytest.mark.parametrize(("answer", "tries"), [("550 No such user", 1), ("451 Try later", 4)])
def test_a_reset_link_is_tried_again_only_after_a_passing_refusal(serve, answer, tries):
    mailbox = serve()
    mailbox.refusals = {"a@example.org": answer}
    mail_reset_links.apply([[user_at("a@example.org").pk]])
    assert len(mailbox.asked_for) == tries


def test_the_server_gets_the_ten_minutes_of_rfc_5321(serve, settings):
    serve()
    assert settings.EMAIL_TIMEOUT >= 600


@pytest.mark.thorough
def test_a_slow_server_gets_each_message_once_and_holds_up_nothing(transactional_db, serve, request):
    mailbox = serve()
    mailbox.may_answer.clear()
    worker = request.getfixturevalue("worker").processes["worker"]
    users = notify("a@example.org", "b@example.org")
    assert wait_until(lambda: mailbox.received, 90)
    for user in users:  # With the outbox, more than the worker has processes.
        send(mail_reset_links.name, [user.pk])
    assert wait_until(lambda: len(mailbox.received) >= 2, 90)

    ticks = set()  # Seven ticks, 2 s apart, outlast a client that waits for 10 s.

    def has_ticked_on():
        ticks.update(Pulse.objects.filter(task="dispatch").values_list("finished_at", flat=True))
        return len(ticks) > 7

    assert wait_until(has_ticked_on, 120)
    assert signed_in(users[0]).get(url("inbox")).status_code == 200  # It marks the message as read.
    assert outcomes() == [("pending", 0)] * 2

    mailbox.may_answer.set()
    assert wait_until(lambda: outcomes() == [("sent", 1)] * 2 and len(mailbox.received) >= 4, 90)
    assert len({(each["To"], each["Subject"]) for each in mailbox.received}) == len(mailbox.received) == 4

    mailbox.may_answer.clear()  # A worker that is told to stop still hears the answer.
    notify("c@example.org")
    assert wait_until(lambda: len(mailbox.received) == 5, 90)
    worker.terminate()
    assert not wait_until(lambda: worker.poll() is not None, 5)
    mailbox.may_answer.set()
    worker.wait(90)
    assert outcomes() == [("sent", 1)] * 3
