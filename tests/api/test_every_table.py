"""Each registered table through the API, and schemathesis on the same full register. A new table inherits these."""

import json
import os

import pytest
from django.db import transaction

from core import tables
from core.models import AuditEvent
from core.tables import ModelTable, RecordTable
from tests.access import shortcuts
from tests.api import fuzzing
from tests.api.support import Api, content, secret_for
from tests.factories import SYSTEM, make_user
from tests.pages.rows import needs_a_row
from tests.pages.rows.costs import with_design_option
from tests.pages.support import fill_register
from tests.support.remembering import remembered_statuses

pytestmark = pytest.mark.django_db
EXAMPLES = int(os.environ.get("API_FUZZ_EXAMPLES", "6"))
SEED = int(os.environ.get("API_FUZZ_SEED", "1"))


@pytest.fixture(scope="module")
def register(django_db_setup, django_db_blocker):
    """Filled once. Each test runs in a savepoint inside this transaction."""
    with django_db_blocker.unblock(), transaction.atomic():
        filled = with_design_option(fill_register())
        filled.api = Api(make_user("administrator"))
        with remembered_statuses():
            yield filled
        transaction.set_rollback(True)


def each(where=lambda table: True):
    return pytest.mark.parametrize("table", list(filter(where, tables.tables())), ids=lambda table: table.name)


@each()
def test_rows_fit_their_schema_and_agree_with_the_export(register, table):
    query = {"since": "2000-01-01"} if table.name == "risk-changes" else {}
    rows = register.api.rows(table.name, page_size=20, **query)
    exported = json.loads(content(register.api.get(f"tables/{table.name}/export", format="json", **query)))
    assert rows, needs_a_row(table)
    assert len(rows) == len(exported[:20])
    for row, other in zip(rows, exported, strict=False):
        assert {name: as_exported(row[name]) for name in other} == other
    if isinstance(table, ModelTable):
        assert register.api.json(f"tables/{table.name}/rows/{rows[0]['_id']}")["row"] == rows[0]


def as_exported(value):
    if isinstance(value, bool):
        return "yes" if value else "no"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value


@each(lambda table: table.loadable)
def test_what_was_read_can_be_written_back_and_changes_nothing(register, table):
    rows, events = register.api.rows(table.name, page_size=1000), AuditEvent.objects.count()
    assert rows, needs_a_row(table)
    inputs = [{column.name: row[column.name] for column in table.input_columns} for row in rows]
    report = register.api.post(f"tables/{table.name}/load-rows", rows=inputs).json()
    assert report.get("unchanged") == len(rows), report
    if isinstance(table, RecordTable):
        assert register.api.patch(f"tables/{table.name}/rows/{rows[0]['_id']}", inputs[0]).json()["row"] == rows[0]
    assert AuditEvent.objects.count() == events


def test_schemathesis_finds_no_server_error_and_no_untrue_answer(register, monkeypatch):
    """API_FUZZ_EXAMPLES and API_FUZZ_SEED make a longer or another run."""
    shortcuts.take(monkeypatch)  # No request has a say in how a report is laid out.
    users = [
        make_user("administrator"),
        register.editor,
        make_user("approver", register.operator),
        make_user("reviewer"),
    ]
    statuses = fuzzing.run([secret_for(user) for user in users], SYSTEM, examples=EXAMPLES, seed=SEED)
    print(f"{statuses.total()} requests:", dict(sorted(statuses.items())))
    assert statuses[200] > statuses.total() / 10 and statuses[422] and statuses[404], "It must get past the doors."
