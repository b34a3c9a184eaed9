import hashlib
import io
import re
from concurrent.futures import ThreadPoolExecutor

import pypdf
import pytest
from django.conf import settings
from django.db import connection

from core import audit
from core.calculations import calculation
from installations.models import Installation
from reports import services
from reports.pdf import ReportError
from reports.services import summary_pdf
from spills.scenarios.models import Scenario
from tests.factories import load_text, make_installation, make_organisation
from tests.reports import reading
from tests.reports.inputs import BUDGETS, SCENARIO_HEADINGS, SCENARIOS


def read(installation):
    return reading.text(summary_pdf(installation=installation))


@pytest.fixture
def words(reports_as_html):
    """As `read`, without laying out the pages."""
    return lambda installation: " ".join(
        re.sub(r"<[^>]*>", " ", summary_pdf(installation=installation).decode()).split()
    )


def test_prudence_gives_the_published_figures(db):
    for table in ("installations", "scenarios"):
        path = next(settings.STATICFILES_DIRS[0].parent.glob(f"riskregister/demo/**/prudence-{table}.csv"))
        load_text(table, path.read_bytes())
    text = read(Installation.objects.get())
    for figure in ("14.519 t per year", "1.7036e-2 per year", "1.141e-3 per year", "67.6 %", "111,350"):
        assert figure in text
    assert re.search(r"No oil budgets for S1, S2.*unknown, not zero", text)


@pytest.mark.thorough
def test_budgets_give_intervals_and_the_effect_and_name_what_they_lack(alpha):
    load_text("oil-budgets", BUDGETS)
    pdf = summary_pdf(installation=alpha)
    text = reading.text(pdf)
    # 0.01 x (20 +- 12.706 x 1), where 12.706 is Student's t for one degree of freedom.
    assert "Sea surface † 0.200 7.29e-2 to 0.327 † 5.00e-2" in text
    assert "-75.0 %" in text
    assert "No oil budgets for B1" in text and "B1 unknown: no current budgets" in text
    assert "Without response: nothing above zero" in text.replace(" (only 1 of 2 scenarios)", "")
    for expected in (*(hashlib.sha256(each.encode()).hexdigest() for each in (SCENARIOS, BUDGETS)), str(audit.head())):
        assert expected in text
    assert "Bonvicini" in text and f"Method version {calculation('risk-indexes').version}" in text
    assert summary_pdf(installation=alpha) == pdf


@pytest.mark.thorough
def test_a_changed_input_is_computed_first_and_outdated_budgets_are_named(alpha):
    load_text("oil-budgets", BUDGETS)
    assert "5.0000 t per year" in read(alpha)
    Scenario.objects.filter(code="L1").update(duration_h=48)
    text = read(alpha)
    assert "6.0000 t per year" in text
    assert "Budgets of L1 are outdated" in text and "Sea surface" not in text


def test_an_edit_between_computing_and_reading_is_not_printed_as_current(alpha, words, monkeypatch):
    frequencies, refresh = [0.02], services.refresh_installations

    def refresh_then_edit(keys):
        refresh(keys)
        if frequencies:
            Scenario.objects.filter(code="L1").update(frequency_per_year=frequencies.pop())

    monkeypatch.setattr(services, "refresh_installations", refresh_then_edit)
    assert "6.0000 t per year" in words(alpha)
    frequencies += [0.03, 0.04, 0.05]
    with pytest.raises(ReportError, match="still being computed"):
        summary_pdf(installation=alpha)


def test_figures_and_audit_head_come_from_one_moment(transactional_db, alpha, words, monkeypatch):
    heads, build = [], services._part

    def edit():
        Scenario.objects.filter(code="L1").update(frequency_per_year=0.02, description="later")
        connection.close()

    def edit_then_build(subject):
        heads.append(audit.head())
        with ThreadPoolExecutor() as elsewhere:
            elsewhere.submit(edit).result()
        return build(subject)

    monkeypatch.setattr(services, "_part", edit_then_build)
    text = words(alpha)
    assert "5.0000 t per year" in text and str(heads[0]) in text and "edited without a file" not in text
    assert "later Statfjord" not in text and "later leaks" not in text
    assert audit.head().position > heads[0].position


def test_a_failed_calculation_gives_its_cause_and_no_report(alpha, monkeypatch):
    def fail(inputs):
        raise ValueError("The runs are unusable.")

    monkeypatch.setattr(calculation("risk-indexes"), "compute", fail)
    with pytest.raises(ReportError, match=r"Alpha could not be computed.*The runs are unusable"):
        summary_pdf(installation=alpha)


def test_no_scenarios_is_not_zero_risk_and_names_stay_text(db):
    name = '<img src="file:///none.png"> $x$'
    make_installation("Neighbour", make_organisation("Other"))
    text = read(make_installation(name, assumptions="The <b>position</b>."))
    assert name in text and "Assumptions: The <b>position</b>." in text
    assert "no spill scenarios. Its risk is unknown, not zero" in text and "t per year" not in text
    assert "Neighbour" not in text


@pytest.mark.thorough
def test_a_long_report_has_every_scenario_headings_page_numbers_and_bookmarks(db):
    installation = make_installation("Alpha")
    rows = (f"Alpha,S{number},{'W' * 80},Statfjord C,subsea,24,1,0\n" for number in range(60))
    load_text("scenarios", SCENARIO_HEADINGS + "".join(rows))
    pdf = summary_pdf(installation=installation)
    pages = reading.pages(pdf)
    assert all(f"Page {number} of {len(pages)}" in page for number, page in enumerate(pages, 1))
    listing = [page for page in pages if "subsea" in page]
    assert len(listing) > 1 and all("Code Scenario Rate" in page for page in listing)
    assert " ".join(listing).count("missing missing") == 60
    title, sections = pypdf.PdfReader(io.BytesIO(pdf)).outline
    assert (title.title, sections[0].title) == ("Alpha", "1. Key figures")
