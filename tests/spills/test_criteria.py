"""Alpha has A, 10 t at 0.01 a year, and B, 1,000 t at 0.001: EXm is 1.1, F(10) is 0.011 and F(1000) is 0.001."""

import pytest

from core import audit, calculations
from core.calculations import running
from core.errors import InputError
from core.models import Message
from reports.sections import criteria as section
from reports.selectors import Subject
from riskregister.demo import goliat
from riskregister.demo.case import load_case
from spills.criteria.models import Breach, Criterion
from spills.oils.models import Oil
from tests.factories import SYSTEM, export_rows, load_text, make_installation, make_organisation, make_user
from tests.pages.support import BUDGET_HEADER, SCENARIO_HEADER, Page, signed_in, url

pytestmark = pytest.mark.django_db


@pytest.fixture
def alpha():
    installation = make_installation()
    Oil.objects.create(name="Test crude", density_kg_m3=850)
    rows = "Alpha,A,Leak,Test crude,topside,10,24,0.01\nAlpha,B,Leak,Test crude,topside,1000,24,0.001\n"
    load_text("scenarios", SCENARIO_HEADER + rows)
    for role in ("viewer", "editor", "approver", "reviewer"):
        setattr(installation, role, make_user(role, username=role))
    return installation


def put(actor=None, **values):
    values = {"organisation": "Alpha Energy", "name": "Cap", "kind": "expected_mass"} | values
    text = f"{','.join(values)}\n{','.join(map(str, values.values()))}\n"
    load_text("criteria", text, **{"actor": actor} if actor else {})


def judge(**values):
    put(**values)
    return export_rows("verdicts", installation="Alpha", criterion="Cap")[0]


def told():
    return sorted((each.subject.partition(" at ")[0], each.recipient.username) for each in Message.objects.all())


def test_bands_of_the_expected_mass(alpha):
    rows = [judge(limit=limit, acceptable=low) for limit, low in [(1, 0.5), (1.1, 0.5), (2, 1.1), (2, "")]]
    expected = [("breached", "intolerable"), ("met", "alarp"), ("met", "broadly_acceptable"), ("met", None)]
    assert [(row["verdict"], row["band"]) for row in rows] == expected
    assert rows[0]["value"] == pytest.approx(1.1)


def test_a_line_is_checked_at_the_steps_and_its_ends(alpha):
    line = {"kind": "curve", "from_mass_t": 1, "slope": 1}
    row = judge(**line, limit=0.999)
    assert (row["verdict"], row["mass_t"], row["value"]) == ("breached", 1000, 0.001)
    assert row["limit"] == pytest.approx(0.000999)
    assert judge(**line, limit=1)["verdict"] == "met"
    row = judge(**line, limit=0.4, to_mass_t=500)  # F(500) is 0.001, against 0.4 / 500.
    assert (row["verdict"], row["mass_t"]) == ("breached", 500)
    assert judge(**line, limit=0.4, to_mass_t=300)["verdict"] == "met"


def test_a_part_can_breach_but_never_meet(alpha):
    assert judge(compartment="coastline", limit=9)["verdict"] == "cannot_be_judged"
    load_text("oil-budgets", BUDGET_HEADER.strip() + ",generated_weather\nAlpha,A,2001-01-01,no,1,1,4,1,yes\n")
    row = judge(limit=9)
    assert (row["verdict"], row["band"], row["generated_weather"]) == ("cannot_be_judged", None, True)
    row = judge(limit=0.03)  # A alone gives 0.01 x 4.
    assert row["verdict"] == "breached" and "at least 4.00e-2 t a year, on generated weather" in row["finding"]
    assert judge(limit=0.03, response="yes")["value"] is None
    assert Breach.objects.get().ended_at is None
    assert "stays open" in Page(signed_in(alpha.viewer).get("/")).text


def test_escalation_is_judged_on_its_latest_year(alpha):
    assert judge(kind="escalation", limit=1)["lacking"] == "The installation has no escalation model."
    load_case(goliat.CASE, SYSTEM)
    latest = export_rows("escalation", installation="Goliat")[-1]["frequency_per_year"]
    for factor, verdict in [(0.99, "breached"), (1.01, "met")]:
        put(organisation="Sea Authority", name="Fire", kind="escalation", limit=latest * factor)
        assert export_rows("verdicts", installation="Goliat", criterion="Fire")[0]["verdict"] == verdict


def test_the_matrix_follows_the_severity_scale(alpha):
    assert judge(kind="matrix", limit=6, acceptable=4)["verdict"] == "cannot_be_judged"
    scale = "organisation,si,name,from_mass_t\nAlpha Energy,1,Small,0\nAlpha Energy,4,Large,{}\n"
    load_text("severity-classes", scale.format(1000))
    row = export_rows("verdicts")[0]
    assert (row["verdict"], row["value"]) == ("breached", 7)  # B: FI 3 + SI 4.
    assert "7! B" in Page(signed_in(alpha.viewer).get(url("detail", "installations", alpha.pk, tab="criteria"))).text
    load_text("severity-classes", scale.format(1001))
    row = export_rows("verdicts")[0]
    assert (row["band"], row["value"]) == ("alarp", 5)  # A: FI 4 + SI 1.


def test_a_breach_is_told_once_at_each_end(alpha):
    judge(limit=1)
    judge(limit=0.9)
    running.run("acceptance", alpha.pk)
    assert told() == [("Breach", "approver"), ("Breach", "editor")]
    load_text("risk-owners", "installation,owner\nAlpha,VIEWER\n")
    judge(limit=2)
    judge(limit=3)
    assert told()[2:] == [("Breach ended", "viewer")]
    Message.objects.all().delete()
    judge(limit=1, owner="editor")
    put(limit=1, retired="yes")
    assert export_rows("verdicts") == []
    assert told() == [("Breach", "editor"), ("Breach ended", "editor")]
    assert [bool(each.ended_at) for each in Breach.objects.all()] == [True, True]


def test_a_past_state_tells_nobody(alpha):
    put(limit=1)
    with audit.as_of(2**40):
        assert calculations.refresh("acceptance")[alpha.pk].result.output["verdicts"][0]["outcome"] == "breached"
        assert not told() and not Breach.objects.exists()


def test_an_authority_sets_criteria_and_sees_no_figures(alpha):
    put(alpha.reviewer, organisation="Sea Authority", limit=1, example="yes")
    put(make_user("editor", make_organisation("Rival")), organisation="Rival", name="Theirs", limit=0.1)
    assert [row["set_by"] for row in export_rows("verdicts", actor=alpha.viewer)] == ["Sea Authority"]
    assert [row["name"] for row in export_rows("criteria", actor=alpha.viewer)] == ["Cap"]
    assert export_rows("verdicts", actor=alpha.reviewer) == export_rows("breaches", actor=alpha.reviewer) == []
    assert told() == [("Breach", "approver"), ("Breach", "editor")]
    overview = Page(signed_in(alpha.viewer).get("/")).text
    assert "Breach at Alpha: Cap (example)" in overview and "1 of 1 breached (example)" in overview
    for address in ("/", url("detail", "criteria", Criterion.objects.get(name="Cap").pk), url("list", "audit")):
        page = Page(signed_in(alpha.reviewer).get(address)).text
        assert "Sea Authority" in page and "Alpha" not in page
    for name in ("Cap", "New"):
        with pytest.raises(InputError):
            put(alpha.editor, organisation="Sea Authority", name=name, limit=99)
    assert Criterion.objects.get(name="Cap").limit == 1


def test_reports_get_verdicts_even_with_nothing_to_judge(alpha):
    judge(limit=1, example="yes")
    html = next(section.sections(Subject(alpha, audit.head()))).html()
    assert "1 breached" in html and "Cap (example)" in html
    assert [each.outcome for each in section.verdicts(Subject(make_installation("Bare"), audit.head()))] == [
        "cannot_be_judged"
    ]


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"acceptable": 2}, "above the limit"),
        ({"kind": "curve"}, "required for a curve"),
        ({"slope": 1}, "only to a curve"),
        ({"response": "yes"}, "needs a sea compartment"),
        ({"owner": "reviewer"}, "not the user name"),
        ({"organisation": "Sea Authority", "owner": "reviewer"}, "never to the authority"),
        ({"organisation": "Sea Authority", "installation": "Alpha"}, "applies to all"),
    ],
)
def test_a_contradictory_criterion_is_refused(alpha, values, cause):
    with pytest.raises(InputError, match=cause):
        put(limit=1, **values)
