"""Watching the child processes that parse files."""

from core.db import fetch
from riskcalc import _isolation


def watch_locks(monkeypatch):
    """A list that gets, at each call of a child, how many advisory locks this connection has taken since now."""
    count = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()"
    before, taken, call = fetch(count)[0][0], [], _isolation.Child.call

    def note_locks(*arguments, **options):
        taken.append(fetch(count)[0][0] - before)
        return call(*arguments, **options)

    monkeypatch.setattr(_isolation.Child, "call", note_locks)
    return taken
