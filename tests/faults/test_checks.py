"""Each of the fault script's checks passes on a sound state, and fails when its invariant is broken."""

from collections import Counter
from random import Random

import pytest
from django.core.files.base import ContentFile
from django.db.models import F

from benchmarks.faults import campaign, checks, doubles, inputs, reading
from benchmarks.faults.ledger import FIRST, Answer, Edit, Key, Ledger, Load, Outcome
from benchmarks.faults.mailbox import Mail
from core import calculations, tables
from core.calculations import dispatch
from core.db import fetch
from core.models import FileChunk, Job, Result
from riskregister.celery import app
from spills.scenarios.models import Scenario

ACKNOWLEDGED, REFUSED, UNKNOWN = Outcome
KEY = inputs.EDITED[0]


def edit(mark, replaces, outcome=ACKNOWLEDGED):
    return Edit(KEY, mark, replaces, {"frequency_per_year": "0.5"}, outcome)


def only(findings):
    (finding,) = findings
    return finding


@pytest.mark.parametrize(
    ("edits", "mark", "fault"),
    [
        ([edit("a", FIRST), edit("b", FIRST, REFUSED), edit("c", "a")], "c", None),
        ([edit("a", FIRST, UNKNOWN)], FIRST, None),
        ([edit("a", FIRST, UNKNOWN), edit("b", "a")], "b", None),
        ([edit("a", FIRST), edit("b", "a")], "a", "acknowledged b"),
        ([edit("a", FIRST), edit("b", "a"), edit("c", "a")], "c", "acknowledged b"),
        ([edit("a", FIRST), edit("b", FIRST, UNKNOWN)], "b", "acknowledged a"),
        ([edit("a", FIRST, REFUSED)], "a", "refused a"),
        ([edit("a", FIRST, UNKNOWN)], "stranger", "no client sent"),
    ],
)
def test_a_lost_overwritten_or_refused_edit_is_found(edits, mark, fault):
    found = list(checks.edits_kept(edits, {KEY: {"description": mark, "frequency_per_year": 0.5}}))
    assert fault in only(found) if fault else found == []


def test_an_edit_stored_in_part_is_found():
    stored = {KEY: {"description": "a", "frequency_per_year": 0.01}}
    assert "no client sent" in only(checks.edits_kept([edit("a", FIRST)], stored))
    assert "gone" in only(checks.edits_kept([edit("a", FIRST)], {}))


@pytest.fixture
def loads(db, monkeypatch):
    """Two that are stored, in a register without a study."""
    monkeypatch.setattr(inputs, "SHARED_ROWS", 3)
    inputs.store({"installations": inputs.first_tables()["installations"]})
    both = [inputs.new_load(number, Random(number)) for number in range(2)]
    for load in both:
        tables.load(table=tables.table("scenarios"), file=ContentFile(load.content, "load.csv"), actor=inputs.ACTOR)
        load.outcome = ACKNOWLEDGED
    return both


def load_faults(loads):
    return list(checks.loads_whole(loads, reading.records(), reading.source_files()))


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (lambda: Scenario.objects.filter(code="L000a").delete(), "load-0 is half stored: 1 of 2"),
        (lambda: Scenario.objects.filter(code="S001").update(description="load-0"), "load-1 is half stored: 4 of 5"),
        (lambda: Scenario.objects.filter(code="S001").update(frequency_per_year=1), "load-1 is half stored: 4 of 5"),
        (lambda: Scenario.objects.filter(code="L001b").update(source=None), "load-1 is half stored: 4 of 5"),
        (lambda: FileChunk.objects.order_by("pk").last().delete(), "load-1 does not have exactly one source file"),
    ],
)
def test_a_half_stored_load_is_found(loads, damage, fault):
    assert load_faults(loads) == []
    damage()
    assert fault in only(load_faults(loads))


def test_a_load_is_judged_by_what_its_client_was_told(loads):
    absent = inputs.new_load(2, Random(2))
    assert load_faults([*loads, absent]) == []
    absent.outcome = ACKNOWLEDGED
    assert "load-2 was lost" in only(load_faults([*loads, absent]))
    loads[1].outcome = REFUSED
    assert "refused load-1 was stored" in only(load_faults(loads))
    loads[0].outcome = UNKNOWN
    Scenario.objects.filter(description="load-0").delete()
    assert "without its rows" in load_faults(loads)[0]


def test_a_stale_result_that_no_job_is_pending_for_is_found(loads):
    def declare_done():
        dispatch.dispatch()
        Job.objects.update(handled=F("requested"))

    calculations.recompute()
    declare_done()
    assert reading.left_stale() == []
    sound = reading.figures()
    Scenario.objects.filter(code="S001").update(frequency_per_year=1)
    dispatch.request("risk-indexes", [Scenario.objects.first().installation_id])
    assert reading.left_stale() is None
    declare_done()
    assert "risk-indexes of Charlie is stale." in reading.left_stale()

    calculations.recompute()
    assert list(checks.same_results(sound, sound)) == []
    assert any(each.startswith("risk-indexes differs") for each in checks.same_results(reading.figures(), sound))


def test_a_missing_row_or_last_digit_differs_from_the_clean_register():
    assert "1 rows" in only(checks.same_results({"oil-budgets": ["0.1"]}, {"oil-budgets": ["0.1", "0.2"]}))
    assert "1 rows" in only(checks.same_results({"oil-budgets": [repr(0.1 + 0.2)]}, {"oil-budgets": ["0.3"]}))


def test_a_result_stored_twice_is_found(loads):
    calculations.recompute()
    assert list(checks.results_once(reading.result_history())) == []
    copy = Result.objects.first()
    copy.pk = None
    copy.save()
    assert "twice" in only(checks.results_once(reading.result_history()))
    assert list(checks.results_once([("c", 1, "a"), ("c", 1, "b"), ("c", 1, "a")])) == []


def test_a_row_changed_behind_the_audit_trail_is_found(loads):
    fetch("SET CONSTRAINTS ALL IMMEDIATE")  # Seals the events, as a commit would.
    assert list(campaign.trail_whole()) == []
    fetch("SET LOCAL session_replication_role = replica")
    Scenario.objects.filter(code="S001").update(frequency_per_year=1)
    assert "does not verify" in only(campaign.trail_whole())


def test_a_missing_repeated_or_unexpected_mail_is_found():
    report = Mail("a@example.org", 'The schedule "One" has produced its report.')
    alarm = Mail("a@example.org", "The worker stopped.")

    def faults(*received):
        return list(checks.mail_once(['"One" has produced'], "a@example.org", received))

    assert faults(report) == []
    assert "0 times" in only(faults()) and "2 times" in only(faults(report, report))
    assert "worker stopped" in only(faults(report, alarm))


def test_a_bare_server_error_is_found():
    clear = [Answer("GET /", 503, "Try again."), Answer("POST /", 503, "Nothing was stored."), Answer("GET /", 409, "")]
    bare = [Answer("POST /", 500, "stored"), Answer("POST /", 503, "Try again."), Answer("GET /", 503, "Traceback")]
    assert (len(list(checks.answers_clear(clear))), len(list(checks.answers_clear(bare)))) == (0, 3)


def test_only_one_message_that_ran_twice_counts_as_delivered_twice():
    assert checks.run_twice(["a 1", "a 2", "b 3", "b 3"]) == {"b"}


def test_every_task_is_among_those_delivered_twice():
    app.loader.import_default_modules()
    ours = {name for name in app.tasks if not name.startswith(("celery.", "tests."))}
    assert ours == doubles.WOKEN | doubles.PERIODIC


def test_the_clean_register_gets_the_ledgers_values():
    loads = [Load(mark, [{"code": f"shared by {mark}"}], [{"code": f"own to {mark}"}]) for mark in "xyz"]
    stored = {KEY: {"description": "a", "frequency_per_year": 99}}
    stored |= {Key("scenarios", "Charlie", mark): {"description": mark} for mark in "xy"}
    rows = campaign.final_tables(Ledger([edit("a", FIRST)], loads), stored)["scenarios"]
    assert [row["frequency_per_year"] for row in rows if row["code"] == KEY.code] == ["0.5"]
    assert [row["code"] for row in rows[-3:]] == ["shared by y", "own to x", "own to y"]


def test_a_seed_gives_one_plan_with_every_kind_in_its_share():
    kinds = list(campaign.KINDS)
    assert campaign.plan(kinds, 100, 1) == campaign.plan(kinds, 100, 1) != campaign.plan(kinds, 100, 2)
    assert Counter(campaign.plan(kinds, 100, 1)) == {name: kind.share for name, kind in campaign.KINDS.items()}
    assert sorted(campaign.plan(kinds, len(kinds), 1)) == sorted(kinds)
