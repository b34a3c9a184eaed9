"""A database server whose administrator has changed its defaults."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from unittest import mock

import pytest
from django.db import OperationalError, connection, transaction
from django.db.models import F

from core import audit, calculations
from core.access import System
from core.calculations import State, base, dispatch, parts, running
from core.db import fetch, outages
from core.models import Job
from installations.models import Installation
from tests.core.test_calculations import Pressure
from tests.core.test_parts import Counting
from tests.factories import make_installation


@pytest.fixture
def default(transactional_db, monkeypatch):
    """Gives new sessions another default, as postgresql.conf would."""

    def change(name, value):
        escaped = value.replace(" ", r"\ ")
        monkeypatch.setenv("PGOPTIONS", f"-c {name}={escaped}")
        connection.close()
        assert fetch("SELECT source FROM pg_settings WHERE name = %s", [name]) != [("default",)]

    yield change
    connection.close()


@pytest.mark.parametrize("level", ["repeatable read", "serializable"])
def test_overlapping_edits_are_both_sealed_whatever_the_default_isolation(default, level):
    alpha, bravo = make_installation("Alpha"), make_installation("Bravo")
    default("default_transaction_isolation", level)
    start = audit.head().position

    def deepen(installation, meanwhile=None):
        with audit.recording(System("test")):
            Installation.objects.filter(pk=installation.pk).update(water_depth_m=77)
            if meanwhile:
                with ThreadPoolExecutor(1) as pool:
                    pool.submit(deepen, meanwhile).result()
        connection.close()

    deepen(alpha, meanwhile=bravo)
    assert Installation.objects.filter(water_depth_m=77).count() == 2 and audit.head().position == start + 2


@pytest.mark.parametrize(
    ("name", "value"), [("extra_float_digits", "-3"), ("DateStyle", "German"), ("IntervalStyle", "iso_8601")]
)
def test_values_come_back_unchanged_whatever_the_default_style(default, name, value):
    default(name, value)
    found = fetch("SELECT 1 / 3::float8, '2020-02-01 00:00Z'::timestamptz, interval '90 seconds'")
    assert found == [(1 / 3, datetime(2020, 2, 1, tzinfo=UTC), timedelta(seconds=90))]


def time_out(*_):
    with transaction.atomic():
        fetch("SET LOCAL statement_timeout = 50")
        fetch("SELECT pg_sleep(60)")


def is_pending():
    return Job.objects.filter(requested__gt=F("handled")).exists()


@pytest.mark.django_db
@pytest.mark.parametrize(("declared", "method"), [(Pressure, "compute"), (Counting, "compute_part")])
def test_a_statement_timeout_fails_the_result_and_says_why(monkeypatch, declared, method):
    monkeypatch.setattr(base, "_registry", {declared.name: declared()})
    alpha = make_installation(water_depth_m=1)
    dispatch.request(declared.name, [alpha.pk])
    with mock.patch.object(declared, method, time_out):
        running.run(declared.name, alpha.pk)
        parts.work()
        running.run(declared.name, alpha.pk)
    found = calculations.status(declared.name, alpha)
    assert found.state is State.FAILED and "statement_timeout" in found.error and not is_pending()


@pytest.mark.django_db
def test_a_job_whose_inputs_time_out_is_not_sent_again_and_stays_stale(monkeypatch):
    monkeypatch.setattr(base, "_registry", {"pressure": Pressure()})
    alpha = make_installation(water_depth_m=1)
    dispatch.request("pressure", [alpha.pk])
    assert is_pending()
    with mock.patch.object(Pressure, "inputs", time_out), pytest.raises(OperationalError) as raised:
        running.run("pressure", alpha.pk)
    assert not outages.is_outage(raised.value) and not is_pending()
    assert calculations.status("pressure", alpha).state is State.STALE
