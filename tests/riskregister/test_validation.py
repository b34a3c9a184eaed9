import io
import json
import math
from pathlib import Path

import pytest
from django.core.management import call_command

from core.errors import InputError
from riskcalc import costs
from riskregister.validation import page, recorded
from riskregister.validation.check import AGREES, KNOWN, MISS, Check, Known, worst

DOCS = Path(__file__).parents[2] / "docs"
AGAIN = (
    "Run `riskregister validate --markdown -o docs/validation.md` and "
    "`riskregister validate --format json -o riskregister/validation/recorded.json`."
)


def number(text):
    return float(text.replace(",", ""))


def test_nothing_misses_and_the_recorded_rows_are_todays(tmp_path):
    """It has no access to the database, so it would fail if it needed one."""
    call_command("validate", "--format", "json", "-o", str(tmp_path / "rows.json"), stderr=io.StringIO())
    for now, then in zip(json.loads((tmp_path / "rows.json").read_text()), recorded(), strict=True):
        assert now | {"ours": ""} == then | {"ours": ""}, AGAIN
        # Another processor may round the last digit the other way, and that is a tenth of the tolerance at most.
        tolerance = number(now["tolerance"].replace("exact", "0").removesuffix(" %"))
        allowed = tolerance / 100 * number(now["expected"]) if "%" in now["tolerance"] else tolerance
        assert number(now["ours"]) == pytest.approx(number(then["ours"]), abs=0.101 * allowed, rel=0), AGAIN


def test_the_page_is_the_recorded_rows_and_leads_to_every_method():
    text = (DOCS / "validation.md").read_text()
    assert text == page.markdown(recorded()) + "\n", AGAIN
    assert [each.name for each in (DOCS / "methods").iterdir() if f"(methods/{each.name})" not in text] == []


def test_a_fault_in_a_method_fails_the_command(monkeypatch, tmp_path):
    monkeypatch.setattr(costs, "DEFAULT", costs.CostFunction("power", 35_951, 0.6801))
    with pytest.raises(InputError, match=r"(?s)Misses: 3.*Cost of a spill of 100 t"):
        call_command("validate", "costs", "-o", str(tmp_path / "out.txt"))
    assert (tmp_path / "out.txt").read_text().count(MISS) == 3


@pytest.mark.parametrize(
    ("ours", "known", "verdict"),
    [
        (10.5, None, AGREES),
        (10.6, None, MISS),
        (math.nan, None, MISS),
        (12, Known(12, "Why"), KNOWN),
        (13, Known(12, "Why"), MISS),
        (10, Known(12, "Why"), MISS),
        (math.nan, Known(12, "Why"), MISS),
    ],
)
def test_a_known_difference_covers_only_itself(ours, known, verdict):
    assert Check("What", "Source", 10, ours, 0.5, known=known).row("Topic")["verdict"] == verdict


def test_one_bad_cell_fails_a_table():
    for bad in (1.10001, math.nan):
        assert worst("Table", "Source", {"a": (1, 1.09999), "b": (1, bad), "c": (1, 1)}, 0.1).verdict == MISS
