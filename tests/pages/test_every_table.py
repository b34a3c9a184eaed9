"""Each registered table's pages, as those use it who may. A new table inherits these tests, and tests/access."""

import csv
import io

import pytest
from django.http import QueryDict

from core import audit, tables
from core.tables import RecordTable
from core.views.filters import query_of
from tests.factories import SYSTEM, make_user
from tests.pages.rows import needs_a_row
from tests.pages.rows.costs import with_design_option
from tests.pages.support import Page, body, csv_file, fill_register, signed_in, submit, url
from tests.support.remembering import remembered_statuses
from tests.support.sharing import shared_rows

NEED_A_PERIOD = {"risk-changes"}  # Empty without a filter. Its rows and scope are in tests/spills/test_changes.py.
pytestmark = pytest.mark.django_db


@pytest.fixture(scope="module")
def register(django_db_setup, django_db_blocker):
    with shared_rows(django_db_blocker):
        filled = with_design_option(fill_register())
        with remembered_statuses():
            yield filled


def each(kind=tables.Table, where=lambda table: True):
    chosen = [table for table in tables.tables() if isinstance(table, kind) and where(table)]
    return pytest.mark.parametrize("table", chosen, ids=lambda table: table.name)


@pytest.mark.thorough
@each()
def test_every_column_sorts_and_every_filter_control_works(register, table):
    client = signed_in(make_user("administrator"))
    page = Page(client.get(url("list", table.name)))
    assert "No row matches" in body(client.get(url("list", table.name), page.form | {"q": "no such"}, follow=True))
    sorting = sorted({href.partition("#")[0] for href in page.values("href") if href.startswith("?sort=")})
    for address in sorting:
        assert table.rows(SYSTEM, query_of(table, QueryDict(address[1:])))[0:50], address
    for address in sorting[:1]:  # The page is the same whichever column it is.
        assert client.get(url("list", table.name) + address).status_code == 200, address


@each()
def test_a_viewer_is_shown_rows_and_no_way_to_write(register, table):
    listed = Page(signed_in(make_user("viewer", register.operator)).get(url("list", table.name)))
    assert "Nothing here" not in listed.text or table.name in NEED_A_PERIOD, needs_a_row(table)
    assert not [href for href in listed.values("href") if href.endswith(("/upload/", "/new/", "/edit/", "/retire/"))]


@pytest.mark.thorough
@each(RecordTable)
def test_saving_an_untouched_form_changes_nothing(register, table):
    client = signed_in(make_user("administrator"))
    for record in table.visible(SYSTEM):
        version = audit.version(record)
        assert submit(client, url("edit", table.name, record.pk), _reason="Checked").status_code == 302
        assert audit.version(record) == version


@each(where=lambda table: table.loadable)
def test_an_export_previews_as_unchanged_and_a_template_has_its_columns(register, table):
    client = signed_in(make_user("administrator"))
    exported = csv_file(body(client.get(url("export", table.name))))
    preview = Page(client.post(url("upload", table.name), {"file": exported}))
    assert f"0 created, 0 changed, {table.rows(SYSTEM).count()} unchanged" in preview.text
    template = body(client.get(url("template", table.name))).removeprefix("\ufeff")
    assert list(csv.reader(io.StringIO(template))) == [[column.name for column in table.input_columns]]
    assert b"".join(client.get(url("template", table.name, format="xlsx"))).startswith(b"PK")
