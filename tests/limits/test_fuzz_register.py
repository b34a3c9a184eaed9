"""Loads into tables, and the query strings of lists and pages."""

import io
from urllib.parse import quote

import pytest
from django.db import transaction

from core import tables
from core.tables import exports
from tests.factories import SYSTEM, load_text, make_user
from tests.limits import mutation, samples
from tests.limits.mutation import fuzz
from tests.pages.support import fill_register, signed_in, url
from tests.shipping.test_traffic import IWRAP

pytestmark = pytest.mark.django_db
SPILL = {"HELCOM_ID": "S1", "Year": 2016, "Date": 1462060800000, "Spill_cat": "Oil", "EstimVol_m3": 0.1, "Country": "X"}
SPECIAL = {
    "helcom-accidents": ("accidents", samples.ACCIDENTS, {}),
    "helcom-spills": ("detected-spills", samples.geojson(SPILL), {}),
    "helcom-crossings": ("passage-crossings", samples.geojson({"Location": "A", "Cargo_2020": 5, "Total_2020": 5}), {}),
    "adios": ("oils", samples.adios(), {}),
    "iwrap": ("traffic", IWRAP.encode(), {"year": "2030"}),
    "network": ("networks", samples.BIF, {"name": "Fuzzed"}),
    "series": ("metocean", samples.SERIES[0], {"name": "Fuzzed"}),
    "land": ("coastlines", samples.geojson({}, "Polygon", [samples.RING]), {"name": "Fuzzed"}),
    "outline": ("sea-areas", samples.geojson({"name": "Fuzzed"}, "MultiPolygon", [[samples.RING]]), {}),
    "legs": ("route-legs", samples.geojson({"name": "Fuzzed"}, "LineString", samples.RING[:3]), {}),
}


@pytest.fixture(scope="module")
def register(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        yield fill_register(every_app=mutation.TIMES > 1)  # Filling every table takes half a minute.
        transaction.set_rollback(True)


@pytest.mark.parametrize("kind", SPECIAL)
def test_files_with_a_reader_of_their_own(register, kind):
    table, sample, constants = SPECIAL[kind]
    assert fuzz(lambda data: load_text(table, data, name="a", constants=constants, dry_run=True), [sample], 15)


def test_exports_with_a_changed_cell(register):
    def export(table):
        rows = list(table.rows(SYSTEM, tables.Query()))[:3]
        exports.write_rows(table.export_columns(tables.Query()), rows, "csv", out := io.BytesIO())
        return table.name, out.getvalue().decode().rstrip()

    def mutate(rng, sample):
        header, _, rows = sample[1].partition("\n")
        cells = rows.split(",")
        at = rng.randrange(len(cells))
        cells[at] = mutation.text(rng, cells[at] or "1")
        return sample[0], f"{header}\n{','.join(cells)}"

    def load(sample):
        load_text(sample[0], sample[1].encode("utf-8", "surrogatepass"), dry_run=True)

    made = [export(table) for table in tables.tables() if table.loadable and table.name != "wind-tables"]
    made = [sample for sample in made if "\n" in sample[1]]
    assert len(fuzz(load, made, max(2 * len(made), 40), mutate=mutate)) == 2


@pytest.mark.thorough
def test_query_strings(register):
    client = signed_in(make_user("administrator"))
    pk = register.installation.pk
    pages = {url("list", table.name): [column.name for column in table.columns] for table in tables.tables()}
    for name in ("scenarios", "audit", "risk-curves", "accidents"):
        pages[url("export", name)] = ["format", *pages[url("list", name)]]
        pages[url("create", name) if name == "scenarios" else url("list", name)] = pages[url("list", name)]
    pages |= {
        "/": ["sort"],
        url("detail", "installations", pk): ["tab", "year", "scenario", "response", "compartment"],
        f"/spills/installations/{pk}/changes/": ["since", "until"],
        f"/barriers/installations/{pk}/escalation/what-if/": ["try", "year"],
        "/controls/costs/calculator/": ["mass_t", "amount", "year"],
        "/controls/designs/compare/": ["a", "b", "installation"],
        "/accidents/history/": ["area", "year", "type"],
        "/installations/coastline.json": ["west", "south", "east", "north"],
    }

    def mutate(rng, sample):
        names = pages[sample[0]]
        keys = [rng.choice(names) + rng.choice(("", "", "__gte", "__lt")) for _ in range(2)]
        keys = rng.sample([*keys, *keys, "q", "sort", "page", "after", "before", "retired"], rng.choice((1, 1, 2)))
        values = (mutation.text(rng, rng.choice(("1", "2020-01-31", rng.choice(names))))[:1500] for _ in keys)
        return sample[0], "&".join(f"{key}={quote(next(values), errors='surrogatepass')}" for key in keys)

    def get(sample):
        if sample[1]:  # tests/pages opens each without one.
            with transaction.atomic():
                response = client.get("?".join(sample))
                assert response.status_code < 500
                response.getvalue()

    fuzz(get, [(address, "") for address in pages], len(pages), mutate=mutate)
