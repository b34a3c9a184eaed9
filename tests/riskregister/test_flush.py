"""Transactional tests must each start from the same database."""

from django.core.management import call_command

from core.models import Organisation
from spills.oils.models import Oil
from tests.factories import make_organisation


def test_a_flush_keeps_built_in_rows_and_their_history(cli):
    make_organisation()
    call_command("flush", interactive=False, reset_sequences=False)
    assert not Organisation.objects.exists()
    assert Oil.objects.filter(name="Statfjord C").exists()
    assert cli("verify").returncode == 0
