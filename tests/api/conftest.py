import pytest
from django.db import transaction

from core.db import fetch
from reports.submissions import freezing
from tests.api.support import Api
from tests.reports.submissions.support import Desk


@pytest.fixture(scope="module")
def filled_desk(django_db_setup, django_db_blocker):
    """Filled once. Each test runs in a savepoint inside this transaction."""
    with django_db_blocker.unblock(), transaction.atomic():
        fetch("SET CONSTRAINTS audit_seal IMMEDIATE")  # Else the chain would wait for a commit that never comes.
        yield Desk()
        transaction.set_rollback(True)


@pytest.fixture
def desk(filled_desk, db):
    """Alpha, with the scenarios L1 (100 t, 0.01 a year) and B1 (2,000 t, 0.002 a year), and a user in each role."""
    return filled_desk


@pytest.fixture
def editor(desk):
    return Api(desk.editor)


@pytest.fixture
def leak(editor):
    """The address of the scenario L1."""
    return f"tables/scenarios/rows/{editor.rows('scenarios', code='L1')[0]['_id']}"


@pytest.fixture
def unsigned(monkeypatch):
    """Stands in for a submission's slow, signed files."""
    monkeypatch.setattr(freezing, "pack", lambda *_: freezing.Package(b"the bundle", b"%PDF-signed", "f" * 64, {}))
