import importlib
import io

import pytest
from django.apps import apps
from django.urls import reverse

from core import tables
from core.errors import InputError
from core.tables import exports
from riskcalc.oils import BUILT_IN
from riskcalc.oils.built_in import ASSAYS
from spills.oils.assays import assay_of
from spills.oils.models import Oil
from spills.oils.selectors import oil_spec
from tests.factories import export_rows, load_text, make_user

pytestmark = pytest.mark.django_db


def load_record(shared_data, record, encoding="utf-8", **constants):
    data = (shared_data / "oils" / f"{record}.json").read_text().encode(encoding)
    return load_text("oils", data, name=f"{record}.json", constants=constants)


def test_every_database_has_the_built_in_oils():
    assert {oil.name: oil_spec(oil) for oil in Oil.objects.all()} == {k: v.to_dict() for k, v in BUILT_IN.items()}
    assert {oil.citation for oil in Oil.objects.all()} == {assay.source for assay in ASSAYS}


def test_the_migration_leaves_a_users_own_oil_alone():
    Oil.objects.filter(name="IFO 380").update(density_kg_m3=985, cuts="", citation="a data sheet")
    Oil.objects.filter(name="Statfjord C").update(cuts="", citation="checked")
    importlib.import_module("spills.migrations.0005_built_in_oils_for_drift").add_oils(apps, None)
    own, shipped = Oil.objects.get(name="IFO 380"), Oil.objects.get(name="Statfjord C")
    assert (own.density_kg_m3, own.cuts, own.citation) == (985, "", "a data sheet")
    assert (assay_of(shipped).cuts, shipped.citation) == (ASSAYS[0].cuts, "checked")


@pytest.mark.parametrize("form", ["csv", "json", "xlsx"])
def test_real_records_load_and_their_export_loads_back_unchanged(shared_data, form):
    for record in ("AD02351", "EC04026", "NO00051", "NO00085", "NO00087", "NO00119"):
        assert load_record(shared_data, record).created == 1
    out = io.BytesIO()
    exports.write_rows(tables.table("oils").columns, export_rows("oils"), form, out)
    assert load_text("oils", out.getvalue(), name=f"oils.{form}").unchanged == 9


def test_a_record_with_a_built_in_name_is_kept_apart_unless_asked(shared_data):
    assert "STATFJORD C (NO00087)" in load_record(shared_data, "NO00087").text()
    assert load_record(shared_data, "NO00087", "utf-16").unchanged == 1
    assert oil_spec(Oil.objects.get(name="Statfjord C")) == BUILT_IN["Statfjord C"].to_dict()

    assert "differs from the built-in" in load_record(shared_data, "NO00085", name="Statfjord C").text()
    replaced = Oil.objects.get(name="Statfjord C")
    assert (replaced.density_kg_m3, replaced.cuts, replaced.max_water_fraction) == (827.4, "", None)


def test_a_record_without_density_is_refused_until_it_is_given(shared_data):
    with pytest.raises(InputError, match="no density and no viscosity"):
        load_record(shared_data, "EC01803")
    assert Oil.objects.count() == 3
    load_record(
        shared_data, "EC01803", name="Bunker", density="0.98 g/cm3", viscosity="9000", viscosity_temperature_c="15"
    )
    assert oil_spec(Oil.objects.get(name="Bunker"))["density_kg_m3"] == 980


def test_bad_cuts_refuse_the_file():
    with pytest.raises(InputError, match=r"cuts.*cumulative"):
        load_text("oils", "name,cuts\nOdd,100:30; 200:20\n")


@pytest.mark.parametrize(
    ("cells", "lacking"), [(",5,15", "no density,"), ("850,,", "no viscosity"), ("850,5,", "no temperature for its")]
)
def test_what_an_oil_lacks_for_drift_is_named(client, cells, lacking):
    load_text("oils", f"name,density,viscosity,viscosity_temperature_c\n<b>Thin,{cells}\n")
    oil = Oil.objects.get(name="<b>Thin")
    with pytest.raises(InputError, match=lacking):
        oil_spec(oil)
    client.force_login(make_user("viewer"))
    page = client.get(reverse("core:detail", args=["oils", oil.pk])).text
    assert lacking in page and "<b>" not in page


def test_the_page_shows_the_curve_and_what_is_assumed(client):
    client.force_login(make_user("viewer"))
    page = client.get(reverse("core:detail", args=["oils", Oil.objects.get(name="IFO 380").pk])).text
    assert "Distillation curve" in page and "estimated from the viscosity" in page and "differ from" not in page
