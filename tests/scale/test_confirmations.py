"""Pages trust a worker's confirmation only as long as the fingerprint would agree."""

import random
from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from barriers.register.models import Element
from core import audit, calculations
from core.audit.moments import until_changed
from core.calculations import dispatch
from core.calculations.confirming import confirm
from core.calculations.owners import changes_between
from core.calculations.reading import confirmations_in_use
from core.db import fetch
from core.models import Confirmation, Job
from installations.models import Installation
from spills.oils.models import Oil
from spills.risk.calculations import RISK_INDEXES
from tests.factories import SYSTEM, load_text, make_user
from tests.scale import edits, world

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def sites():
    world.add_installations(["North", "South"])
    world.add_shared_records()
    world.settle()
    assert not Confirmation.objects.filter(result_id=None).exists()
    return Installation.objects.get(name="North"), Installation.objects.get(name="South")


def shown(site, name=RISK_INDEXES):
    with calculations.viewing():
        return calculations.status(name, site).state


def is_confirmed(site, name=RISK_INDEXES):
    with calculations.viewing():
        return bool(confirmations_in_use() and confirmations_in_use().results(name, [site.pk]).get(site.pk))


def test_no_edit_of_any_table_leaves_a_stale_result_confirmed(sites):
    draw, every, fewer, still_held = random.Random(1), Confirmation.objects.count(), 0, 0
    for model in edits.filled_models() * 3:
        with transaction.atomic():
            if sql := edits.edit(model, draw):
                held, wrong = edits.held_and_wrong()
                assert not wrong, sql
                fewer += held < every
                still_held += 0 < held < every
            transaction.set_rollback(True)
    assert fewer >= 20 and still_held >= 15  # Neither trusting everything nor trusting nothing would pass.


@pytest.mark.thorough
def test_what_ends_the_trust_in_a_confirmation(sites, monkeypatch):
    north, south = sites
    before = audit.head().position
    with CaptureQueriesContext(connection) as queries:
        assert shown(north) == "fresh"
    assert not any("spills_scenario" in each["sql"] for each in queries)

    tomorrow = timezone.now() + timedelta(days=1)
    for target, name, value in [
        (calculations.calculation(RISK_INDEXES), "version", "next"),
        (timezone, "now", lambda: tomorrow),
    ]:
        with monkeypatch.context() as patch:
            patch.setattr(target, name, value)
            assert not is_confirmed(north)
    with transaction.atomic():  # Its own events are not in the chain yet.
        fetch("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        fetch("UPDATE spills_scenario SET duration_h = 2")
        assert shown(north) == "stale"
        transaction.set_rollback(True)

    # Raw SQL with no worker, two calculations upstream of the cost.
    own = "element_id IN (SELECT id FROM barriers_element WHERE installation_id = %s)"
    fetch(f"UPDATE barriers_barriertest SET failures = 3 WHERE {own}", [north.pk])
    assert [shown(north), shown(north, "expected-cost"), is_confirmed(south)] == ["stale", "stale", True]
    behind, complete = calculations.not_fresh(SYSTEM, most_judged=1)
    assert complete and {each.subject for each in behind} == {north}
    confirm()
    assert [shown(north), is_confirmed(north), is_confirmed(south)] == ["stale", False, True]

    world.settle()
    assert is_confirmed(north)
    with audit.as_of(before):
        assert not is_confirmed(north)
        assert calculations.status(RISK_INDEXES, north).result.audit_position <= before

    with transaction.atomic():  # Behind the triggers' back. The sweep compares fingerprints.
        fetch("SET LOCAL session_replication_role = replica")
        fetch("UPDATE spills_scenario SET duration_h = 3 WHERE installation_id = %s", [south.pk])
    monkeypatch.setattr(dispatch, "dispatch", lambda: None)
    dispatch.sweep()
    assert shown(south) == "stale"


def test_installations_that_refer_to_each_other_are_unverified_together_and_a_failure_is_never_trusted(
    sites, monkeypatch
):
    north, south = sites
    pump = Element.objects.get(installation=south, name="Pump")
    load_text("barrier-systems", "installation,name,logic\nNorth,Both,series\n")
    fetch("INSERT INTO barriers_member (system_id, element_id) SELECT id, %s FROM barriers_system", [pump.pk])
    start = audit.head().position
    fetch("UPDATE barriers_barriertest SET failures = 2 WHERE element_id = %s", [pump.pk])
    assert changes_between(start, audit.head().position).owners == {
        f"installations_installation:{each.pk}" for each in sites
    }
    fetch("DELETE FROM barriers_member")
    assert changes_between(start, audit.head().position) is None
    fetch("DELETE FROM barriers_system")

    fetch("UPDATE spills_scenario SET frequency_per_year = 0.6 WHERE installation_id = %s", [south.pk])

    # The verdict on a failed calculation is fresh only until somebody retries, which leaves no audit event.
    monkeypatch.setattr(calculations.calculation(RISK_INDEXES), "compute", lambda inputs: float("none"))
    calculations.recompute()
    confirm()
    assert [shown(south), shown(south, "acceptance"), is_confirmed(north, "acceptance")] == ["failed", "fresh", True]
    Job.objects.update(error="")
    assert shown(south, "acceptance") == "stale"


@pytest.mark.thorough
def test_pages_make_no_more_queries_as_the_register_grows(sites, client):
    client.force_login(make_user("administrator"))
    lists = ("risk-indexes", "control-ranking", "oil-budgets", "scenarios", "accidents", "audit")
    urls = ["/", f"/tables/installations/{sites[0].pk}/", *(f"/tables/{name}/" for name in lists)]

    def counts():
        confirm()
        found = {}
        for url in urls * 2:
            with CaptureQueriesContext(connection) as queries:
                assert client.get(url).status_code == 200
            found[url] = len(queries)
        return found

    few = counts()
    world.add_installations([f"Site {number}" for number in range(3)])
    world.settle()
    assert {url: count for url, count in counts().items() if count > few[url]} == {}
    assert "Every result reflects" in client.get("/").text


def test_a_kept_value_is_read_again_only_after_its_table_has_changed():
    readings = []

    def names():
        return until_changed("oil names", [Oil], lambda: readings.append(1) or Oil.objects.count())

    first = names()
    make_user()
    assert (names(), len(readings)) == (first, 1)
    fetch("INSERT INTO spills_oil (name) VALUES ('New')")
    assert (names(), len(readings)) == (first + 1, 2)
