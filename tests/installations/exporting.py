import io

from core import tables
from core.tables import exports
from tests.factories import export_rows


def export_file(table, format="csv"):
    out = io.BytesIO()
    exports.write_rows(tables.table(table).columns, export_rows(table), format, out)
    return out.getvalue()


def values(table):
    """The exported rows, without what only the database knows."""
    return [{name: value for name, value in row.items() if name[0] != "_"} for row in export_rows(table)]


def counts(report):
    return report.created, report.changed, report.unchanged, report.set_aside_rows
