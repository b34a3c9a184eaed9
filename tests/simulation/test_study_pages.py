import pytest
from django.urls import reverse

from core import calculations
from reports.selectors import StaleResultError
from reports.services import _summary_html, summary_pdf
from simulation.studies.models import Study
from spills.budgets.models import BudgetSet
from tests.factories import make_organisation, make_user
from tests.pages.support import Page, signed_in, url
from tests.simulation.study_support import load_study, make_site

pytestmark = pytest.mark.django_db


def tab(client, site, **query):
    return Page(client.get(url("detail", "installations", site.pk, tab="drift", **query))).text


def press(client, site, action):
    return client.post(reverse(f"simulation:study_{action}", args=[site.pk]))


@pytest.mark.thorough
def test_an_editor_starts_cancels_and_resumes_and_nobody_else():
    site, editor = make_site(), signed_in(make_user())
    viewer, stranger = signed_in(make_user("viewer")), signed_in(make_user("editor", make_organisation("Beta")))
    assert "Start with generated weather" in tab(editor, site) and "Start with" not in tab(viewer, site)
    for action in ("start", "cancel", "resume"):
        assert [press(client, site, action).status_code for client in (viewer, stranger)] == [403, 404]
    press(editor, site, "start")
    assert Study.objects.get().wind.generated and Study.objects.get().wind.operator == site.operator
    assert "0.0 % of 150 runs" in tab(editor, site)
    with pytest.raises(StaleResultError):
        summary_pdf(installation=site)
    press(editor, site, "cancel")
    assert "was cancelled" in tab(editor, site) and "Resume" in tab(editor, site)
    press(editor, site, "resume")
    assert "Waiting for a worker" in tab(editor, site)
    press(editor, site, "start")
    assert "has a study already" in tab(editor, site)


@pytest.mark.thorough
def test_results_show_marked_on_pages_downloads_and_in_the_report():
    site, editor = make_site(), signed_in(make_user())
    load_study()
    calculations.recompute()
    titles = ("Probability of oil at the surface", "Earliest arrival on the shore", "Mean budget", "By season")
    choices = ({}, {"scenario": "A", "response": "yes"})
    pages = [tab(editor, site, **each) + tab(editor, site, show="budgets", **each) for each in choices]
    for text in (*pages, _summary_html([site.pk])):
        assert all(each in text for each in (*titles, "Response benefit", "Convergence", "Generated weather:"))
    assert "no runs of B with response" in tab(editor, site, scenario="B", response="yes")
    assert 'no scenario "Z"' in tab(editor, site, scenario="Z")
    assert "Generated weather:" in Page(editor.get(url("detail", "installations", site.pk))).text
    assert "Generated weather:" in Page(editor.get(url("detail", "scenarios", site.scenarios.first().pk))).text

    address = reverse("simulation:study_grids", args=[site.pk, "geojson"])
    assert editor.get(address).json()["about"]["generated_weather"] == "yes"
    assert signed_in(make_user("editor", make_organisation("Beta"))).get(address).status_code == 404
    editor.post(reverse("spills:withdraw", args=[BudgetSet.objects.first().pk]), {"reason": "Try"})
    assert not BudgetSet.objects.filter(retired=True).exists()
