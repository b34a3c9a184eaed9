"""Fixtures for all tests. Each module of tests/support explains its own."""

pytest_plugins = [
    "tests.support.resources",
    "tests.support.database",
    "tests.support.processes",
    "tests.support.browser",
    "tests.support.interpreter",
]


def pytest_collection_modifyitems(items):
    """The longest files go first, so that no worker is left alone with one at the end."""
    long = ["access", "test_demo.py", "test_every_table.py", "browser", "test_short_form.py", "riskregister", "backup"]

    def rank(item):
        return min((long.index(part) for part in item.path.parts[-2:] if part in long), default=len(long))

    items.sort(key=rank)
