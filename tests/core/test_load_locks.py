"""A file that is slow to parse holds up no other load."""

import io

import pytest
from django.core.files import File

from core import tables
from core.db import fetch
from core.tables.exports import iter_workbook
from riskcalc import _isolation
from tests.factories import SYSTEM


@pytest.mark.django_db
def test_a_workbook_is_parsed_before_the_table_is_locked(monkeypatch):
    count = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()"
    before, held, call = fetch(count), [], _isolation.Child.call

    def note_locks(*arguments, **options):
        held.append(fetch(count))
        return call(*arguments, **options)

    monkeypatch.setattr(_isolation.Child, "call", note_locks)
    row = {"name": "Breeze", "wind_speed_m_s": 8, "wind_from_deg": 270}
    file = File(io.BytesIO(b"".join(iter_workbook([("weather", list(row), [row])]))), "weather.xlsx")
    assert tables.load(table=tables.table("constant-weather"), file=file, actor=SYSTEM).created == 1
    assert held == [before]
