"""The annual report. Most tests read its HTML, since laying out a PDF takes seconds."""

import io
from datetime import timedelta
from html import unescape
from unittest import mock

import openpyxl
import pypdf
import pytest
from django.core.management import call_command
from django.urls import reverse
from django.utils import timezone
from django.utils.html import strip_tags

from accidents.models import Accident
from barriers.register.models import BarrierTest
from core import audit
from core.calculations import calculation, recompute
from core.db import fetch
from core.errors import InputError
from reports.annual import services
from reports.annual.services import annual_report
from spills.risk.calculations import RISK_INDEXES
from spills.scenarios.models import Scenario
from tests.factories import SYSTEM, load_text, make_installation, make_organisation, make_user
from tests.reports import reading
from tests.reports.inputs import SCENARIO_HEADINGS, SCENARIOS

YEAR = timezone.now().year
MARKUP = "<img src=file:///no/such.png>"


def head():
    """Events are sealed at commit, and these tests never commit."""
    fetch("SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED")
    return audit.head().position


@pytest.fixture
def words(monkeypatch, db):
    """A report's text, without figures and without the PDF."""
    monkeypatch.setattr(services, "html_to_pdf", lambda html, **_: html.encode())
    monkeypatch.setattr("reports.figures.charts.chart_svg", lambda *_, **__: "")
    monkeypatch.setattr("reports.figures.maps.map_svg", lambda *_, **__: "")

    def write(*installations, year=YEAR, **options):
        head()
        html = annual_report(installations=installations, year=year, **options).pdf.decode()
        return " ".join(unescape(strip_tags(html.partition("</style>")[2].replace("<td", " <td"))).split())

    return write


def year_ended_at(monkeypatch, position):
    monkeypatch.setattr(
        audit, "position_at", lambda moment: {YEAR - 1: position, YEAR: audit.head().position}.get(moment.year, 0)
    )


def double_the_leak():
    with audit.recording(SYSTEM, "New leak statistics"):
        Scenario.objects.filter(code="L1").update(frequency_per_year=0.02)


def test_one_position_gives_one_archival_pdf_in_which_markup_is_text(db):
    site = make_installation(MARKUP)
    load_text("scenarios", SCENARIOS.replace("Alpha", MARKUP))
    position = head()  # Nothing is computed yet, so each report computes its own results.
    first = annual_report(installations=[site], year=YEAR, position=position)
    double_the_leak()
    recompute()
    head()
    with mock.patch("django.utils.timezone.now", return_value=timezone.now() + timedelta(seconds=90)):
        second = annual_report(installations=[site], year=YEAR, position=position)
    assert first == second

    cover, contents, summary, changes, *_ = reading.pages(first.pdf)
    assert MARKUP.replace(" ", "") in cover.replace(" ", "")  # Where the title wraps depends on the system's fonts.
    assert f"{YEAR} to date" in cover and str(first.head) in cover
    assert "Summary" in contents and "5.0000 t per year" in summary and "Changes since the last report" in changes
    pdf = pypdf.PdfReader(io.BytesIO(first.pdf))
    assert pdf.attachments["annual-report-data.xlsx"] == [first.workbook]
    assert b'pdfaid:part="3"' in pdf.root_object["/Metadata"].get_data()
    assert pdf.outline and not any(page.images for page in pdf.pages)


def test_a_past_year_has_its_own_state_and_the_next_says_what_changed(words, alpha, monkeypatch):
    recompute()
    year_ended_at(monkeypatch, head())
    double_the_leak()
    past, present = words(alpha, year=YEAR - 1), words(alpha)
    assert "5.0000 t per year" in past and "6.0000" not in past and "New leak statistics" not in past
    assert f"As it was at the end of {YEAR - 1}" in past
    assert "6.0000 t per year" in present and "New leak statistics" in present
    assert f"Since the end of {YEAR - 1}, 1 input changed. Expected released mass: from 5.000 to 6.000" in present


def test_a_year_before_the_register_has_its_dated_records_and_no_risk_figures(words, alpha):
    load_text("barrier-elements", "installation,name\nAlpha,Valve\n")
    load_text(
        "barrier-tests", "installation,element,year,tests,failures\nAlpha,Valve,2014,99,2\nAlpha,Valve,2017,9,9\n"
    )
    text = words(alpha, year=2015)
    assert "No risk figures for Alpha: not yet in the register at the end of 2015" in text and "--as-of now" in text
    assert "Barrier history" in text and "PFD of element2014 Valve" in text
    assert "t per year" not in text

    later = words(alpha, year=2015, position=head())
    assert "From a later state" in later and "5.0000 t per year" in later and "Tests up to 2014" in later
    submitted = words(alpha, year=2015, position=head(), keep_later_records=True)
    assert "Tests up to 2017" in submitted and "include records dated after 2015" in submitted
    assert BarrierTest.objects.count() == 2


def test_a_new_operator_gets_no_figure_from_before_it_took_over(words, alpha, monkeypatch):
    recompute()
    year_ended_at(monkeypatch, head())
    double_the_leak()
    alpha.operator = make_organisation("Buyer")
    alpha.save()
    past, present = words(alpha, year=YEAR - 1), words(alpha)
    assert "No risk figures for Alpha" in past and "Alpha Energy" not in past and "t per year" not in past
    assert "since the change of operator" in present and "New leak statistics" not in present


def test_a_failed_result_is_named_and_its_earlier_figure_is_not_printed(words, alpha, monkeypatch):
    recompute()
    double_the_leak()
    monkeypatch.setattr(calculation(RISK_INDEXES), "compute", mock.Mock(side_effect=ValueError("No luck")))
    text = words(alpha)
    assert "Lacking in this report" in text and "Risk indexes: the calculation failed. No luck" in text
    assert "t per year" not in text


def test_an_operators_total_leaves_out_design_options_and_other_operators(words, alpha):
    make_installation("Bravo", alpha.operator)
    make_installation("Listed", alpha.operator)
    make_installation("Variant", alpha.operator, design_option_of="Alpha")
    make_installation("Foreign", make_organisation("Other"))
    rows = "".join(f"{name},X,leaks,Statfjord C,topside,100,24,0.02\n" for name in ("Bravo", "Variant", "Foreign"))
    load_text("scenarios", SCENARIO_HEADINGS + rows)
    text = words(operator=alpha.operator)
    assert "Total of 2 7.0000" in text and "Not assessed: Listed" in text
    assert "Variant" not in text and "Foreign" not in text


def test_nearby_accidents_are_those_within_50_km_up_to_the_year(words, alpha):
    # A degree of latitude is 111.2 km.
    for code, degrees, year in (("NEAR", 0.4, YEAR), ("FAR", 0.46, YEAR), ("OLD", 0, YEAR - 10)):
        Accident.objects.create(code=code, year=year, latitude=alpha.latitude + degrees, longitude=alpha.longitude)
    text = words(alpha)
    assert "1 ship accident within 50 km" in text and "44.5" in text and "FAR" not in text and "OLD" not in text


def test_only_the_operators_own_people_get_the_report(words, alpha, client):
    head()
    routes = [reverse("reports:annual", args=[alpha.pk]), reverse("reports:operator-annual", args=[alpha.operator_id])]
    authority = make_organisation("Authority", "authority")
    for user in (make_user("editor", make_organisation("Other")), make_user("reviewer", authority)):
        client.force_login(user)
        assert [client.get(route).status_code for route in routes] == [404, 404]
    client.force_login(make_user("viewer", alpha.operator))
    assert [client.get(route)["Content-Type"] for route in routes] == ["application/pdf"] * 2
    for query in ({"year": YEAR + 1}, {"year": "soon"}, {"as_of": "whenever"}):
        assert client.get(routes[0], query).status_code == 409
    tab = client.get(reverse("core:detail", args=["installations", alpha.pk]), {"tab": "reports"})
    assert routes[0] in tab.text
    assert routes[1] in client.get(reverse("core:detail", args=["organisations", alpha.operator_id])).text


@pytest.mark.parametrize("kind", ["annual", "summary"])
def test_an_xlsx_ending_gives_the_tables(words, alpha, tmp_path, kind):
    head()
    call_command("report", kind, "-o", tmp_path / "tables.XLSX")
    book = openpyxl.load_workbook(io.BytesIO((tmp_path / "tables.XLSX").read_bytes()))
    assert book["scenarios"].max_row == 3 and "risk-indexes" in book.sheetnames


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (f"annual --year {YEAR + 1}", "has not begun"),
        ("annual --year 26", "four digits"),
        ("annual --operator Nobody", 'no operator "Nobody"'),
        ("annual --operator A --installation B", "not both"),
        ("summary --as-of now", "takes no --as-of"),
        ("authority", "no authority yet"),
        ("coastal", "no coastal study yet"),
    ],
)
def test_refusals(db, tmp_path, arguments, message):
    with pytest.raises(InputError, match=message):
        call_command("report", *arguments.split(), "-o", tmp_path / "report.pdf")
    assert not list(tmp_path.iterdir())
