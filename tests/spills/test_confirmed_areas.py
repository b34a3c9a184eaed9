"""A sea area's page gives the same figures as its export, whichever results a worker has confirmed so far."""

import pytest

from core import calculations, tables
from core.calculations.confirming import confirm
from installations.models import Installation
from spills.risk.calculations import RISK_INDEXES
from spills.sea_areas.services import adopt_location
from tests.factories import SYSTEM, export_rows, load_text
from tests.pages.support import BUDGET_HEADER

pytestmark = pytest.mark.django_db(transaction=True)


def surface_t_per_year():
    table = tables.table("sea-area-indexes")
    (row,) = table.rows(SYSTEM, tables.Query.parse(table, {"sea_area": "all", "compartment": "surface"}))
    assert row["complete"] and row["status"] == "fresh"
    return row["expected_t_per_year"]


def test_the_first_installation_by_name_lends_its_budgets_to_the_ships():
    def budget(name, surface_t):
        load_text("oil-budgets", BUDGET_HEADER + f"{name},crude_oil-2,2001-01-01,no,{surface_t},0,1,0\n")

    load_text("transfer-sites", "name,kind,latitude,longitude,operations_per_year\nQuay,terminal,56,21,89\n")
    for name, surface_t in (("First", 2), ("Second", 1)):
        adopt_location(location="Quay", actor=SYSTEM, operator="Alpha Energy", name=name)
        budget(name, surface_t)
    spills_per_year = sum(row["frequency_per_year"] for row in export_rows("spill-frequencies", size_class=2))
    calculations.refresh(RISK_INDEXES)
    confirm()
    budget("First", 3)
    calculations.refresh(RISK_INDEXES)  # First is fresh again, but only Second is confirmed.

    assert surface_t_per_year() == pytest.approx(3 * spills_per_year)
    with calculations.viewing():
        assert surface_t_per_year() == pytest.approx(3 * spills_per_year)
    with calculations.viewing():
        assert [each.subject.name for each in calculations.statuses(RISK_INDEXES).values()] == ["First", "Second"]
    with calculations.one_reading():  # An earlier panel of the page has asked about one of them.
        calculations.status(RISK_INDEXES, Installation.objects.get(name="Second"))
        assert surface_t_per_year() == pytest.approx(3 * spills_per_year)
