"""After any edit, the jobs alone leave nothing stale. The sweep is only for what the audit trail cannot show."""

import pkgutil
import random
from contextlib import contextmanager

import pytest
from django.db import DatabaseError, transaction
from django.db.models import F

from barriers.register.models import BarrierTest, Element
from core import calculations
from core.calculations import State, dispatch, running
from core.db import fetch
from core.models import Job, Record
from installations.models import Installation
from spills.scenarios.models import Scenario
from tests.contract import reads
from tests.factories import load_text
from tests.scale import edits


def left_behind(messages):
    """Does what the workers would, and gives what is then stale or pending."""
    dispatch.dispatch()
    while messages:
        task, *arguments = messages.pop(0)
        pkgutil.resolve_name(task).run(*arguments)
    stale = []
    with calculations.one_reading():
        for declared in calculations.calculations():
            found = calculations.statuses(declared.name, declared.subjects().values_list("pk", flat=True))
            stale += [f"{declared.name} of {each.subject}" for each in found.values() if each.state is State.STALE]
    return stale + [f"job {job}" for job in Job.objects.filter(requested__gt=F("handled"))]


@contextmanager
def undone():
    with transaction.atomic():
        fetch("SET CONSTRAINTS ALL IMMEDIATE")  # Each edit is sealed into the audit chain at once.
        yield
        transaction.set_rollback(True)


def edits_of(model, draw):
    """Retires a row, restores it, and edits at random. Gives what it did after each."""
    if issubclass(model, Record) and (pks := list(model.objects.active().order_by("pk").values_list("pk", flat=True))):
        row = model.objects.filter(pk=draw.choice(pks))
        for retired in (True, False):
            try:
                with transaction.atomic():
                    row.update(retired=retired)
            except DatabaseError:  # Such as a second budget set in force.
                break
            yield f"{row.get()}: retired = {retired}"
    if sql := edits.edit(model, draw):
        yield sql


def check_edits(messages, *, seed, tables=None):
    draw = random.Random(seed)
    read = {each for found in reads.all_reads(computing=False).values() for each in found}
    models = [model for model in edits.filled_models() if model in read]
    assert len(models) > 50
    for model in draw.sample(models, tables or len(models)):
        with undone():
            for edit in edits_of(model, draw):
                assert left_behind(messages) == [], f"{model.__name__}, {edit}"


def test_edits_of_some_tables_leave_nothing_stale(whole_register, messages):
    check_edits(messages, seed=1, tables=2)


@pytest.mark.thorough
def test_edits_of_every_table_leave_nothing_stale(whole_register, messages):
    check_edits(messages, seed=2)


def test_a_forgotten_watch_is_noticed(whole_register, messages, without_watch):
    without_watch("barrier-pfd", BarrierTest)
    BarrierTest.objects.update(tests=F("tests") + 1)
    assert "barrier-pfd of Zebra Field" in left_behind(messages)


@pytest.fixture
def hose(whole_register, messages):
    """The installation Buoy has a scenario that follows a barrier element. Gives the element's query."""
    load_text("installations", "name,operator,kind,latitude,longitude\nBuoy,Zebra Energy,buoy,58,2\n")
    load_text("barrier-tests", "installation,element,year,tests,failures\nBuoy,Hose valve,2020,50,1\n")
    load_text(
        "scenarios",
        "installation,code,category,oil,release,rate_t_per_day,duration_h,frequency_per_year,frequency_source,"
        "frequency_of\nBuoy,Hose,hose,Statfjord C,topside,24,1,0,barriers,0.1; Hose valve\n",
    )
    assert left_behind(messages) == []
    return Element.objects.filter(name="Hose valve")


def lacking_in_verdicts(installation):
    return calculations.status("acceptance", installation).result.inputs["risk"].get("lacking")


def test_the_verdicts_follow_a_failure_upstream_and_its_end(hose, messages):
    buoy = Installation.objects.get(name="Buoy")
    hose.update(retired=True)
    assert left_behind(messages) == []
    assert calculations.status("risk-indexes", buoy).state is State.FAILED
    assert lacking_in_verdicts(buoy) == "Risk indexes could not be computed."

    results = calculations.results("risk-indexes", buoy).count()
    hose.update(retired=False)
    assert left_behind(messages) == []
    assert calculations.results("risk-indexes", buoy).count() == results  # Its last result holds again.
    assert lacking_in_verdicts(buoy) is None


def test_it_is_noticed_if_a_job_that_fails_tells_nobody(hose, messages, monkeypatch):
    tell = running._request_dependants

    def only_if_fresh(name, pk):
        if (status := calculations.status(name, pk)) and status.fresh:
            tell(name, pk)

    monkeypatch.setattr(running, "_request_dependants", only_if_fresh)
    hose.update(retired=True)
    assert "acceptance of Buoy" in left_behind(messages)


def test_the_indexes_follow_a_cancel_and_a_resume(whole_register, messages):
    scenario = Scenario.objects.get(code="L1")
    Scenario.objects.filter(pk=scenario.pk).update(duration_h=3)
    for name in ("drift-without-response", "drift-with-response"):
        calculations.cancel(name, scenario.pk)
    assert left_behind(messages) == []
    (frozen,) = calculations.status("risk-indexes", scenario.installation).result.inputs["scenarios"]
    assert frozen["unsimulated"] == {"no": "was cancelled", "yes": "was cancelled"}

    for name in ("drift-without-response", "drift-with-response"):
        calculations.retry(name, scenario.pk)
    assert left_behind(messages) == []
    (frozen,) = calculations.status("risk-indexes", scenario.installation).result.inputs["scenarios"]
    assert set(frozen["budgets"]) == {"no", "yes"}
