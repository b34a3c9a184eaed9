"""Rows that are stored once for a whole module."""

from contextlib import contextmanager

from django.db import transaction


@contextmanager
def shared_rows(django_db_blocker):
    """For a fixture of module scope. Each test runs in a savepoint inside it, so none of them may be transactional."""
    with django_db_blocker.unblock(), transaction.atomic():
        yield
        transaction.set_rollback(True)
