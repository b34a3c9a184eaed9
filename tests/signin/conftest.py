import time
from types import SimpleNamespace

import pytest

from signin import resets, tasks
from tests.factories import make_user
from tests.signin import support
from tests.signin.provider import CLIENT_ID, CLIENT_SECRET, Provider


@pytest.fixture
def user(db):
    user = make_user(username="analyst")
    user.email = "Analyst@example.org"
    user.save()
    return user


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """The time that codes are made and checked for. It stands still, so that no test straddles two steps."""
    now = time.time()
    clock = SimpleNamespace(time=lambda: now)
    monkeypatch.setattr("allauth.mfa.totp.internal.auth.time", clock)
    monkeypatch.setattr(support, "time", clock)


@pytest.fixture
def provider(settings, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    provider = Provider()
    settings.OIDC = {
        "issuer": provider.url,
        "client_id": CLIENT_ID,
        "client_secret": CLIENT_SECRET,
        "label": "Staff login",
    }
    settings.SITE_ORIGIN = "http://testserver"
    yield provider
    provider.shutdown()
    provider.server_close()


@pytest.fixture
def mailing(settings, monkeypatch):
    """A site with a mail server, whose worker runs at once. The list holds what was sent to the broker."""
    settings.EMAIL_HOST, settings.SITE_URL, queued = "mail.example.org", "https://risk.example.org", []

    def send(task, *args, **_):
        assert task == tasks.mail_reset_links.name
        queued.append(args)
        assert tasks.mail_reset_links.apply(args).successful()
        return True

    monkeypatch.setattr(resets, "send", send)
    return queued
