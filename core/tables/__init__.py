"""Tables: one declaration drives load, export, pages, templates and the reference.

- ``RecordTable``: one row is one ``Record`` that users load, edit and retire.
- ``ModelTable``: a read-only listing of any audited model.
- ``ResultTable``: rows that come out of a calculation's results.
- ``Table``: anything else. Give it ``generate``, and ``load`` if it takes files.
"""

from core.tables.base import Row, Rows, Table, register, table, tables
from core.tables.columns import Field, Reference
from core.tables.incoming import Incoming, Load
from core.tables.listings import ModelTable, table_of
from core.tables.loading import load
from core.tables.query import Filter, Query
from core.tables.records import RecordTable
from core.tables.reporting import LoadReport, Refused
from core.tables.results import ResultTable

from core.tables import builtin  # isort: skip

__all__ = [
    "Field",
    "Filter",
    "Incoming",
    "Load",
    "LoadReport",
    "ModelTable",
    "Query",
    "RecordTable",
    "Reference",
    "Refused",
    "ResultTable",
    "Row",
    "Rows",
    "Table",
    "builtin",
    "load",
    "register",
    "table",
    "table_of",
    "tables",
]
