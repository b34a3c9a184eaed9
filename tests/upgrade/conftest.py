import pytest


@pytest.fixture
def server(django_db_modify_db_settings, django_db_blocker):
    """The embedded server alone: these tests bring their own databases."""
    with django_db_blocker.unblock():
        yield
