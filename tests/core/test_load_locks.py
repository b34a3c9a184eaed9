"""A file that is slow to parse holds up no other load."""

import io

import pytest
from django.core.files import File

from core import tables
from core.tables.exports import iter_workbook
from tests.factories import SYSTEM
from tests.support.parsers import watch_locks


@pytest.mark.django_db
def test_a_workbook_is_parsed_before_the_table_is_locked(monkeypatch):
    held = watch_locks(monkeypatch)
    row = {"name": "Breeze", "wind_speed_m_s": 8, "wind_from_deg": 270}
    file = File(io.BytesIO(b"".join(iter_workbook([("weather", list(row), [row])]))), "weather.xlsx")
    assert tables.load(table=tables.table("constant-weather"), file=file, actor=SYSTEM).created == 1
    assert held == [0]
