"""For tests that ask one unchanged register the same thing many times, and are not about freshness."""

import importlib
import re
from contextlib import contextmanager
from copy import deepcopy
from unittest import mock

from django.db import connection

from api import selectors

_status = importlib.import_module("core.calculations.status")
_READ = re.compile(r"[\s(]*SELECT|RELEASE|SET LOCAL statement_timeout")


class _Memory:
    """`known` holds for the register as it is now: a write starts it anew, and a rollback brings the earlier back."""

    def __init__(self):
        self.known, self.known_at = {}, {}

    def watch(self, execute, sql, *rest):
        if sql.startswith("SAVEPOINT"):
            self.known_at[sql.split()[-1]] = self.known
        elif sql.startswith("ROLLBACK TO"):
            self.known = self.known_at.get(sql.split()[-1], {})
        elif not _READ.match(sql) or "search_path" in sql:
            self.known = {}
        return execute(sql, *rest)

    def recall(self, key, find):
        known = self.known
        if key not in known:
            known[key] = find()
        return known[key]


@contextmanager
def remembered_statuses():
    """Judging a result reads all its inputs, and is not told who asks. Inside a transaction, it is done once.

    So is finding the token of a secret.
    """
    memory, read, token_with = _Memory(), _status._read, selectors.token_with

    def remembering(name, pks):
        if _status.readings.get() is not None:  # A trace learns from the reading itself.
            return read(name, pks)
        return dict(memory.recall((name, None if pks is None else frozenset(pks)), lambda: read(name, pks)))

    def remembering_token(secret):
        return deepcopy(memory.recall(secret, lambda: token_with(secret)))

    with (
        connection.execute_wrapper(memory.watch),
        mock.patch.object(_status, "_read", remembering),
        mock.patch.object(selectors, "token_with", remembering_token),
    ):
        yield
