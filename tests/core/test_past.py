from datetime import UTC, datetime

import pytest
from django.db.models import Count

from core import audit, calculations
from core.audit.schema import audited_models
from core.audit.verify import verify
from core.db import fetch
from core.models import Result
from installations.models import Installation
from spills.scenarios.models import Scenario
from tests.factories import SYSTEM, export_rows, load_text, make_installation

pytestmark = pytest.mark.django_db(transaction=True)
COLUMNS = [field.attname for field in Installation._meta.fields if field.name != "raw_row"]
SCENARIO = "installation,code,category,oil,release,rate_t_per_day,duration_h,frequency_per_year\n"
BUDGET = "installation,scenario,start,response,surface_t,water_column_t,coastline_t,seafloor_t\nAlpha,A,2001-01-01,no,"


def expected(compartment):
    return export_rows("risk-indexes", scenario="all", compartment=compartment)[0]["expected_t_per_year"]


def test_the_past_comes_back_whole_and_leaves_no_trace():
    alpha, gone = make_installation(latitude=58.123456789012345), make_installation("Gone")
    load_text("scenarios", SCENARIO + "Alpha,A,leak,Statfjord C,topside,24,10,0.5\n")
    load_text("oil-budgets", BUDGET + "4,3,2,1\n")
    then, moment, rows = audit.head(), datetime.now(UTC), list(Installation.objects.values(*COLUMNS))

    load_text(
        "scenarios", SCENARIO + "Alpha,A,leak,Statfjord C,topside,24,10,2\nAlpha,B,x,Statfjord C,topside,24,1,1\n"
    )
    load_text("oil-budgets", BUDGET + "6,1,2,1\n")
    Installation.objects.update(latitude=1)
    Installation.objects.update(latitude=2, kind="jacket")
    fetch("DELETE FROM installations_installation WHERE id = %s", [gone.pk])
    assert (expected("released"), expected("surface")) == (21, 12)
    now = audit.head()

    for point in (then.position, moment):
        with audit.as_of(point) as head:
            assert head == then == audit.head()
            assert list(Installation.objects.values(*COLUMNS)) == rows
            assert Installation.objects.annotate(count=Count("scenarios")).get(name="Alpha").count == 1
            assert audit.history(alpha).count() == 1
            assert not calculations.results("risk-indexes", alpha).exists()  # It was not computed yet.
            assert (expected("released"), expected("surface")) == (5, 2)
    assert (audit.head(), Result.objects.count(), Scenario.objects.count()) == (now, 1, 2)
    assert verify().ok


def test_a_moment_inside_a_transaction_sees_none_of_it():
    with audit.recording(SYSTEM):
        make_installation("One")
        moment = datetime.now(UTC)
        make_installation("Two")
    with audit.as_of(moment):
        assert not Installation.objects.exists()


def test_what_the_trail_holds_only_as_a_digest_cannot_change_or_feeds_no_result():
    for model in audited_models():
        for column in set(model.audit_digest) - {"password", "raw_row", "statistics"}:
            assert model.frozen_except is not None and column not in model.frozen_except, model
