"""The time that a study will take is said before it is saved."""

import io
import re

import pytest
from django.core.management import CommandError, call_command

from core import calculations
from core.calculations import parts, running
from core.errors import InputError
from core.models import Part
from riskregister.management.commands import study as command
from simulation.studies import _estimate, runs
from simulation.studies.calculations import DRIFT
from simulation.studies.models import Study
from spills.scenarios.models import Scenario
from tests.factories import load_text, make_user
from tests.pages.support import Page, signed_in, url
from tests.simulation.study_support import STUDY, load_study, make_site

pytestmark = pytest.mark.django_db
LARGE = {"starts": 5000, "particles": 20_000}
# A's runs, without and with response, have 54 hourly steps of all particles, and B's 48.5. With what a step and a run
# cost besides, a start date is 3,435,070 particle-steps. 5,000 of them take 1,010 s at 17 million a second.
LARGE_WORK = 5000 * 3_435_070
ASSUMED = "Estimated time for all 15,000 runs of Alpha: about 17 min on one worker, at an assumed pace"


@pytest.fixture(autouse=True)
def site():
    return make_site()


def dry_run(**changes):
    values = STUDY | changes
    return load_text("studies", f"{','.join(values)}\n{','.join(map(str, values.values()))}\n", dry_run=True).text()


def hidden(response):
    found = re.findall(r'<input type="hidden" name="(_\w+)" value="([^"]*)"', response.text)
    return {name: value.replace("&quot;", '"') for name, value in found}


def test_a_preview_says_it():
    assert ASSUMED in dry_run(**LARGE) and not Study.objects.exists()


def test_the_form_shows_long_work_before_it_saves_it():
    client, address = signed_in(make_user()), url("create", "studies")
    shown = client.post(address, STUDY | LARGE | hidden(client.get(address)))
    assert ASSUMED in Page(shown).text and not Study.objects.exists()
    assert "Nothing is saved yet" in client.post(address, STUDY | LARGE | {"seed": 2} | hidden(shown)).text
    assert client.post(address, STUDY | LARGE | hidden(shown)).status_code == 302
    assert ASSUMED in Page(client.get(url("edit", "studies", Study.objects.get().pk))).text


def test_short_work_is_saved_at_once_and_any_is_estimated_on_request():
    client, address = signed_in(make_user()), url("create", "studies")
    assert "all 12 runs" in Page(client.post(address, STUDY | hidden(client.get(address)), follow=True)).text
    address = url("edit", "studies", Study.objects.get().pk)
    asking = STUDY | hidden(client.get(address)) | {"_forecast": "yes"}
    assert ASSUMED in Page(client.post(address, asking | LARGE)).text
    assert "Lies before period_start" in client.post(address, asking | {"period_end": "2000-01-01"}).text
    assert Study.objects.get().starts == 4


@pytest.mark.thorough
def test_finished_runs_set_the_pace(django_capture_on_commit_callbacks):
    load_study()
    pk = Scenario.objects.get(code="B").pk
    running.run(DRIFT[False], pk)
    while parts.work():
        pass
    Part.objects.update(weight=runs.PART_WORK, seconds=runs.PART_WORK / (LARGE_WORK / 7200))
    with django_capture_on_commit_callbacks(execute=True):
        running.run(DRIFT[False], pk)
    assert not Part.objects.exists()
    with django_capture_on_commit_callbacks(execute=True):
        calculations.recompute()  # A's runs are too short to tell.
    assert "about 2 h on one worker, at the pace of this register's recent runs" in dry_run(**LARGE)


def test_the_command_says_it_before_it_starts(monkeypatch):
    load_study()
    monkeypatch.setattr(command, "work_while", lambda *args, **kwargs: None)
    said = io.StringIO()
    with pytest.raises((InputError, CommandError), match="is not complete"):
        call_command("study", starts="5000", particles="20000", stderr=said)
    assert ASSUMED in said.getvalue()


@pytest.mark.parametrize(
    ("seconds", "words"), [(0.2, "1 s"), (89, "89 s"), (150, "2.5 min"), (40_000, "11 h"), (1e9, "12,000 days")]
)
def test_times_have_two_digits(seconds, words):
    assert _estimate.in_words(seconds) == words
