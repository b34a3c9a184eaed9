"""Reading many statuses at one moment, without reading anything twice."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from core.calculations.confirmed import Confirmations, valid_confirmations
from core.calculations.tracking import reading_for_all
from core.db import snapshot

T = TypeVar("T")
_CONFIRMATIONS = "confirmations"
_remembered: ContextVar[dict[Hashable, Any] | None] = ContextVar("remembered", default=None)


@contextmanager
def one_reading() -> Iterator[None]:
    """One snapshot in which each status is judged once. Write nothing inside, and do not enter ``audit.as_of``."""
    if _remembered.get() is not None:
        yield
        return
    token = _remembered.set({})
    try:
        with snapshot():
            yield
    finally:
        _remembered.reset(token)


def shared(key: Hashable | tuple[object, ...], read: Callable[[], T]) -> T:
    """What many subjects' inputs have in common, read once in a reading. Callers must not change it."""
    remembered = _remembered.get()
    if remembered is None:
        return read()
    if key not in remembered:
        with reading_for_all():
            remembered[key] = read()
    found: T = remembered[key]
    return found


@contextmanager
def viewing() -> Iterator[None]:
    """A reading for a page, in which a result that a worker has confirmed is fresh with no second look at its inputs.

    Work that stores, exports or signs a figure does not use it, and so always compares fingerprints.
    """
    with one_reading():
        shared(_CONFIRMATIONS, valid_confirmations)
        yield


def confirmations_in_use() -> Confirmations | None:
    """The confirmations that hold, inside ``viewing``."""
    found: Confirmations | None = (_remembered.get() or {}).get(_CONFIRMATIONS)
    return found
