import pytest
from django.urls import reverse

from barriers.register import selectors
from barriers.register.estimates import Barriers, Leaks
from barriers.register.models import Element, Member
from core import audit, calculations
from core.errors import InputError
from reports.sections import barriers as report
from reports.selectors import Subject
from tests.factories import export_rows, load_text, make_installation, make_organisation, make_user
from tests.pages.support import Page, signed_in, submit, url

pytestmark = pytest.mark.django_db
TESTS = "element,year,tests,failures\n"


def load(table, text):
    return load_text(table, text, constants={"installation": "Alpha"})


def figures(table, column, **where):
    calculations.recompute()
    return {row["year"]: row[column] for row in export_rows(table, **where)}


@pytest.fixture
def alpha():
    installation = make_installation()
    load("barrier-tests", TESTS + "Valve,2015,99,1\nValve,2016,100,9")
    load("stated-pfds", "element,year,pfd,source,assumed\nLogic,2015,0.01,Handbook,yes")
    load("barrier-systems", "name,function,logic\nBlowdown,Relieve pressure,series")
    load("barrier-members", "system,element,count\nBlowdown,Valve,5\nBlowdown,Logic,")
    return installation


def test_pfds_by_year(alpha):
    assert figures("barrier-pfd", "pfd", element="Valve") == pytest.approx({2015: 0.015, 2016: 0.0525})
    assert figures("barrier-pfd", "worsening", element="Valve") == {2015: False, 2016: True}
    assert figures("barrier-pfd", "pfd_p95", element="Logic") == {2015: None}
    assert figures("system-pfd", "pfd") == pytest.approx({2015: 1 - 0.99 * 0.985**5, 2016: 1 - 0.99 * 0.9475**5})
    assert figures("system-pfd", "assumed") == {2015: True, 2016: True}
    # The five valves share one uncertain PFD, so the system's quantile is the rule applied to the valve's.
    high = figures("barrier-pfd", "pfd_p95", element="Valve")[2016]
    assert figures("system-pfd", "pfd_p95")[2016] == pytest.approx(1 - 0.99 * (1 - high) ** 5, rel=0.03)


def test_loading_tests_creates_elements_or_nothing(alpha):
    with pytest.raises(InputError, match="more than the 3 tests"):
        load("barrier-tests", TESTS + "Pump,2015,3,4")
    with pytest.raises(InputError, match="is a system"):
        load("barrier-tests", TESTS + "blowdown,2015,3,1")
    assert Element.objects.count() == 2
    assert "New barrier elements (1): Pump." in load("barrier-tests", TESTS + "Pump,2015,3,1\nVALVE,2015,99,1").notes


def test_tests_win_in_their_year_and_update_the_prior(alpha):
    load("stated-pfds", "element,year,pfd,source\nValve,2016,0.3,Survey\nValve,2017,0.2,Survey")
    load("barrier-elements", "name,prior_pfd,prior_weight,window_years\nValve,0.02,100,1")
    assert figures("barrier-pfd", "pfd", element="Valve") == pytest.approx({2015: 3 / 199, 2016: 11 / 200, 2017: 0.2})


@pytest.mark.parametrize(("required", "missed"), [("0.01,", False), ("0.009,", True), (",1", False), (",2", True)])
def test_requirements(alpha, required, missed):
    load("barrier-elements", f"name,required_pfd,required_sil\nLogic,{required}")
    assert figures("barrier-pfd", "requirement_missed", element="Logic") == {2015: missed}


def test_a_member_without_data_or_retired_makes_its_system_unknown(alpha):
    load("barrier-elements", "name\nPump")
    load("barrier-members", "system,element\nBlowdown,Pump")
    assert figures("system-pfd", "pfd") == {}
    page = Page(signed_in(make_user("viewer")).get(url("detail", "installations", alpha.pk, tab="barriers")))
    assert "No tests, stated PFD or prior for Pump." in page.text and "Take out of service" not in page.text
    load("barrier-elements", "name,prior_pfd,retired\nPump,0.1,yes")
    assert figures("system-pfd", "pfd") == {}
    load("barrier-elements", "name\nPump")
    assert figures("system-pfd", "pfd")[2015] == pytest.approx(1 - 0.9 * 0.99 * 0.985**5)


@pytest.mark.parametrize("rows", ["A,A", "A,B\nB,A"])
def test_loops_are_refused(alpha, rows):
    load("barrier-systems", "name,logic\nA,series\nB,parallel")
    with pytest.raises(InputError, match="contains itself"):
        load("barrier-members", f"system,subsystem\n{rows}")
    assert Member.objects.count() == 2


@pytest.mark.thorough
def test_out_of_service_and_back(alpha):
    client, valve, before = signed_in(make_user()), Element.objects.get(name="Valve"), figures("system-pfd", "pfd")
    take_out = reverse("barriers:take_out", args=[valve.pk])
    assert signed_in(make_user("viewer")).post(take_out).status_code == 403
    assert signed_in(make_user("editor", make_organisation("Rival"), "rival")).post(take_out).status_code == 404
    assert submit(client, take_out, reason=" ").status_code == 200
    tab = submit(client, take_out, reason="Actuator <b>stuck</b>").url
    assert "out of date" in Page(client.get(tab)).text
    assert figures("system-pfd", "pfd") == {2015: before[2015], 2016: 1}
    assert figures("system-pfd", "out_of_service") == {2015: None, 2016: "Valve"}
    assert "Actuator <b>stuck</b>" in Page(client.get(tab)).text
    assert "1 out of service" in Page(client.get("/")).text
    assert "Out of service: Valve" in next(report.sections(Subject(alpha, audit.head()))).html()
    submit(client, reverse("barriers:return_to_service", args=[valve.pk]), reason="Repaired")
    assert figures("system-pfd", "pfd") == before


def test_a_later_leak_year_is_the_present(alpha):
    load("barrier-elements", "name,status,status_reason\nValve,out of service,Repair")
    load("leak-history", "year,leaks\n2017,0")
    barriers = Barriers(selectors.barrier_inputs(alpha))
    assert [barriers.element_pfds(year)["Valve"] for year in (2016, 2017)] == pytest.approx([0.0525, 1])


def test_leak_history(alpha):
    load("leak-history", "year,size,phase,leaks\n2012,small,gas,3\n2012,large,,1\n2013,,,0\n2015,,,1")
    load("leak-exposure", "year,exposure_years\n2012,0.5")
    stated = "year,quantity,frequency_per_year,small_share,large_share,source,assumed\n"
    load("stated-leaks", stated + "2011,frequency,0.2,,,Guess,yes\n2011,size,,0.75,0.25,Survey,\n2012,frequency,7,,,X,")
    expected = {2011: 0.2, 2012: 4.5 / 0.5, 2013: 4.5 / 1.5, 2015: 5.5 / 2.5}
    assert figures("leak-frequencies", "frequency_per_year") == pytest.approx(expected)
    assert list(figures("leak-frequencies", "small_share").values()) == pytest.approx([0.75, *[3.5 / 5.5] * 3])
    assert figures("leak-frequencies", "assumed")[2011] == "frequency, phase"
    leaks = Leaks(selectors.leak_inputs(alpha))
    assert leaks.frequency(2010) is None and leaks.frequency(2012).basis == "counts"
    assert leaks.frequency(2013).samples(20_000, 1).mean() == pytest.approx(3, rel=0.02)
    assert leaks.phases(2013).samples(20_000, 1).mean(axis=0) == pytest.approx([7 / 9, 1 / 9, 1 / 9], rel=0.03)
    with pytest.raises(InputError, match=r"add up to 0\.9"):
        load("stated-leaks", stated + "2011,size,,0.7,0.2,Survey,")


def test_forms_add_tests_and_members_but_move_no_element(alpha):
    client, _ = signed_in(make_user()), make_installation("Beta")
    typed = {"installation": "Alpha", "element": "Pump"}
    assert (
        submit(client, url("create", "barrier-tests"), **typed, year="2016", tests="4", failures="0").status_code == 302
    )
    assert submit(client, url("create", "barrier-members"), **typed, system="Blowdown").status_code == 302
    assert figures("system-pfd", "pfd") == pytest.approx({2016: 1 - 0.9 * 0.99 * 0.9475**5})
    edit = url("edit", "barrier-elements", Element.objects.get(name="Pump").pk)
    assert "Cannot change" in Page(submit(client, edit, installation="Beta", _reason="Moved")).text
