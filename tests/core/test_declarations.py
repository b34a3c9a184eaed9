"""The recipes of docs/contributing.md, run as they are written, and what a faulty declaration is told."""

import re
from pathlib import Path
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection
from django.test import Client

from core import calculations, checks, tables
from core.audit import schema
from core.calculations import base as calculation_registry
from core.intake import Column, Text
from core.tables import base as table_registry
from installations import models
from installations.models import Installation
from spills.scenarios.models import Scenario
from tests.api.support import secret_for
from tests.factories import export_rows, load_text, make_installation, make_organisation, make_user
from tests.pages.support import Page, body, signed_in, submit, url

GUIDE = Path(__file__).parents[2] / "docs/contributing.md"


@pytest.fixture
def recipes(db, monkeypatch):
    """What the guide's code defines. Its table and triggers go with the test's transaction."""
    for registry in (table_registry, calculation_registry):
        monkeypatch.setattr(registry, "_registry", dict(registry._registry))
    model, *others = re.findall(r"```python\n(.*?)```", GUIDE.read_text(), re.DOTALL)
    defined = {"__name__": "installations.recipes"}
    exec(model, defined)
    try:
        monkeypatch.setattr(models, "Crane", defined["Crane"], raising=False)
        for block in others:
            exec(block, defined)
        with connection.schema_editor() as editor:
            editor.create_model(defined["Crane"])
        schema.install()
        yield SimpleNamespace(**defined)
    finally:
        del apps.all_models["installations"]["crane"], Installation.cranes
        apps.clear_cache()
        for each in defined.values():
            if isinstance(each, type) and each.__module__ == defined["__name__"]:
                each.__module__ = __name__  # A class stays among its base's subclasses, which the checks look through.


def test_a_declared_table_and_calculation_appear_everywhere(recipes):
    assert checks.declarations() == []
    recipes.test_capacity_counts_the_cranes_in_use()
    site = make_installation("Beta", make_organisation("Beta Oil"))
    editor, rival = make_user("editor", site.operator), make_user("editor", make_organisation("Rival Oil"))
    recipes.fill(SimpleNamespace(installation=site, editor=editor))  # One crane of 50 t.
    crane, client = site.cranes.get(), signed_in(editor)

    assert load_text("cranes", body(client.get(url("export", "cranes"))), actor=editor).unchanged == 1
    assert url("list", "cranes") in Page(client.get(url("tables"))).values("href")
    assert crane.code in Page(client.get(url("list", "cranes"))).text
    assert signed_in(rival).get(url("detail", "cranes", crane.pk)).status_code == 404

    assert calculations.refresh("lifting", [site])[site.pk].result.output == {"total_t": 50}
    submit(client, url("edit", "cranes", crane.pk), capacity_t="45", _reason="Derated")
    assert not calculations.status("lifting", site).fresh
    assert [row["reason"] for row in export_rows("audit", table="cranes", action="update", user=editor)] == ["Derated"]

    api = Client(headers={"Authorization": f"Bearer {secret_for(editor)}"})
    assert [row["capacity_t"] for row in api.get("/api/v1/tables/cranes/rows").json()["rows"]] == [45]
    (row,) = api.get("/api/v1/tables/lifting-capacity/rows?fresh=true").json()["rows"]
    assert (row["installation"], row["total_t"], row["status"]) == ("Beta", 45, "fresh")
    assert "45.0" in Page(client.get(url("list", "lifting-capacity"))).text


SCENARIOS, IMPACT = type(tables.table("scenarios")), type(tables.table("ship-impact"))
COST = type(calculations.calculation("expected-cost"))


@pytest.mark.parametrize(
    ("declaration", "attribute", "value", "told"),
    [
        (SCENARIOS, "key", ("installation", "cod"), 'none of its columns. Did you mean "code"?'),
        (SCENARIOS, "columns", (*SCENARIOS.columns, Column("teir", Text())), '"teir" would not be stored'),
        (SCENARIOS, "name", "cranes", "Decorate it with @register."),
        (SCENARIOS, "name", "oils", 'has the name "oils" too'),
        (Scenario, "owner", "installation", "must lead to an Organisation"),
        (Scenario, "owner", "", "Only site administrators would see its rows"),
        (IMPACT, "calculation", "ship-impacts", 'Did you mean "ship-impact"?'),
        (COST, "watches", {"risk-index": "pk"}, "which is no calculation"),
        (COST, "watches", {Scenario: "scenario_set"}, "does not lead from Installation to Scenario"),
        (COST, "watches", {Scenario: "operator"}, "does not lead from Installation to Scenario"),
    ],
)
def test_a_faulty_declaration_is_told_what_to_do(monkeypatch, declaration, attribute, value, told):
    held = {each.name: each for each in tables.tables()}
    monkeypatch.setattr(declaration, attribute, value)
    if attribute == "name":  # As if it had never been registered, or another had taken its place.
        monkeypatch.setattr(table_registry, "_registry", {n: t for n, t in held.items() if type(t) is not declaration})
    (fault,) = checks.declarations()
    assert told in fault.msg
