"""The command and the route."""

import pytest
from django.core.management import call_command
from django.urls import reverse

from core.errors import InputError
from reports import services
from reports.pdf import ReportError
from tests.factories import load_text, make_installation, make_organisation, make_user
from tests.reports import reading
from tests.reports.inputs import SCENARIOS


@pytest.fixture
def without_pango(monkeypatch):
    def refuse(html):
        raise ReportError("PDF reports need the Pango library.")

    monkeypatch.setattr(services, "html_to_pdf", refuse)


@pytest.mark.thorough
def test_standard_output_holds_the_pdf_alone(cli, alpha):
    done = cli("report", "summary", "--installation", " alpha", "-o", "-", text=False)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith(b"%PDF") and done.stdout.rstrip().endswith(b"%%EOF")
    assert "5.0000 t per year" in reading.text(done.stdout)


@pytest.mark.thorough
def test_by_default_every_installation_with_scenarios_is_covered(alpha, tmp_path):
    make_installation("Bravo"), make_installation("Idle")
    load_text("scenarios", SCENARIOS.replace("Alpha", "Bravo").replace("0.01", "0.03"))
    call_command("report", "summary", "-o", tmp_path / "all.pdf")
    pages = reading.pages((tmp_path / "all.pdf").read_bytes())
    assert "2 installations" in pages[0] and "Idle" not in " ".join(pages)
    assert "5.0000 t per year" in pages[1]
    assert any("Bravo" in page and "7.0000 t per year" in page for page in pages)


def test_with_no_scenarios_the_default_is_the_only_installation(db, tmp_path):
    path = tmp_path / "report.pdf"
    with pytest.raises(InputError, match="no installation to report on"):
        call_command("report", "summary", "-o", path)
    make_installation("Alpha")
    call_command("report", "summary", "-o", path)
    assert "Alpha" in reading.text(path.read_bytes())
    make_installation("Bravo")
    with pytest.raises(InputError, match="--installation"):
        call_command("report", "summary", "-o", path)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("sumary", 'Did you mean "summary"'),
        ("annual --year 2999", "has not begun"),
        ("sea-area", "no baseline shipping scenario"),
        ("summary --year 2015", "cannot cover 2015"),
        ("summary --installation Alpah", 'Did you mean "Alpha"'),
        ("summary", "Pango"),
    ],
)
def test_a_refusal_leaves_the_old_file_alone(alpha, without_pango, tmp_path, arguments, message):
    path = tmp_path / "report.pdf"
    path.write_text("old")
    with pytest.raises(InputError, match=message):
        call_command("report", *arguments.split(), "-o", path)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


def test_a_viewer_gets_the_pdf_under_a_safe_name(client, db):
    installation = make_installation('../A "1";\r\nB')
    client.force_login(make_user("viewer"))
    response = client.get(reverse("reports:summary", args=[installation.pk]))
    assert response["Content-Type"] == "application/pdf" and "no-store" in response["Cache-Control"]
    assert response["Content-Disposition"] == 'inline; filename="a-1-b-summary.pdf"'
    assert "Key figures" in reading.text(response.content)


def test_nobody_else_gets_it(client, alpha):
    address = reverse("reports:summary", args=[alpha.pk])
    assert client.get(address).url.startswith(reverse("login"))
    for user in (make_user("editor", make_organisation("Other")), make_user("reviewer")):
        client.force_login(user)
        assert client.get(address).status_code == 404


def test_the_page_says_why_there_is_no_report(client, alpha, without_pango):
    client.force_login(make_user())
    response = client.get(reverse("reports:summary", args=[alpha.pk]))
    assert response.status_code == 409 and "need the Pango library" in response.text
