"""A study that cannot run is refused when it is saved, with the cause that a worker would give."""

import io

import pytest
from django.core.management import CommandError, call_command

from core import calculations
from core.errors import InputError
from simulation.metocean.models import MetoceanDataset
from simulation.studies import selectors
from simulation.studies.models import Study
from spills.oils.models import Oil
from spills.scenarios.models import Scenario
from tests.factories import make_user
from tests.pages.support import Page, signed_in, url
from tests.simulation.study_support import STUDY, edit_study, load_study, make_site

pytestmark = pytest.mark.django_db
INLAND = {"latitude": 57.0, "longitude": -4.0}


def move_inland(site):
    type(site).objects.update(**INLAND)


def make_the_oil_sink(site):
    Oil.objects.filter(name="Statfjord C").update(density_kg_m3=1050)


def last_too_long(site):
    Scenario.objects.update(duration_h=8760)


def take_too_many_steps(site):
    Scenario.objects.update(duration_h=8400)


@pytest.mark.parametrize(
    ("spoil", "changes", "cause"),
    [
        (move_inland, {}, "is on land"),
        (make_the_oil_sink, {}, "denser than sea water"),
        (last_too_long, {}, "The simulated time must be"),
        (take_too_many_steps, {"step_minutes": 1}, "more than 500,000 steps"),
    ],
)
def test_the_cause_is_the_workers(spoil, changes, cause):
    site = make_site()
    load_study(**changes)
    spoil(site)
    calculations.recompute()
    (error,) = {status.error for status in selectors.progress(site).statuses.values()}
    assert cause in error
    with pytest.raises(InputError) as refused:
        load_study(**changes, seed=2)
    assert error.removesuffix(".") in str(refused.value) and Study.objects.get().seed == 1

    assert load_study(**changes).unchanged == 1
    edit_study(description="Still to be mended")
    assert load_study(**changes, seed=2, retired="yes").changed == 1


def test_the_form_and_the_command_refuse_it_too():
    make_site(**INLAND)
    assert "is on land" in Page(signed_in(make_user()).post(url("create", "studies"), STUDY)).text
    with pytest.raises((InputError, CommandError), match="is on land"):
        call_command("study", installation="Alpha", generated_weather=True, stderr=io.StringIO())
    assert not Study.objects.exists() and MetoceanDataset.objects.count() == 1


def test_a_site_close_to_the_shore_is_taken():
    make_site(latitude=57.15, longitude=-2.03)  # About 3 km off Aberdeen.
    assert load_study().created == 1


def test_a_study_that_can_run_some_scenarios_is_taken():
    make_site()
    Scenario.objects.filter(code="A").update(duration_h=8760)
    report = load_study()
    assert report.created == 1 and "A cannot be simulated: The simulated time must be" in report.text()


def test_the_oils_properties_may_come_after_the_study():
    make_site()
    Scenario.objects.update(oil=Oil.objects.create(name="Unknown yet"))
    report = load_study()
    assert report.created == 1 and "A, B cannot be simulated" in report.text()
