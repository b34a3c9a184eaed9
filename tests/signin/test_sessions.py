from datetime import timedelta
from importlib import import_module
from types import SimpleNamespace

from django.apps import apps
from django.contrib.sessions.models import Session
from django.db import connection
from django.utils import timezone

from core.models import Organisation
from tests.factories import make_user
from tests.signin.support import is_in, shown_secret, sign_in


def test_retiring_an_organisation_stops_its_users_but_no_site_administrator(user):
    administrator = make_user("administrator", user.organisation)
    client, _ = sign_in("analyst")
    Organisation.objects.update(retired=True)
    assert not is_in(client) and not is_in(sign_in("analyst")[0]) and is_in(sign_in(administrator.username)[0])
    Organisation.objects.update(retired=False)
    assert is_in(sign_in("analyst")[0])


def test_a_session_ends_twelve_hours_after_signing_in_however_it_is_used(user):
    before = timezone.now()
    client, _ = sign_in("analyst")
    end = Session.objects.get().expire_date
    assert before <= end - timedelta(hours=12) <= timezone.now()
    shown_secret(client)  # Writes to the session.
    assert Session.objects.get().expire_date == end
    Session.objects.update(expire_date=before)
    assert not is_in(client)
    sign_in("analyst")
    assert Session.objects.count() == 1


def test_allauths_migration_leaves_our_addresses_as_they_are(user):
    import_module("allauth.account.migrations.0006_emailaddress_lower").forwards(
        apps, SimpleNamespace(connection=connection)
    )
    user.refresh_from_db()
    assert user.email == "Analyst@example.org"
