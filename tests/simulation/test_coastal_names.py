"""An installation and a coastal study that bear one name."""

import io

import openpyxl
import pytest

from core import calculations, tables
from reports.sheets import coastal_workbook
from simulation.coastal.models import CoastalStudy
from tests.factories import SYSTEM, export_rows, load_text
from tests.simulation.study_support import load_study, make_site


@pytest.mark.thorough
@pytest.mark.django_db
def test_their_rows_are_told_apart():
    make_site().scenarios.filter(code="A").update(retired=True)
    load_study(starts=2, particles=10, reference_days=1)
    load_text("coastal-points", "name,latitude,longitude\nNear,58.1,-3\n")
    load_text("coastal-studies", "name,oil,hours,rate_per_km2_year,mode\nSea,IFO 380,3,1e-5,ellipse\n")
    load_text("accident-sites", "study,name,latitude,longitude,area_km2\nSea,A,58.1,-3.01,100\n")
    load_text("coastal-sizes", "study,name,mass_t,spills\nSea,Small,70,3\n")
    load_text("wind-tables", "study,speed_m_s,direction,probability\nSea,5,W,1\n")
    assert not calculations.recompute()

    def studies(**where):
        return [row["study"] for row in export_rows("coastal-ranking", **where)]

    assert studies() == ["Sea", "Alpha"]
    CoastalStudy.objects.update(name="alpha")
    both = ["alpha (coastal study)", "Alpha (installation)"]
    assert studies() == studies(study="Alpha") == both
    assert [studies(study=name) for name in both] == [both[:1], both[1:]]
    assert studies(study="Alpha", installation="Alpha") == both[1:]

    table, rows = tables.table("coastal-risk"), export_rows("coastal-risk")
    assert len({tuple(row[name] for name in table.key) for row in rows}) == len(rows)
    assert export_rows("coastal-risk", study=both[0], hour=3)[0]["frequency_per_year"] == pytest.approx(1e-5 * 100)
    assert "names a coastal study and an installation" in " ".join(table.notices(SYSTEM, tables.Query()))
    book = openpyxl.load_workbook(io.BytesIO(coastal_workbook(actor=SYSTEM, study=CoastalStudy.objects.get())))
    assert [row[0] for row in book["coastal-ranking"].values][1:] == both[:1]
