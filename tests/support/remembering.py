"""For tests that ask one unchanged register the same thing many times, and are not about freshness."""

import importlib
import re
from contextlib import contextmanager
from unittest import mock

from django.db import connection

_status = importlib.import_module("core.calculations.status")
_READ = re.compile(r"[\s(]*SELECT|RELEASE")


class _Memory(dict):
    """Emptied by any statement that may write, and by a rollback that undoes one."""

    def __init__(self):
        self.writes, self.writes_at = 0, {}

    def watch(self, execute, sql, *rest):
        if sql.startswith("SAVEPOINT"):
            self.writes_at[sql.split()[-1]] = self.writes
        elif sql.startswith("ROLLBACK TO"):
            if self.writes_at.get(sql.split()[-1]) != self.writes:
                self.clear()
        elif not _READ.match(sql) or "search_path" in sql:
            self.writes += 1
            self.clear()
        return execute(sql, *rest)


@contextmanager
def remembered_statuses():
    """Judging a result reads all its inputs, and is not told who asks. Inside a transaction, it is done once."""
    memory, read = _Memory(), _status._read

    def remembering(name, pks):
        if _status.readings.get() is not None:  # A trace learns from the reading itself.
            return read(name, pks)
        key = name, None if pks is None else frozenset(pks)
        if key not in memory:
            memory[key] = read(name, pks)
        return dict(memory[key])

    with connection.execute_wrapper(memory.watch), mock.patch.object(_status, "_read", remembering):
        yield
