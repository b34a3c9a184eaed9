"""Expected values are Table 2 of Bubbico and others (2020), or are derived here without the network code."""

import itertools
import math

import pytest
from django.db import transaction
from django.urls import reverse
from scipy import stats

from barriers.escalation import template
from barriers.escalation.calculations import ESCALATION
from barriers.escalation.evaluation import BoundNetwork, probability
from barriers.escalation.summary import Summary
from barriers.register.models import Element
from core import audit, calculations
from core.errors import InputError
from installations.models import Installation
from reports.services import _summary_html
from riskregister.demo import goliat
from riskregister.demo.case import load_case
from riskregister.embedded.presence import wait_until
from riskregister.validation.published import (
    GOLIAT_TABLE_1,
    GOLIAT_TABLE_2,
    GOLIAT_TOLERANCE,
    GOLIAT_YEARS,
    goliat_escalation,
)
from tests.factories import SYSTEM, export_rows, load_text, make_installation, make_organisation, make_user
from tests.pages.support import Page, signed_in, url

PUMP = """network pump {}
variable Pump { type discrete [ 2 ] { runs, stops }; }
variable Spread { type discrete [ 2 ] { yes, no }; }
probability ( Pump ) { table 0.7, 0.3; }
probability ( Spread | Pump ) { (runs) 0.1, 0.9; (stops) 0.6, 0.4; }
"""


def close(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=0)


def status_of(name):
    installation = Installation.objects.get(name=name)
    return calculations.refresh(ESCALATION, [installation])[installation.pk]


def add_tests(rows):
    load_text("barrier-tests", "element,year,tests,failures\n" + rows, constants={"installation": "Alpha"})


def bind(rows, header="node,barrier,state"):
    load_text("escalation-bindings", f"{header}\n{rows}", constants={"installation": "Alpha"})


def own_network():
    """P(spread) = 0.1 + 0.5 PFD."""
    make_installation()
    load_text("networks", PUMP, name="pump.bif", constants={"name": "Pump"})
    load_text("escalation-models", "installation,network,outcome_node,outcome_state\nAlpha,Pump,spread,YES\n")
    add_tests("Fire pump,2020,9,1\n")
    bind("pump,fire pump,Stops")


@pytest.mark.django_db
class TestGoliat:
    @pytest.fixture(scope="class")
    @classmethod
    def result(cls, django_db_setup, django_db_blocker):
        with django_db_blocker.unblock(), transaction.atomic():
            load_case(goliat.CASE, SYSTEM)
            yield status_of("Goliat").result
            transaction.set_rollback(True)

    def test_the_systems_give_table_2(self, result):
        found = {(row["element"], row["year"]): row["pfd"] for row in export_rows("barrier-pfd")}
        found |= {(row["system"], row["year"]): row["pfd"] for row in export_rows("system-pfd")}
        for name, printed in GOLIAT_TABLE_2.items():
            tolerance = GOLIAT_TOLERANCE[name]
            assert [found[name, year] for year in GOLIAT_YEARS] == close(printed, tolerance), name
            assert [year["pfds"][name] for year in result.output["years"]] == close(printed, tolerance), name

    def test_the_figures_are_the_goliat_escalation(self, result):
        first, second, *_ = export_rows("escalation")
        assert first["probability"] == close(
            goliat_escalation(GOLIAT_TABLE_1[2010], 0.01, 0.019, 0.00769, 0.015, 0.0225)
        )
        assert (second["probability"], second["frequency_per_year"]) == close(
            (goliat_escalation(), 0.2 * goliat_escalation())
        )
        assert {"Ignition prevention", "Leak frequency", "Passive fire protection"} < set(second["assumed"].split("; "))
        assert "Blowdown valve" in second["no_uncertainty"] and "Blowdown valve" not in second["assumed"]

    def test_the_template_agrees_with_enumeration(self, result):
        bound = BoundNetwork(result.inputs)
        nodes = bound.network.with_tables({k: v[0] for k, v in bound.tables(bound.values(2011), 1).items()}).nodes
        total = 0
        for states in itertools.product(*(range(len(node.states)) for node in nodes[:-1]), [1]):
            of = dict(zip((node.name for node in nodes), states, strict=True))
            total += math.prod(node.table[tuple(of[name] for name in (*node.parents, node.name))] for node in nodes)
        assert result.output["years"][1]["probability"] == close(total)

    def test_importance(self, result):
        rows = {row["name"]: row for row in export_rows("escalation-importance", year=2011)}
        for name, key in (("Blowdown valve", "valve"), ("deluge", "deluge"), ("Gas detector", "detector")):
            failed, perfect, row = goliat_escalation(**{key: 1}), goliat_escalation(**{key: 0}), rows[name]
            expected = (failed - perfect, failed / goliat_escalation(), goliat_escalation() / perfect)
            assert (row["birnbaum"], row["risk_achievement"], row["risk_reduction"]) == close(expected)
        assert rows["passive_fire_protection"]["risk_reduction"] is None

    def test_the_comparison_with_the_paper_in_the_docs(self, result):
        summary = Summary(result)
        assert max(summary.years, key=lambda year: year.value).year == 2015
        assert summary.year("2011").main_cause == "Deluge (Deluge system)"
        perfect = {"Gas detector": 0, "Detection logic unit": 0}
        assert max(GOLIAT_YEARS, key=lambda year: probability(result.inputs, year=year, pfds=perfect)) == 2011

    def test_any_node_with_other_pfds(self, result):
        assert probability(result.inputs, year=2011, pfds={"blowdown valve": 0.2}) == close(
            goliat_escalation(valve=0.2)
        )
        systems = {f"Leak detection, {size} leak": 0.5 for size in ("small", "medium", "large")}
        found = probability(result.inputs, year=2010, node="deluge", state="fails", pfds=systems)
        assert found == close(0.5 + 0.5 * 0.00769)
        with pytest.raises(InputError, match='Did you mean "Deluge system"'):
            probability(result.inputs, pfds={"Deluge sistem": 0})

    def test_what_if_stores_nothing(self, result):
        installation = Installation.objects.get()
        client, head = signed_in(make_user("viewer", installation.operator)), audit.events(SYSTEM).count()
        address = reverse("barriers:what-if", args=[installation.pk])
        typed = {"try": 1, "year": 2011, "pfd:Blowdown valve": "0,2", "out:Deluge system": "on"}
        expected = goliat_escalation(valve=0.2, deluge=1) / goliat_escalation()
        assert f"Factor {expected:.2f}" in Page(client.get(address, typed)).text
        assert "Factor" not in Page(client.get(address, typed | {"pfd:Gas detector": "2"})).text
        assert audit.events(SYSTEM).count() == head
        assert signed_in(make_user("editor", make_organisation("Rival"))).get(address).status_code == 404

    def test_out_of_service_raises_only_the_latest_year_and_page_and_report_show_both(self, result):
        Element.objects.filter(name="Deluge system").update(status="out_of_service")
        status = status_of("Goliat")
        *earlier, latest = status.result.output["years"]
        expected = goliat_escalation((0.708, 0.254, 0.0378), 0.014, 0.018, 1, 0.018, 0.02)
        assert earlier == result.output["years"][:-1] and latest["probability"] == close(expected)
        assert latest["probability_in_service"] == close(result.output["years"][-1]["probability"])
        client = signed_in(make_user("viewer", status.subject.operator))
        page = Page(client.get(url("detail", "installations", status.subject.pk, tab="escalation"))).text
        for text in (page, _summary_html([status.subject.pk])):
            assert "Deluge system out of service" in text and "with everything in service it is 8.09e-8" in text
            assert "Assumed inputs:" in text and "Bow-tie, 2016" in text


def test_causes_add_up_whatever_changes(db):
    make_installation()
    add_tests("BDV,2019,100,1\nBDV,2020,100,9\nPSV,2021,50,2\nCrane,2018,5,0\n")
    leaks = "year,size,phase,leaks\n2019,small,gas,2\n2020,large,liquid,1\n2021,,,0\n"
    load_text("leak-history", leaks, constants={"installation": "Alpha"})
    assert "BDV (as blowdown valve)" in load_text("escalation-models", "installation\nalpha\n").text()
    assert load_text("escalation-models", "installation\nAlpha\n").unchanged == 1
    Element.objects.filter(name__in=["Gas detector", "BDV"]).update(status="out_of_service")
    summary = Summary(status_of("Alpha").result)
    years = summary.result.output["years"]
    assert len({cause["kind"] for year in years for cause in year["causes"]}) == 6
    for old, new in itertools.pairwise(years):
        total = sum(cause["probability_change"] for cause in new["causes"])
        assert total == close(new["probability"] - old["probability"])
        if old["frequency_per_year"] is not None:
            total = sum(cause["frequency_change_per_year"] for cause in new["causes"])
            assert total == close(new["frequency_per_year"] - old["frequency_per_year"])
    notices = " ".join(summary.notices)
    assert "No binding leads to Crane" in notices
    assert "Depressurisation keeps the network's own table in 2018, 2019, 2020" in notices


def test_a_users_network_its_band_and_its_evidence(db):
    own_network()
    load_text("evidence", "network,node,state,kind\nPump,Pump,stops,hard\n")
    (row,) = export_rows("escalation")
    assert row["probability"] == close(0.1 + 0.5 * 1.5 / 10) and row["frequency_per_year"] is None
    low, high = 0.1 + 0.5 * stats.beta(1.5, 8.5).ppf([0.05, 0.95])
    assert (row["probability_p05"], row["probability_p95"]) == close((low, high), 0.02)
    load_text("stated-pfds", "installation,element,year,pfd,source\nAlpha,Fire pump,2021,0.0234,Survey\n")
    row = export_rows("escalation")[1]
    assert row["probability"] == close(0.1 + 0.5 * 0.0234) and row["probability_p05"] is None


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("Pumb,,,Fire pump,stops", 'Did you mean "Pump"'),
        ("Spread,,,Fire pump,", '"fails" is not a state of Spread'),
        ("Spread,Pump=idle,,Fire pump,yes", "not a state of Pump"),
        ("Spread,Pump,,Fire pump,yes", "parent=state"),
        ("Spread,,,Hose,yes", "not an active element or system"),
        ("Spread,,leak_size,,", "needs the states small, medium, large"),
    ],
)
def test_a_bad_binding_is_refused_with_its_cause(db, row, cause):
    own_network()
    with pytest.raises(InputError, match=cause):
        bind(row, "node,given,to,barrier,state")


def test_a_binding_that_breaks_later_fails_with_its_cause(db):
    own_network()
    add_tests("Hose,2019,5,0\n")
    assert "no data in 2019: there are no tests, stated PFD or prior for Fire pump" in status_of("Alpha").error
    bind("Pump,Fire pump,stops,yes", "node,barrier,state,fallback")
    assert [(row["probability"], row["fallback"]) for row in export_rows("escalation")] == [
        (close(0.25), "Pump"),
        (close(0.175), None),
    ]
    with pytest.raises(InputError, match="Two bindings set the same rows"):
        bind("Spread,,Hose,yes\nSpread,Pump=runs,Hose,yes", "node,given,barrier,state")
    Element.objects.filter(name="Fire pump").update(retired=True)
    assert "not an active element" in status_of("Alpha").error


def test_the_button_adopts_once_and_only_for_the_operators_editors(db):
    installation = make_installation()
    address = reverse("barriers:adopt-escalation", args=[installation.pk])
    assert signed_in(make_user("viewer")).post(address).status_code == 403
    assert signed_in(make_user("editor", make_organisation("Rival"))).post(address).status_code == 404
    client = signed_in(make_user("editor"))
    assert address in Page(client.get(url("detail", "installations", installation.pk, tab="escalation"))).values(
        "action"
    )
    assert "New elements" in Page(client.post(address, follow=True)).text
    assert "has an escalation model already" in Page(client.post(address, follow=True)).text
    assert Element.objects.count() == len(template.PARTS)
    assert "No year has" in Summary(status_of("Alpha").result).notices[0]


@pytest.mark.thorough
def test_a_new_test_row_reaches_the_figure_through_a_worker(worker):
    own_network()

    def latest():
        result = calculations.status(ESCALATION, Installation.objects.get()).result
        return result and result.output["years"][-1]["probability"]

    assert wait_until(latest, 60)
    add_tests("Fire pump,2021,10,5\n")
    assert wait_until(latest, 60) and latest() == close(0.1 + 0.5 * 6.5 / 20)
