"""Bundles made by hand, with only the parts that the split reads."""

import numpy as np
import pytest

from core.calculations import calculation
from reports.bundle.contents import FIGURES, Bundle, budget_path, encode, result_path, sha256
from reports.review.explaining import explain
from spills.budgets.runs import RUN

RUNS = np.zeros(2, RUN)
RUNS["start"], RUNS["coastline"] = ("2001-01-01", "2001-02-01"), (10, 30)
CHECKSUM = sha256(RUNS.tobytes())


def bundle(frequency, rate, *, budgets=False, released=None, version=None, **details):
    """One scenario of a day, so that it releases `rate` tonnes. With budgets, 20 t of it strand on average."""
    scenario = {"code": "A", "category": "leak", "frequency_per_year": frequency, "rate_t_per_day": rate}
    scenario |= {"duration_h": 24, "budgets": {"no": CHECKSUM} if budgets else {}, "outdated": []}
    totals = {"released": released or frequency * rate} | ({"coastline": frequency * 20} if budgets else {})
    indexes = [{"response": "no", "compartment": name, "expected_t_per_year": t} for name, t in totals.items()]
    result = {"method_version": version or calculation("risk-indexes").version, "inputs": {"scenarios": [scenario]}}
    parts = {FIGURES: encode({"indexes": indexes}), result_path("risk-indexes"): encode(result)}
    parts[budget_path(CHECKSUM)] = RUNS.tobytes()
    return Bundle({"submission": details, "parts": {path: sha256(data) for path, data in parts.items()}}, parts)


def parts_of(explanation):
    return {line.cause.kind: [change for _, change in line.changes] for line in explanation.lines}


def test_two_changed_factors_share_the_change_and_each_gets_only_its_own_reason():
    reason = {"kind": "rate", "name": "", "scenarios": "A", "why": "A wider pipe"}
    found = explain(bundle(1, 100, budgets=True), bundle(3, 200, budgets=True, reasons=[reason]), is_previous=True)
    # Shapley: each one's change times the other's mean, so 2 x 150 and 100 x 2. On the coast, 2 x 20.
    assert parts_of(found) == {"frequency": pytest.approx([300, 40]), "rate": pytest.approx([200])}
    assert [line.reason for line in found.lines] == [None, reason] and found.notices == []


def test_reasons_are_never_set_against_another_period_and_older_bundles_have_none():
    reason = {"kind": "frequency", "name": "", "scenarios": "A", "why": "New statistics"}
    earlier = explain(bundle(1, 100), bundle(2, 100, reasons=[reason]), is_previous=False)
    assert earlier.lines[0].reason is None and "only for the change since the one before" in earlier.notices[0]
    older = explain(bundle(1, 100), bundle(2, 100), is_previous=True)
    assert parts_of(older) == {"frequency": [100]} and "holds no reasons" in older.notices[0]


def test_new_budgets_are_new_knowledge_and_not_new_risk():
    found = explain(bundle(1, 100), bundle(1, 100, budgets=True, reasons=[]), is_previous=True)
    assert parts_of(found) == {"budgets": [20]} and "change what is known" in found.notices[0]


@pytest.mark.parametrize(
    ("odd", "notice"), [({"released": 150}, "do not add up"), ({"version": "0"}, "another version")]
)
def test_no_split_is_shown_where_it_could_be_wrong(odd, notice):
    found = explain(bundle(1, 100), bundle(2, 100, **odd), is_previous=True)
    assert (found.lines, found.is_split) == ([], False) and notice in found.notices[0]
