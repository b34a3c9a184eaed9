"""Input that would give a wrong figure, or somebody else's, with no error."""

import pytest

from core.errors import InputError
from core.intake import documents
from installations.models import Installation
from simulation.coastal.calculations import Winds
from simulation.coastal.models import CoastalStudy
from simulation.coastal.selectors import Reading
from simulation.metocean.models import MetoceanDataset
from simulation.metocean.opening import open_forcing
from simulation.studies.models import Study
from simulation.studies.setup import Setup
from spills.scenarios.models import Scenario
from tests.core.intake.samples import parse
from tests.factories import load_text, make_organisation
from tests.simulation.study_support import load_study, make_site
from tests.simulation.test_coastal import study  # noqa: F401


@pytest.mark.parametrize(
    ("text", "refused_rows"),
    [
        ("code,rate,duration\nA,1,2\nB,48\n", [3]),
        ("code,rate,duration\nB,48\n", [2]),
        ("code,rate,duration,\nA,1,2,\nB,48,\n", [3]),
        ("rate,code,remark\n1,A,x\n2,B\n", []),  # Text in the wrong place makes no wrong figure.
        ("code,rate,duration\nA,1\nB,48\n", []),
        ("code,rate,duration,\nA,1,2,\nB,48,2\n", []),
        ("code,rate,duration,\nA,1,\n", []),
        ("rate,code,duration\n1,A,2\n2,B\n", []),
    ],
)
def test_a_short_row_is_a_problem_where_its_values_may_have_shifted(text, refused_rows):
    assert [problem.row for problem in parse(text).problems] == refused_rows


@pytest.mark.django_db
def test_a_missing_longitude_does_not_make_the_depth_one():
    text = "name,operator,kind,latitude,longitude,water_depth_m\nA,Op,FPSO,58,2,70\nB,Op,FPSO,58,49\n"
    with pytest.raises(InputError, match="row 3: has 5 values under 6 headings"):
        load_text("installations", text)
    assert not Installation.objects.exists()


@pytest.mark.django_db
def test_a_third_partys_short_rows_still_load():
    report = load_text("accidents", "Unique_ID,Year,Acc_Type,Latitude,Longitude\nA,2016,Fire,56,18\nB,2016,Fire\n")
    assert (report.created, report.set_aside) == (2, [])


@pytest.mark.django_db
def test_a_study_stops_using_data_that_changed_hands():
    make_site()
    load_study()
    MetoceanDataset.objects.update(operator=make_organisation("Other"))
    with pytest.raises(InputError, match="wind now belongs to another operator"):
        Setup(Study.objects.get()).inputs(Scenario.objects.first(), with_response=False)


@pytest.mark.django_db
def test_a_coastal_study_stops_using_data_that_changed_hands(study):  # noqa: F811
    wind = MetoceanDataset.objects.create(name="Theirs", kind="generated", operator=make_organisation("Other"))
    CoastalStudy.objects.update(wind=wind, period_start="2001-01-01", period_end="2001-12-31")
    with pytest.raises(InputError, match="wind now belongs to another operator"):
        Winds().inputs(CoastalStudy.objects.get())


@pytest.mark.django_db
def test_a_current_added_after_a_calm_needs_a_direction(study):  # noqa: F811
    load_text("wind-tables", "study,speed_m_s,direction,probability\nSea,10,90,0.5\nSea,0,calm,0.25\n")
    CoastalStudy.objects.update(current_speed_m_s=0.5)
    with pytest.raises(InputError, match="current_towards_deg"):
        Reading(CoastalStudy.objects.get()).drift_inputs()
    CoastalStudy.objects.update(current_towards_deg=90)
    assert Reading(CoastalStudy.objects.get()).drift_inputs()["current_towards_deg"] == 90


@pytest.mark.parametrize("piece_bytes", [1, 7, 1000])
def test_brackets_in_json_text_are_no_nesting(monkeypatch, piece_bytes):
    monkeypatch.setattr(documents, "_PIECE_BYTES", piece_bytes)
    assert documents.json_documents(b'["\\\\", "\\"' + b"[" * 40 + b'"]') == [["\\", '"' + "[" * 40]]
    assert documents.json_documents(b"[" * 32 + b"]" * 32)
    with pytest.raises(InputError, match="32 levels"):
        documents.json_documents(b'["]",' * 33)


@pytest.mark.parametrize("text", ["9" * 50_000 + "@" + "9" * 50_000 + "x", "(" * 2000], ids=["digits", "name"])
def test_a_long_wind_argument_is_refused(text):
    with pytest.raises(InputError, match="name too long"):
        open_forcing(text, "wind")
