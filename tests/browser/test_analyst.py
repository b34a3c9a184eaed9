"""An analyst's first hour, as in docs/guides/analyst.md: a terminal, a notebook, the pages and the API."""

import csv
from importlib.resources import files

import pytest
import requests
from playwright.sync_api import expect

from riskregister import notebook
from riskregister.validation.published import PRUDENCE_T_PER_YEAR
from tests.factories import make_installation, make_user
from tests.terminal import run_in_terminal as riskregister

TOTAL = {"installation": "Prudence", "scenario": "all", "compartment": "released"}


@pytest.mark.thorough
def test_one_figure_in_the_terminal_the_notebook_the_api_and_the_page(sign_in, live_server):
    make_installation("Prudence")
    viewer = make_user("viewer")

    mistyped = riskregister("export", "risk-indexes", "--were", "scenario=all")
    assert mistyped.returncode == 2 and 'Did you mean "--where"?' in mistyped.stderr
    empty = riskregister("export", "risk_indexes")
    assert len(empty.stdout.splitlines()) == 1 and "It needs `scenarios`" in empty.stderr
    loaded = riskregister("load", "scenarios", files("riskregister") / "demo/cases/prudence-scenarios.csv")
    assert "18 created" in loaded.stdout and loaded.stderr == ""

    exported = riskregister("export", "risk-indexes", "--fresh", *(f"--where={k}={v}" for k, v in TOTAL.items()))
    (row,) = csv.DictReader(exported.stdout.splitlines())
    figure = float(row["expected_t_per_year"])
    assert figure == pytest.approx(PRUDENCE_T_PER_YEAR, abs=5e-4)
    with pytest.warns(notebook.Notice, match="No oil budgets"):
        assert notebook.table("risk-indexes", **TOTAL)["expected_t_per_year"].item() == figure

    tab = sign_in(viewer.username)
    tab.get_by_role("main").get_by_role("link", name="Prudence", exact=True).first.click()
    expect(tab.locator("#expected-released")).to_have_text(f"{figure:.1f}")

    tab.get_by_role("banner").get_by_text(viewer.username).click()
    tab.get_by_role("link", name="API tokens").click()
    tab.get_by_label("Name", exact=True).fill("notebook")
    tab.get_by_role("button", name="Create").click()
    with requests.Session() as session:
        session.trust_env = False  # No proxy: the server is this test's own.
        session.headers["Authorization"] = f"Bearer {tab.get_by_label('The new token').input_value()}"
        address = f"{live_server.url}/api/v1/tables/risk-indexes"
        (fetched,) = session.get(f"{address}/rows", params=TOTAL | {"fresh": "true"}, timeout=60).json()["rows"]
        assert (fetched["expected_t_per_year"], fetched["fingerprint"]) == (figure, row["fingerprint"])
        assert (
            session.get(f"{address}/export", params=TOTAL, timeout=60).text.splitlines() == exported.stdout.splitlines()
        )
