"""What `export` says when there is less than the user hoped for."""

import io
import re

import pytest
from django.core.management import call_command

from core import calculations, tables
from core.errors import InputError
from core.tables import ResultTable
from core.tables.empty import why_empty
from installations.models import Installation
from tests.factories import SYSTEM, load_text, make_installation
from tests.reports.inputs import SCENARIOS
from tests.simulation.study_support import load_study, make_site

pytestmark = pytest.mark.django_db


@pytest.fixture
def export(tmp_path):
    def run(*words):
        said = io.StringIO()
        call_command("export", *words, "-o", str(tmp_path / "out.csv"), stderr=said)
        return len((tmp_path / "out.csv").read_text().splitlines()) - 1, said.getvalue()

    return run


def test_every_empty_table_says_what_to_load_and_those_tables_take_files():
    for table in (each for each in tables.tables() if not each.rows(SYSTEM)[:1]):
        (said,) = why_empty(table, SYSTEM, tables.Query())
        if table.loadable or isinstance(table, ResultTable):
            named = re.findall(r"`([a-z-]+)`", said) + re.findall(r"load ([a-z-]+) FILE", said)
            assert named and all(tables.table(name).loadable for name in named), said


@pytest.mark.parametrize(
    ("line", "count", "said"),
    [
        ("escalation", 0, "escalation has no rows. It needs `escalation-models`"),
        ("escalation --where installation=alpha", 0, "alpha has no rows in escalation. It needs `escalation-models`"),
        ("risk-indexes --where installation=Alpah", 0, 'Did you mean "Alpha"?'),
        ("risk-indexes --where installation=Alpha --where scenario=total", 0, "There are: "),
        ("scenarios --where oil=statfjord", 0, 'Did you mean "Statfjord C"?'),
        ("scenarios --where code=L1,category=leaks", 0, "Repeat --where"),
        ("scenarios --where code=L1 --where category=blowouts", 0, "No row matches --where.\n"),
        ("scenarios --where code=l1 --where code=B7", 1, 'No row has the code "B7".\n'),
        ("risk-changes --where installation=Alpa --where since=2026-01-01", 0, 'Did you mean "Alpha"?'),
        ("scenarios --where code==L1", 0, 'Did you mean "L1"?'),
        ("installations --where name=Old", 0, "--retired includes them"),
        ("barrier-tests --where installation=Alpha", 0, "`riskregister load barrier-tests FILE`"),
    ],
)
def test_missing_rows_are_explained(export, line, count, said):
    make_installation("Alpha")
    make_installation("Old", retired=True)
    load_text("scenarios", SCENARIOS)
    found, text = export(*line.split())
    assert found == count and said in text


def test_fresh_writes_nothing_while_a_study_is_pending(export, tmp_path):
    make_site()
    assert export("risk-indexes", "--fresh")[0]
    load_study()
    (tmp_path / "out.csv").unlink()
    with pytest.raises(InputError, match=r"(?s)Not all results are fresh.*Alpha.*riskregister recompute"):
        export("risk-indexes", "--fresh")
    assert not (tmp_path / "out.csv").exists()
    assert not calculations.status("risk-indexes", Installation.objects.get()).fresh
    assert "out of date" in export("risk-indexes")[1]
