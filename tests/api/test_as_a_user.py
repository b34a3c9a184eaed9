"""The examples in docs/examples, the pages in a browser, and the start of a command."""

import runpy
import subprocess
import sys
import time
from pathlib import Path

import pytest

from api.v1.openapi import document
from core import calculations
from riskregister.validation import published
from tests.api.support import secret_for
from tests.factories import load_text, make_installation, make_user
from tests.reports.inputs import SCENARIOS

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"


def test_the_notebook_gives_the_figures_of_the_papers_table():
    """Sums over Table 1 of Bonvicini, Martina and Cozzani (2026), as in docs/methods/risk-indexes.md."""
    cells = runpy.run_path(str(EXAMPLES / "riskcalc_notebook.py"))
    assert cells["expected_t_per_year"] == pytest.approx(published.PRUDENCE_T_PER_YEAR, abs=5e-4)
    assert cells["share"]["blowouts from production wells"] == pytest.approx(published.PRUDENCE_BLOWOUT_SHARE, abs=5e-4)
    assert cells["curve"].at(1) == pytest.approx(published.PRUDENCE_SPILLS_PER_YEAR, abs=5e-7)
    assert cells["curve"].at(1000) == pytest.approx(published.PRUDENCE_1000_T_PER_YEAR, abs=5e-7)
    assert cells["curve"].at(100_000) == pytest.approx(3.06e-5)  # S4 alone
    assert cells["ashore"].t_per_year == pytest.approx(9.1e-4 * 50)


@pytest.mark.thorough
def test_a_command_starts_without_the_apis_libraries():
    code = "import django, sys; django.setup(); print({'ninja', 'pydantic'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_the_pandas_example(live_server, transactional_db, monkeypatch, capsys):
    """0.01 x 100 + 0.002 x 2000 = 5 t a year, and 3 with half the blowouts."""
    make_installation("Alpha")
    load_text("scenarios", SCENARIOS)
    monkeypatch.setenv("RISKREGISTER_URL", live_server.url)
    monkeypatch.setenv("RISKREGISTER_TOKEN", secret_for(make_user("editor"), ["read", "write"]))
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(sys, "argv", ["example", "Alpha", "blowouts"])
    waits, sleep = [], time.sleep

    def work_meanwhile(seconds):
        """The worker's part, done while the example waits for it."""
        if seconds != 0.5:
            return sleep(seconds)
        waits.append(calculations.refresh("risk-indexes"))
        assert len(waits) <= 2

    monkeypatch.setattr(time, "sleep", work_meanwhile)
    runpy.run_path(str(EXAMPLES / "api_with_pandas.py"))
    assert capsys.readouterr().out == "1 changed. Expected release: 5.000 t a year, now 3.000.\n" and len(waits) == 2


@pytest.mark.thorough
def test_the_pages_work_under_the_policy_and_offline(page, live_server, client, settings):
    client.force_login(make_user("editor"))
    name = settings.SESSION_COOKIE_NAME
    page.context.add_cookies([{"name": name, "value": client.cookies[name].value, "url": live_server.url}])

    assert "unsafe" not in page.goto("/api/docs/").headers["content-security-policy"]
    operations = {each["operationId"] for methods in document()["paths"].values() for each in methods.values()}
    assert set(page.locator("details[id]").evaluate_all("all => all.map(each => each.id)")) >= operations
    page.click("#update_row summary")
    assert "If-Match" in page.inner_text("#update_row")

    page.get_by_role("link", name="Your tokens").click()
    page.fill("#id_name", "notebook")
    page.get_by_role("button", name="Create").click()
    bearer = {"Authorization": f"Bearer {page.input_value('#secret')}"}
    assert client.get("/api/v1/me", headers=bearer).json()["scopes"] == ["read"]
    page.get_by_role("button", name="Revoke notebook").click()
    page.get_by_text("Revoked notebook.").wait_for()
    assert client.get("/api/v1/me", headers=bearer).status_code == 401
