"""What users see after a release that raises a method's version."""

import io

import pytest
from django.core.management import call_command

import riskcalc.criteria
import riskcalc.drift
import riskcalc.indexes
import spills.risk.indexes
from core import audit, calculations, provenance
from core.calculations import Calculation
from core.errors import InputError
from core.files import blobs
from installations.models import Installation
from reports.bundle.verifying import verify_bundle
from reports.submissions.models import FrozenSubmission
from reports.submissions.reasons import reasons_since
from simulation.studies import runs
from spills.changes import states
from spills.changes.selectors import compare
from spills.scenarios.models import Scenario
from tests.factories import SYSTEM, make_user


@pytest.fixture
def raise_version(whole_register, monkeypatch):
    """`raise_version(module)` is the next release, as far as that method's version goes."""

    def upgrade(method):
        for declared in calculations.calculations():
            if method in declared.methods:
                monkeypatch.setattr(declared, "version", str(int(declared.version) + 1))

    states._state.cache_clear()
    provenance._replay.cache_clear()
    return upgrade


@pytest.fixture
def eagle(whole_register):
    """The installation with a drift study and a submission. Its one scenario spills 100 t/d for 2 h."""
    return Installation.objects.get(name="Ørn")


def test_a_version_follows_from_its_methods(monkeypatch):
    monkeypatch.setattr(riskcalc.drift, "METHOD_VERSION", 3)
    monkeypatch.setattr(riskcalc.indexes, "METHOD_VERSION", 2)

    class Both(Calculation):
        methods, revision = (riskcalc.drift, riskcalc.indexes), 2

    class Stated(Both):
        version = "7b"

    assert (Both.version, Stated.version) == ("5", "7b")


def test_a_new_quick_method_is_named_with_its_part_of_the_change(raise_version, eagle, monkeypatch):
    start, old = audit.head().position, calculations.status("risk-indexes", eagle).result
    frequency, released_t = Scenario.objects.get(code="L1").frequency_per_year, 100 * 2 / 24
    compute = spills.risk.indexes.compute

    def doubled(inputs, runs):
        output = compute(inputs, runs)
        return output | {
            "indexes": [each | {"expected_t_per_year": 2 * each["expected_t_per_year"]} for each in output["indexes"]]
        }

    monkeypatch.setattr(spills.risk.indexes, "compute", doubled)
    raise_version(riskcalc.indexes)
    assert calculations.status("risk-indexes", eagle).state == "stale"
    assert calculations.recompute() == []

    new, kept = calculations.results("risk-indexes", eagle)[:2]
    assert (new.method_version, kept, kept.method_version) == ("2", old, "1")
    assert provenance.trace(old, SYSTEM).notices == []
    comparison = compare(eagle, start, audit.head().position, SYSTEM)
    (line,) = comparison.lines
    assert line.cause.label == "New method: Risk indexes, version 1 to 2"
    total = comparison.totals[0]
    assert [total.before, total.after, line.changes[0]] == pytest.approx(
        [each * frequency * released_t for each in (1, 2, 1)]
    )

    earlier = compare(eagle, start - 1, start, SYSTEM)
    assert earlier.lines == [] and "A method has changed since" in earlier.notices[-1]


def test_a_new_drift_method_is_the_cause_of_new_budgets(raise_version, eagle, monkeypatch, client):
    start, simulate = audit.head().position, runs.simulate
    monkeypatch.setattr(runs, "simulate", lambda inputs, times_s: simulate(inputs, [each + 86_400 for each in times_s]))
    raise_version(riskcalc.drift)
    calculations.refresh("risk-indexes", [eagle])
    with pytest.raises(InputError, match="waited for a simulation"):  # Old runs are never shown as today's.
        compare(eagle, start, audit.head().position, SYSTEM)
    make_user()  # Nor if the head moves on while the page is made.
    with pytest.raises(InputError, match="waited for a simulation"):
        compare(eagle, start, audit.head().position - 1, SYSTEM, until_now=True)
    assert calculations.recompute() == []

    end = audit.head().position
    lines = compare(eagle, start, end, SYSTEM).lines
    assert [(line.cause.label, line.who) for line in lines] == [("New method: Drift and fate, version 1 to 2", "")] * 2
    assert {(each["kind"], each["why"]) for each in reasons_since(eagle, start, end)} == {
        ("budgets", "New method: Drift and fate, version 1 to 2")
    }
    client.force_login(make_user("administrator"))
    page = client.get(f"/spills/installations/{eagle.pk}/changes/").text
    assert "An upgrade of the program: Drift and fate, version 1 to 2." in page


def test_an_old_bundle_verifies_and_says_what_was_recomputed(raise_version, tmp_path):
    data = blobs.read(FrozenSubmission.objects.get().bundle_sha256)
    assert (len(verify_bundle(data).recomputed), verify_bundle(data).not_recomputed) == (2, [])

    raise_version(riskcalc.criteria)
    found = verify_bundle(data)
    assert found.findings == []
    assert "risk indexes" in found.recomputed[0] and len(found.recomputed) == 1
    assert found.not_recomputed[0].startswith("Acceptance criteria: made with method version 1, and this release has 2")

    raise_version(riskcalc.indexes)
    (tmp_path / "old.zip").write_bytes(data)
    call_command("verify", str(tmp_path / "old.zip"), stdout=(said := io.StringIO()))
    assert "The bundle is whole" in said.getvalue() and "Recomputed:" not in said.getvalue()
    assert "Only signed:  Risk indexes: made with method version 1" in said.getvalue()
