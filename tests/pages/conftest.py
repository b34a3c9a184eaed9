from copy import deepcopy

import pytest

from tests.pages.support import fill_register, signed_in
from tests.support.sharing import shared_rows


@pytest.fixture(scope="module")
def filled(django_db_setup, django_db_blocker):
    with shared_rows(django_db_blocker):
        yield fill_register(every_app=False)


@pytest.fixture
def register(filled, db):
    return deepcopy(filled)


@pytest.fixture
def editor(register):
    return signed_in(register.editor)
