import hashlib
import io
import itertools
import json

import numpy as np
import pytest
from django.core.management import call_command
from django.urls import reverse

from core import audit, calculations, provenance
from core.errors import InputError
from core.models import Result
from installations.models import Installation
from reports.sections.changes import sections
from reports.selectors import Subject
from riskregister.demo import goliat
from riskregister.demo.case import load_case
from spills.changes import causes
from spills.changes.selectors import compare
from spills.risk.indexes import MEASURES, ScenarioInput
from spills.scenarios.barrier_frequency import frequency
from tests.factories import SYSTEM, export_rows, load_text, make_installation, make_organisation, make_user

FAILED_TEST = "installation,element,year,tests,failures\nGoliat,Offloading shut-off valve,2016,24,2\n"
SCENARIO = "installation,code,category,oil,release,rate_t_per_day,duration_h,frequency_per_year\n"
BUDGET = "installation,scenario,start,response,surface_t,water_column_t,coastline_t,seafloor_t\nAlpha,A,2001-01-01,no,"


def priced(start, p, q, rate, hours, surface=0.0, barriers=("P", "Q"), derived=True):
    basis = {"initiating": "entered", "initiating_per_year": start, "factor": 1.0, "systems": {}}
    basis |= {"pfds": {name: {"P": p, "Q": q}[name] for name in barriers}, "barriers": list(barriers)}
    source = {"frequency_source": "barriers", "frequency_basis": basis} if derived else {}
    scenario = ScenarioInput(
        "A", "", frequency(basis), rate, hours, {"no": str(surface)} if surface else {}, [], **source
    )
    return causes.Priced(scenario, (scenario.released_t, surface, *[0.0] * (len(MEASURES) - 2)))


def test_each_part_is_the_mean_effect_over_all_orders():
    old, new = [2, 0.1, 0.2, 24, 10], [3, 0.4, 0.1, 48, 5]
    effects = np.zeros(5)
    for order in itertools.permutations(range(5)):
        values = list(old)
        for each in order:
            before, values[each] = np.prod(values), new[each]
            effects[each] += (np.prod(values) - before) / 24 / 120
    found = causes.split({"1": priced(*old)}, {"1": priced(*new)})
    keys = [("initiating", ""), ("pfd", "P"), ("pfd", "Q"), ("rate", ""), ("duration", "")]
    parts = {(each.kind, each.name): each.change_t_per_year[0] for each in found}
    assert parts == pytest.approx(dict(zip(keys, effects, strict=True)))


def test_the_parts_add_up_for_any_change():
    random = np.random.default_rng(6)

    def register():
        pfds = random.choice([0, 0.01, 0.3, 1], 2).tolist()
        return {
            str(key): priced(
                float(random.choice([0, 1e-4, 2])),
                *pfds,
                *random.choice([1.0, 50.0, 4000.0], 2).tolist(),
                surface=float(random.choice([0, 3, 70])),
                barriers=[("P",), ("Q",), ("P", "Q")][random.integers(3)],
                derived=random.random() < 0.8,
            )
            for key in range(5)
            if random.random() < 0.8
        }

    for _ in range(100):
        old, new = register(), register()
        start, end = (sum((each.expected for each in side.values()), np.zeros(len(MEASURES))) for side in (old, new))
        parts = np.array([each.change_t_per_year for each in causes.split(old, new)])
        rounding = 1e-13 * np.abs([start, end, *parts]).max(axis=0)  # Large parts may cancel.
        assert (np.abs(parts.sum(axis=0) - (end - start)) <= rounding).all()
        assert not causes.split(old, old)


@pytest.mark.django_db(transaction=True)
def test_budgets_and_new_scenarios_between_two_positions():
    alpha = make_installation()
    load_text("scenarios", SCENARIO + "Alpha,A,leak,Statfjord C,topside,24,10,0.5\n")
    load_text("oil-budgets", BUDGET + "4,3,2,1\n")
    start = audit.head().position
    rows = "Alpha,A,leak,Statfjord C,topside,24,10,2\nAlpha,B,x,Statfjord C,topside,24,1,1\n"
    load_text("scenarios", SCENARIO + rows, reason="New analysis")
    load_text("oil-budgets", BUDGET + "6,1,2,1\n", reason="New runs")
    found = compare(alpha, start, audit.head().position, SYSTEM)
    assert {line.cause.kind: (line.changes[:2], line.why) for line in found.lines} == {
        "frequency": ([15, 7.5], "New analysis"),  # 1.5 a year, times 10 t, and times the mean of 4 and 6 t.
        "budgets": ([0, 2.5], "New runs"),
        "added": ([1, 0], "New analysis"),
    }
    assert any("budgets were missing for B" in each for each in found.notices)
    exported = export_rows("risk-changes", since="2001-01-01", compartment="released")
    assert sum(row["change_t_per_year"] for row in exported) == 21
    for period in ({"since": "soon"}, {"since": "#999999999"}, {"since": f"#{start}", "until": "2001-01-01"}):
        with pytest.raises(InputError):
            export_rows("risk-changes", **period)


@pytest.mark.thorough
@pytest.mark.django_db(transaction=True)
def test_a_failed_test_is_traced_and_explained_to_its_operator_only(client):
    load_case(goliat.CASE, SYSTEM)
    site = Installation.objects.get(name="Goliat")
    earlier = calculations.refresh("risk-indexes", [site])[site.pk].result
    load_text("barrier-tests", FAILED_TEST, reason="Valve <stuck>")
    load_text("stated-pfds", "installation,element,year,pfd,source\nGoliat,Gas detector,2016,0.03,x\n", reason="Drift")
    later = calculations.refresh("risk-indexes", [site])[site.pk].result

    found = compare(site, earlier.audit_position, later.audit_position, SYSTEM)
    assert [(line.cause.name, line.scenarios, line.why) for line in found.lines] == [
        ("Offloading shut-off valve", "G1", "Valve <stuck>"),
        ("Gas detector", "G2", "Drift"),
    ]
    assert found.lines[0].changes == pytest.approx([0.05 * 1000 / 73])  # One failure more in 72 tests, Jeffreys prior.
    assert [each.change > 0 for each in found.beside] == [True, True]  # Escalation and cost.
    (section,) = sections(Subject(site, audit.head()), found.start.position, found.end.position, actor=SYSTEM)
    assert "Valve &lt;stuck&gt;" in section.html()

    def valve_test(result):
        out = io.StringIO()
        call_command("trace", result=result.pk, format="json", stdout=out)
        steps = {step["calculation"]: step for step in json.loads(out.getvalue())}
        assert set(steps) == {"risk-indexes", "barrier-pfd", "escalation", "leak-frequency"}
        assert not any(step["notices"] for step in steps.values())
        return next(each for each in steps["barrier-pfd"]["tables"] if each["table"] == "barrier-tests")["rows"][-1]

    then, now = valve_test(earlier), valve_test(later)
    assert (then["values"]["failures"], then["file"]) == (1, "goliat-offloading-tests.csv")
    assert (now["values"]["failures"], now["reason"]) == (2, "Valve <stuck>")
    assert now["sha256"] == hashlib.sha256(FAILED_TEST.encode()).hexdigest()

    pfds = Result.objects.filter(calculation="barrier-pfd").latest("pk")
    pages = [reverse("core:trace", args=[pfds.pk]) + "?table=barrier-tests", reverse("spills:changes", args=[site.pk])]
    client.force_login(make_user("viewer", organisation=site.operator))
    assert all("Valve &lt;stuck&gt;" in client.get(page).text for page in pages)
    assert "Give a date" in client.get(pages[1], {"since": "soon"}).text
    stranger = make_user("editor", organisation=make_organisation("Other"))
    client.force_login(stranger)
    assert [client.get(page).status_code for page in pages] == [404, 404]
    assert not export_rows("risk-changes", actor=stranger, since="2001-01-01")
    assert not provenance.trace(later, stranger).groups
