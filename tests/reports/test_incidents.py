import pytest
from django.urls import reverse

from barriers.incidents import leaks
from barriers.incidents.models import Incident
from barriers.register.models import LeakCount
from core import audit, calculations
from core.errors import InputError
from installations.models import Installation
from reports.sections import incidents
from reports.selectors import Subject
from tests.factories import export_rows, load_text, make_installation, make_user
from tests.pages.support import signed_in

pytestmark = pytest.mark.django_db
HEADING = "reference,date,categories,description,leak_rate_kg_s,leak_size,leak_phase,process_leak,example\n"


@pytest.fixture
def alpha():
    return make_installation()


def load(table, text):
    load_text(table, text, constants={"installation": "Alpha"})


def log(*rows):
    load("incidents", HEADING + "\n".join(row + "," * (8 - row.count(",")) for row in rows))


def by_year(column):
    calculations.recompute()
    return {row["year"]: row[column] for row in export_rows("leak-frequencies")}


def section(installation, year):
    [found] = incidents.sections(Subject(Installation.objects.get(pk=installation.pk), audit.head()), year)
    return found.html()


def test_years_without_a_leak_count_as_exposure(alpha):
    log("1,2015-05-01,E,Near miss", "2,2016-05-01,A;C,Flange,0.4,,gas", "3,2019-01-01,a,Pump,,large,oil")
    assert by_year("leaks") == {2015: 0, 2016: 1, 2017: 0, 2018: 0, 2019: 1}
    assert by_year("frequency_per_year")[2019] == pytest.approx((2 + 0.5) / 5)
    assert "The log ends before 2020, 2021," in section(alpha, 2021)
    load("leak-history", "year,leaks\n2020,0")
    load("leak-exposure", "year,exposure_years\n2021,0.5")
    assert by_year("frequency_per_year")[2021] == pytest.approx(2.5 / 6.5)
    assert "The log ends" not in section(alpha, 2021)


def test_a_year_in_both_sources_counts_once(alpha):
    load("leak-history", "year,size,leaks\n2015,large,1\n2016,,0\n2017,small,3")
    log("1,2015-05-01,A,x,0.4", "2,2016-05-01,A,x,0.4", "3,2017-05-01,A,x,0.4")
    assert by_year("leaks") == {2015: 1, 2016: 1, 2017: 3}
    # The tie of 2015 goes to the entered large leak: (1 + 0.5) / (1 + 3 × 0.5).
    assert by_year("large_share")[2015] == pytest.approx(0.6)


def test_only_real_process_leaks_count(alpha):
    log("1,2015-05-01,A,Drip,0.05", "2,2016-05-01,A,Methanol,2,,,no", "3,2017-05-01,A,Made up,2,,gas,,yes")
    log("4,2018-05-01,A,Mud")
    assert by_year("leaks") == {}
    log("5,2018-06-01,A,Size unknown,,,,yes", "6,2018-07-01,A,On the border,0.1", "7,2018-07-01,A,Gas,,,gas")
    assert by_year("leaks") == {2015: 0, 2016: 0, 2017: 0, 2018: 3}
    assert sorted(leaks.counted().values_list("reference", flat=True)) == ["5", "6", "7"]
    Incident.objects.filter(reference="5").update(retired=True)
    assert not calculations.status("leak-frequency", alpha).fresh
    assert by_year("leaks")[2018] == 2


def test_whatever_watches_the_leak_history_watches_the_log():
    watching = [each for each in calculations.calculations() if LeakCount in each.watches]
    assert {"leak-frequency", "escalation", "barrier-pfd"} <= {each.name for each in watching}
    assert [each.name for each in watching if Incident not in each.watches] == []


def test_size_classes():
    found = [leaks.size_of_rate(rate) for rate in (0.099, 0.1, 0.99, 1, 10, 10.1)]
    assert found == [None, "small", "small", "medium", "medium", "large"]


def test_bad_rows_are_refused(alpha):
    for row, message in {
        "1,2015-05-01,K,x": "letters from A to J",
        "1,2015-05-01,BAD,x": "letters from A to J",
        "1,2015-05-01,C,x,2": "must include A",
        "1,2015-05-01,A,x,20,small": "does not fit 20 kg/s",
        "1,2099-05-01,A,x": "in the future",
    }.items():
        with pytest.raises(InputError, match=message):
            log(row)
    assert not Incident.objects.exists()


def test_section_holds_its_year_and_the_panel_all(alpha):
    log("1,2015-05-01,A and C,<img src=file:x>,0.4", "2,2016-05-01,E,Trawler")
    html = section(alpha, 2015)
    assert "&lt;img src=file:x&gt;" in html
    assert "Trawler" not in html
    assert "holds no incident in 2014" in section(alpha, 2014)
    client = signed_in(make_user("viewer", alpha.operator))
    page = client.get(reverse("core:detail", args=["installations", alpha.pk]), {"tab": "reports"}).content.decode()
    assert "Trawler" in page
    assert "Log an incident" not in page
