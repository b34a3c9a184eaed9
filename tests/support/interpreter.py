"""Spares Python work that has nothing to do with what is tested."""

import gc

import pytest
from _pytest import runner


def pytest_configure():
    gc.set_threshold(50_000, 20, 20)


def pytest_collection_finish():
    """Else the garbage collector walks over every imported module and collected test again and again."""
    gc.collect()
    gc.freeze()


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_protocol(item, nextitem):
    return _on_a_roomy_stack(item, nextitem)


def _on_a_roomy_stack(item, nextitem):
    """CPython keeps frames in blocks of 16 kB, and maps and unmaps one whenever a call crosses the end of the last.

    Under pytest's and Django's deep calls that happens ten thousand times a second. This function claims a frame of
    just over 1 MB, so it gets a block of 2 MB, and the rest of that holds all that it calls.
    """
    return runner.pytest_runtest_protocol(item, nextitem)


_on_a_roomy_stack.__code__ = _on_a_roomy_stack.__code__.replace(co_stacksize=2**17)
