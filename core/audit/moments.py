"""Telling from the audit chain that tables have not changed, and keeping what was read from them until they do."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

from core.db import fetch, snapshot
from core.models import Audited

T = TypeVar("T")
MOST_KEPT = 24
MOST_EVENTS = 5000  # Past this many, reading them costs more than it saves.

_SETTLED = """
    SELECT position, hash FROM core_auditseal WHERE pg_current_xact_id_if_assigned() IS NULL
    AND current_setting('transaction_isolation') = 'repeatable read' ORDER BY position DESC LIMIT 1
"""
_UNCHANGED = """
    SELECT EXISTS (SELECT FROM core_auditseal WHERE position = %(position)s AND hash = %(hash)s) AND NOT EXISTS (
        SELECT FROM core_auditseal s WHERE position > %(position)s
        AND (SELECT table_name FROM core_auditevent WHERE id = s.event_id) = ANY(%(tables)s))
"""
_kept: OrderedDict[Hashable, tuple[int, bytes, Any]] = OrderedDict()
_lock = threading.Lock()


def settled_head() -> tuple[int, bytes] | None:
    """The chain's last position and hash, if the chain accounts for everything that this transaction can see.

    It does not outside a snapshot, nor once the transaction has written: its own events are sealed only at commit.
    ``as_of`` writes too.
    """
    return next(((position, bytes(digest)) for position, digest in fetch(_SETTLED)), None)


def until_changed(key: Hashable, models: Iterable[type[Audited]], read: Callable[[], T]) -> T:
    """What ``read`` gives, kept in this process until a row of one of these models changes.

    ``read`` must depend on those tables and on ``key`` alone: not on the time, and not on who asks. Callers must not
    change what they get.
    """
    with snapshot():
        if (head := settled_head()) is None:
            return read()
        position, digest, value = _kept.get(key, (-1, b"", None))
        if (position, digest) != head:
            since = {"position": position, "hash": digest, "tables": [model._meta.db_table for model in models]}
            if not (digest and 0 < head[0] - position <= MOST_EVENTS and fetch(_UNCHANGED, since)[0][0]):
                value = read()
    with _lock:
        _kept[key] = (*head, value)
        _kept.move_to_end(key)
        if len(_kept) > MOST_KEPT:
            _kept.popitem(last=False)
    found: T = value
    return found
