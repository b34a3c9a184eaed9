"""Every row of every table as text, and the differences between two such readings. It owes nothing to the product."""

import re
from dataclasses import dataclass

from tests.upgrade.databases import SERVER

# Where an upgrade may add rows without saying so.
BOOKKEEPING = {"django_migrations", "django_content_type", "auth_permission"}
_COLUMNS = """
    SELECT relname::text, array_agg(attname::text ORDER BY attnum), array_agg(attname::text) FILTER (
        WHERE attnum = ANY(SELECT unnest(conkey) FROM pg_constraint WHERE conrelid = c.oid AND contype = 'p'))
    FROM pg_class c JOIN pg_attribute ON attrelid = c.oid
    WHERE relnamespace = 'public'::regnamespace AND relkind = 'r' AND attnum > 0 AND NOT attisdropped GROUP BY 1
"""
_DEFINITIONS = """
    SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
    UNION SELECT conrelid::regclass || ' ' || conname || ' ' || contype::text || convalidated FROM pg_constraint
        WHERE connamespace = 'public'::regnamespace AND contype <> 'n'
    UNION SELECT pg_get_triggerdef(oid) || tgenabled::text FROM pg_trigger WHERE NOT tgisinternal
"""


@dataclass
class Contents:
    tables: dict  # name -> primary key -> column -> text
    sequences: dict
    definitions: set


def read(database):
    with SERVER.connect(database) as connection:
        return read_from(connection)


def read_from(connection):
    connection.execute("SET timezone = 'UTC'; SET extra_float_digits = 3")
    tables = {}
    for table, columns, key in connection.execute(_COLUMNS).fetchall():
        cells = ", ".join(f'"{column}"::text' for column in columns)
        rows = [dict(zip(columns, row, strict=True)) for row in connection.execute(f'SELECT {cells} FROM "{table}"')]
        tables[table] = {" ".join(row[column] for column in key or columns): row for row in rows}
    sequences = dict(connection.execute("SELECT sequencename, coalesce(last_value, 0) FROM pg_sequences").fetchall())
    # An index that went through pg_dump has its casts in other places.
    definitions = {re.sub(r"::[a-z ]+(\[\])?|[()]", "", text) for (text,) in connection.execute(_DEFINITIONS)}
    return Contents(tables, sequences, definitions)


def differences(before, after):
    """All that was lost, altered or added to a table of `before`. New tables and columns are no difference."""
    found = []
    for table, rows in before.tables.items():
        if table not in after.tables:
            found.append(f"{table}: table lost")
            continue
        for key, row in rows.items():
            if (now := after.tables[table].get(key)) is None:
                found.append(f"{table}: row {key} lost")
                continue
            found += [f"{table}.{column}: column lost" for column in row if column not in now]
            found += [f"{table}.{c}: row {key} altered" for c in row if c in now and now[c] != row[c]]
        added = [(key, row) for key, row in after.tables[table].items() if key not in rows]
        found += [f"{table}: row {key} added" for key, row in added if not _is_bookkeeping(table, row, after)]
    for name, last in before.sequences.items():
        if after.sequences.get(name, last) < last:
            found.append(f"{name}: sequence set back")
    return sorted(set(found))


def _is_bookkeeping(table, row, after):
    """The trail notes a new column on each row, and the rows that a new table starts with."""
    if table == "core_auditseal":
        table, row = "core_auditevent", after.tables["core_auditevent"].get(row["event_id"], {})
    return table in BOOKKEEPING or (table == "core_auditevent" and row.get("channel") == "migration")
