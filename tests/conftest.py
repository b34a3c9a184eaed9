"""Fixtures for all tests. Each module of tests/support explains its own."""

import os

pytest_plugins = [
    "tests.support.resources",
    "tests.support.database",
    "tests.support.processes",
    "tests.support.browser",
    "tests.support.interpreter",
    "tests.support.signing",
    "tests.support.reports",
]


def pytest_xdist_auto_num_workers():
    """One more than there are cores, because at most times one of them waits for a server or a worker's tick."""
    return (os.cpu_count() or 1) + 1


def pytest_collection_modifyitems(items):
    """The longest files go first, so that no worker is left alone with one at the end."""
    long = ["access", "test_demo.py", "test_short_form.py", "test_every_table.py", "browser", "upgrade", "riskregister"]

    def rank(item):
        return min((long.index(part) for part in item.path.parts[-2:] if part in long), default=len(long))

    items.sort(key=rank)
