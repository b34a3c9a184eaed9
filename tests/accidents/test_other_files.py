"""Detected spills and passage-line crossings. The real files' counts are those that their README gives."""

import json

import pytest

from accidents.models import DetectedSpill, PassageCrossing
from accidents.selectors import spill_sizes
from core.errors import InputError
from tests.factories import load_text
from tests.installations.exporting import counts, export_file

pytestmark = pytest.mark.django_db
SPILLS = "HELCOM_ID,Country,Year,Spill_cat,EstimVol_m3,Latitude,Longitude,Date\n"


@pytest.mark.thorough
def test_the_detected_spills_file(shared_data):
    report = load_text("detected-spills", (shared_data / "helcom" / "helcom_detected_spills.geojson").read_bytes())
    assert counts(report) == (5838, 0, 0, 0)
    assert DetectedSpill.objects.filter(latitude=None).count() == 18
    sizes = spill_sizes()
    assert (sizes["spills"], sizes["unknown_size"], sizes["years"][-1]) == ([428, 14, 1, 0], 51, 2023)


def test_the_crossings_file(shared_data):
    data = (shared_data / "helcom" / "helcom_ais_passage_crossings.geojson").read_bytes()
    assert counts(load_text("passage-crossings", data)) == (14 * 15 * 4, 0, 0, 0)
    lines = [feature["properties"] for feature in json.loads(data)["features"]]
    for year in (2006, 2017, 2018, 2020):
        stored = PassageCrossing.objects.filter(year=year).values_list("crossings", flat=True)
        assert sum(stored) == sum(line[f"Total_{year}"] for line in lines)


def test_a_newer_edition_shows_what_changed_and_what_is_gone():
    load_text("detected-spills", SPILLS + "1,Denmark ,2021,Oil,0.5,55,13,1635638400000\n2,Sweden,2021,Oil,much,0,0,\n")
    first, second = DetectedSpill.objects.all()
    assert (first.country, str(first.date), second.volume_m3, second.latitude) == ("Denmark", "2021-10-31", None, None)
    assert counts(load_text("detected-spills", export_file("detected-spills"))) == (0, 0, 2, 0)
    report = load_text("detected-spills", SPILLS + "1.0,Denmark,2021,Oil,2,55,13,31.10.2021\n3,,2022,Unknown,,55,13,\n")
    assert '1, volume_m3: "0.5" becomes "2"' in report.text()
    assert "not in this file: 1 (2)" in report.text()
    assert DetectedSpill.objects.active().count() == 3


def test_crossings_unfold_and_are_checked_against_the_total():
    text = "Location,Tankr_2017,Tanker_2018,Cargo_2018,Total_2017,Total_2018\nSkaw,5,6,7,5,14\nDrogden,many,,1,,1\n"
    assert counts(load_text("passage-crossings", text)) == (4, 0, 0, 1)
    tankers = PassageCrossing.objects.filter(ship_type="tanker").order_by("year")
    assert [(row.year, row.crossings, bool(row.quality_flags)) for row in tankers] == [(2017, 5, 0), (2018, 6, 1)]
    assert counts(load_text("passage-crossings", export_file("passage-crossings"))) == (0, 0, 4, 0)
    with pytest.raises(InputError, match="both mean"):
        load_text("passage-crossings", "Location,Tankr_2018,Tanker_2018\nSkaw,5,6\n")
