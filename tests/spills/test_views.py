import pytest
from django.urls import reverse

from core import audit, calculations
from spills.budgets.models import BudgetSet
from spills.risk.calculations import RISK_INDEXES
from spills.scenarios.models import Scenario
from tests.factories import load_text, make_installation, make_organisation, make_user
from tests.spills.cases import A_WITH, A_WITHOUT, B_WITHOUT, edit, load_budgets, load_scenarios


def read(client, table, record, **query):
    response = client.get(reverse("core:detail", args=[table, record.pk]), query)
    assert response.status_code == 200
    return response.content.decode()


@pytest.fixture
def editor(client, db):
    client.force_login(make_user("editor"))
    return client


def test_the_installation_page_shows_the_prudence_values(client, prudence):
    client.force_login(make_user("viewer", prudence.operator))
    calculations.refresh(RISK_INDEXES)
    page = read(client, "installations", prudence)
    for text in ("14.5<", "1.70e-2<", "1.14e-3<", "No oil budgets for S1, S2,", "coordinates are assumed"):
        assert text in page
    assert reverse("reports:summary", args=[prudence.pk]) in page
    page = read(client, "installations", prudence, tab="scenarios")
    assert "67.6 %" in page and "No oil budgets for S1, S2," in page
    assert prudence.source.sha256 in page and str(audit.head()) in page
    assert "Upload oil budgets" not in page
    overview = client.get(reverse("overview")).content.decode()
    assert "14.5<" in overview and "1.70e-2<" in overview and "Missing for 18 of 18" in overview


def test_a_stale_figure_is_marked_on_pages_and_absent_from_the_overview(editor, alpha):
    calculations.refresh(RISK_INDEXES)
    scenario = Scenario.objects.get(code="A")
    assert "out of date: they" not in read(editor, "installations", alpha)
    edit(scenario, frequency_per_year="0.02")
    assert "out of date: they" in read(editor, "installations", alpha)
    assert "out of date: they" in read(editor, "installations", alpha, tab="scenarios")
    assert "out of date: they" in read(editor, "scenarios", scenario)
    assert "3.00<" not in editor.get(reverse("overview")).content.decode()


def test_past_results_say_what_changed_and_keep_their_figures(editor, alpha):
    first = calculations.refresh(RISK_INDEXES)[alpha.pk].result
    edit(Scenario.objects.get(code="A"), frequency_per_year="0.5")
    load_budgets(A_WITHOUT + B_WITHOUT)
    calculations.refresh(RISK_INDEXES)
    page = read(editor, "installations", alpha, tab="over-time")
    assert "A: frequency (1/year) 1e-2 to 0.5" in page and "A, B: budgets without response updated" in page
    assert 'id="expected-released">3.00<' in read(editor, "results", first)


def test_curves_of_a_category_or_a_scenario(editor, alpha):
    load_budgets(A_WITHOUT + A_WITH + B_WITHOUT)
    calculations.refresh(RISK_INDEXES)
    assert "Sea surface: leaks" in read(editor, "installations", alpha, curves="category:leaks")
    assert "Sea surface: B" in read(editor, "installations", alpha, curves="scenario:B")
    assert "Sea surface: total" in read(editor, "installations", alpha, curves="nonsense")
    assert "-58.3 %" in read(editor, "scenarios", Scenario.objects.get(code="A"))
    assert "unknown, not zero" in read(editor, "scenarios", Scenario.objects.get(code="C"))


def test_an_installation_without_scenarios_says_what_to_do(editor):
    assert "risk is not assessed" in read(editor, "installations", make_installation())


def test_users_text_stays_text(editor, alpha):
    load_text("oils", "name\n<b>oil\n")
    load_scenarios("Alpha,<b>D,<b>leaks,<b>oil,subsea,1,1,0.1\n")
    load_budgets(A_WITHOUT, name="<b>.csv")
    calculations.refresh(RISK_INDEXES)
    page = read(editor, "installations", alpha)
    assert "&lt;b&gt;D" in page and "<b>" not in page


def test_only_the_operators_writers_withdraw_a_set(client, alpha):
    load_budgets(A_WITHOUT)
    stored = BudgetSet.objects.get()
    url, form = reverse("spills:withdraw", args=[stored.pk]), {"version": audit.version(stored), "reason": "wrong wind"}
    for user, status in [(make_user("viewer"), 403), (make_user("editor", make_organisation("Beta Oil")), 404)]:
        client.force_login(user)
        assert client.post(url, form).status_code == status
    client.force_login(make_user("editor", username="editor"))
    assert url in read(client, "budget-sets", stored)
    assert client.get(url).status_code == 200 and BudgetSet.objects.active().exists()
    assert "This set was withdrawn" in client.post(url, form, follow=True).content.decode()
    event = audit.history(stored).first()
    assert (event.user, event.reason, event.after["retired"]) == ("editor", "wrong wind", True)
