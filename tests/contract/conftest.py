from datetime import timedelta

import pytest

from core import calculations
from core.calculations import _graph, dispatch
from tests.upgrade import databases
from tests.upgrade.conftest import server  # noqa: F401


@pytest.fixture
def messages(monkeypatch):
    """Stands in for the broker. It loses nothing, so no job is ever sent a second time."""
    sent = []
    for module in ("dispatch", "parts"):
        monkeypatch.setattr(f"core.calculations.{module}.send", lambda *message, **_: sent.append(message) or True)
    monkeypatch.setattr(dispatch, "RESEND_AFTER", timedelta(days=1))
    return sent


@pytest.fixture
def whole_register(server, tmp_path, messages):  # noqa: F811
    """This process is a settled register with a result of every calculation."""
    with databases.copy_of(databases.upgraded(databases.RELEASES[-1]), tmp_path):
        dispatch.dispatch()
        assert calculations.recompute() == []
        messages.clear()
        yield


@pytest.fixture
def without_watch(monkeypatch):
    """Plants a fault: `without_watch(name, watched)` takes one entry out of a calculation's declaration."""

    def forget(name, watched):
        declared = calculations.calculation(name)
        rest = {each: lookup for each, lookup in declared.watches.items() if each != watched}
        monkeypatch.setattr(type(declared), "watches", rest)
        _graph._resolve.cache_clear()

    yield forget
    _graph._resolve.cache_clear()
