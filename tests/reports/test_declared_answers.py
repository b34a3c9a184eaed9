"""Models say whether they are dated, copied into design options and sent to the authority."""

import pytest
from django.core import checks

from barriers.register.models import BarrierTest
from controls.designs.services import parts
from core import tables
from core._sending import InUse, OfInstallation, OfOperator, OfSeaArea, OfShipping
from core.tables import base as registry
from reports import _released_lists as released
from reports._checks import answers
from reports._sent import how_sent, sent_tables
from reports.annual.period import _dated_models
from reports.schedules.models import ReportSchedule
from reports.submissions.standing import _lookup
from spills.criteria.models import Criterion
from spills.oils.models import Oil
from spills.scenarios.models import Scenario

SCENARIOS, CURVES = type(tables.table("scenarios")), type(tables.table("risk-curves"))


def test_the_sheets_are_the_released_ones_in_their_order():
    """An authority reads these. Whoever sends a further table says so here too."""
    own, shared = sent_tables(OfInstallation), sent_tables(InUse)
    assert tuple(own) == ("installations", *released.OF_INSTALLATION)
    assert tuple((name, each.column, each.named_by) for name, each in shared.items()) == released.IN_USE
    assert tuple(sent_tables(OfOperator)) == released.OF_OPERATOR
    assert tuple(sent_tables(OfSeaArea)) == released.OF_SEA_AREA
    assert tuple(sent_tables(OfShipping)) == released.OF_SHIPPING
    assert tuple(name for name in own if own[name].for_all_if_empty) == released.FOR_ALL_IF_EMPTY
    assert {name for name in own if own[name].before_registration} == set(released.DATED_SHEETS)
    assert {
        each.name: sent.note for each in tables.tables() if (sent := how_sent(each)) and sent.note
    } == released.NOTES


def test_the_released_models_are_dated_and_copied_as_before():
    assert {model: year.replace('"', "") for model, year in _dated_models()} == {
        model: year.replace('"', "") for model, year in released.DATED.items()
    }
    assert {model.__name__ for model, _ in parts()} == {
        *("Scenario", "BudgetSet", "RiskOwner", "EscalationModel", "Binding", "Function", "Element", "System"),
        *("Member", "BarrierTest", "StatedPfd", "LeakCount", "LeakExposure", "StatedLeaks", "Plan", "PlanResource"),
        *("Study", "ShipExposure"),
    }
    found = [_lookup(each) for each in (BarrierTest, Criterion, ReportSchedule, Oil)]
    assert found == ["element__installation", "installation", "", ""]


@pytest.mark.parametrize("parent", [SCENARIOS, CURVES])
def test_a_table_derived_from_a_sent_one_is_not_sent(monkeypatch, parent):
    monkeypatch.setitem(registry._registry, "drafts", type("Drafts", (parent,), {"name": "drafts"})())
    assert "drafts" not in sent_tables(OfInstallation)


def test_without_an_answer_rows_are_copied_but_not_sent(monkeypatch):
    monkeypatch.delattr(Scenario, "sent_to_authority")
    monkeypatch.delattr(Scenario, "copied_to_design_options")
    assert "scenarios" not in sent_tables(OfInstallation)
    assert Scenario in dict(parts())


@pytest.mark.parametrize(
    ("declaration", "attribute", "value", "told"),
    [
        (Scenario, "sent_to_authority", None, "Does the authority get its rows?"),
        (Criterion, "sent_to_authority", None, "Does the authority get its rows?"),
        (CURVES, "sent_to_authority", None, "Does the authority get its rows?"),
        (BarrierTest, "dated_by", None, "Set dated_by"),
        (BarrierTest, "copied_to_design_options", None, "Set copied_to_design_options"),
        (BarrierTest, "dated_by", "years", 'Did you mean "year"?'),
        (Oil, "copied_to_design_options", True, "belong to no installation"),
        (Scenario, "sent_to_authority", OfInstallation(table="scenario", order=1), 'Did you mean "scenarios"?'),
        (Oil, "sent_to_authority", OfInstallation(table="oils", order=1), "none of its columns"),
        (SCENARIOS, "sent_to_authority", False, "on its model, Scenario"),
    ],
)
def test_the_check_names_what_is_unanswered_or_wrong(monkeypatch, declaration, attribute, value, told):
    assert answers in checks.registry.registry.get_checks()
    monkeypatch.setattr(declaration, attribute, value)
    (fault,) = answers()
    assert told in fault.msg
    assert fault.obj in (declaration, "oils", "scenarios", "risk-curves")  # The model, or its table.
