"""What a request gave away, and what it stored."""

import io
import re
import zipfile
from contextlib import contextmanager
from functools import lru_cache

from django.db import connection, transaction

from tests.reports import reading


@lru_cache(maxsize=8)  # Several people download one file.
def text_of(data):
    """With the text inside PDFs, workbooks and archives."""
    if data.startswith(b"%PDF"):
        return reading.text(data) + data.decode("latin-1")
    if data.startswith(b"PK\3\4"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return "\n".join(f"{name}\n{text_of(archive.read(name))}" for name in archive.namelist())
    return data.decode(errors="replace")


def without_echoes(text, sent):
    """A page may repeat what it was sent, also inside an address."""
    for each in sorted(sent, key=len, reverse=True):
        text = re.sub(r"(?:\W|%(?:25)?\w\w)+".join(re.findall(r"\w+", each)), "", text)
    return text


@contextmanager
def rolled_back():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


class Writes:
    """Finds the tables that a piece of code changed by any means, and undoes the changes."""

    COUNTS = """
        SELECT pg_stat_get_xact_tuples_inserted(t) + pg_stat_get_xact_tuples_updated(t)
            + pg_stat_get_xact_tuples_deleted(t)
        FROM unnest(%s::oid[]) t
    """

    def __init__(self):
        listed = "SELECT relname, oid FROM pg_class WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace"
        self.tables, oids = zip(*connection.connection.execute(listed), strict=True)
        self.oids = "{" + ",".join(map(str, oids)) + "}"
        self.counts = self._counts()

    def _counts(self):
        return connection.connection.execute(f"SELECT ARRAY({self.COUNTS})", [self.oids]).fetchone()[0]

    def _places(self, table):
        """A row that is inserted or updated gets a new place."""
        return connection.connection.execute(f'SELECT array_agg(ctid ORDER BY ctid)::text FROM "{table}"').fetchone()

    @contextmanager
    def undone(self):
        changed = set()
        with rolled_back():
            yield changed
            # The counts include what the code rolled back itself, so they only tell where to look.
            before, self.counts = self.counts, self._counts()
            suspects = [name for name, old, new in zip(self.tables, before, self.counts, strict=True) if old != new]
            after = {name: self._places(name) for name in suspects}
        changed.update(name for name in suspects if self._places(name) != after[name])
