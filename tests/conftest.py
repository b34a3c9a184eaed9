"""Fixtures for all tests. Each module of tests/support explains its own."""

pytest_plugins = [
    "tests.support.resources",
    "tests.support.database",
    "tests.support.processes",
    "tests.support.browser",
    "tests.support.collector",
]


def pytest_collection_modifyitems(items):
    """The longest files go first, so that no worker is left alone with one at the end."""
    long = {"access", "test_demo.py", "test_every_table.py"}
    items.sort(key=lambda item: long.isdisjoint(item.path.parts[-2:]))
