import doctest
import importlib
import re

import pandas as pd
import pytest

import riskcalc
from riskregister.notebook import InputError, Notice, table
from tests.factories import load_text, make_installation
from tests.reports.inputs import BUDGETS, SCENARIOS


@pytest.mark.thorough
def test_tables_come_with_their_types_and_every_digit(transactional_db):
    make_installation("Alpha")
    load_text("scenarios", SCENARIOS.replace("L1", "007").replace("0.002", repr(1 / 3)).replace("B1", "NA"))
    load_text("oil-budgets", BUDGETS.replace("L1", "007"))

    found = table("scenarios", code=["007", "NA"], frequency_per_year__lt=1.234)
    assert found.set_index("code")["frequency_per_year"].to_dict() == {"007": 0.01, "NA": 1 / 3}
    assert found["tier"].dtype == "Int64" and found["tier"].isna().all()
    assert found.attrs["units"]["duration_h"] == "h"
    assert table("oil-budgets", response="yes")["start"].min() == pd.Timestamp("2020-01-01", tz="UTC")

    with pytest.warns(Notice, match="escalation-models"):
        empty = table("escalation")
    assert empty.empty and empty["probability"].dtype == float
    with pytest.raises(InputError, match=r'^scenarios has no column "cod". Did you mean "code"'):
        table("scenarios", cod="007")


def test_riskcalcs_docstring_runs_and_names_what_exists():
    assert doctest.testmod(riskcalc) == (0, 3)
    rows = re.findall(r"^``([\w.]+)``  +.*?: (``.*)", riskcalc.__doc__, re.MULTILINE)
    assert len(rows) > 10
    for module, names in rows:
        assert set(re.findall(r"``(\w+)``", names)) <= set(dir(importlib.import_module(f"riskcalc.{module}")))
