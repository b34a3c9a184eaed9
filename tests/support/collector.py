"""Keeps Python's garbage collector from walking over every imported module and collected test again and again."""

import gc


def pytest_configure():
    gc.set_threshold(50_000, 20, 20)


def pytest_collection_finish():
    gc.collect()
    gc.freeze()
