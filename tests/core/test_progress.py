import io
import logging

import pytest
from django.core.management import call_command

from core.tables import exports
from core.work import progress
from riskregister.embedded.presence import wait_until
from tests.factories import make_installation
from tests.terminal import Terminal


@pytest.fixture(autouse=True)
def at_once(monkeypatch):
    monkeypatch.setattr(progress, "DELAY_S", 0)
    monkeypatch.setattr(progress, "REDRAW_S", 0.01)
    monkeypatch.setenv("TERM", "xterm")


def test_the_bar_shows_the_innermost_task_and_leaves_only_messages_and_logs(monkeypatch):
    with Terminal() as terminal:
        monkeypatch.setattr(logging.getLogger(), "handlers", [logging.StreamHandler(terminal.stream)])
        with progress.showing(terminal.stream), progress.task("Outer\x1b[2J {title}"):
            assert wait_until(lambda: "Outer[2J {title}: [" in terminal.raw, 30)
            for done in progress.counted(range(4), "Inner", unit="rows"):
                assert wait_until(lambda done=done: f"{done}/4 rows" in terminal.raw, 30)
                if done == 1:
                    with progress.aside():
                        print("A message", file=terminal.stream, flush=True)
                if done == 2:
                    logging.getLogger("core").error("A log line")
    assert "Inner:  50%|###" in terminal.raw
    assert terminal.screen == "A message\nA log line"


def test_an_error_wipes_the_bar():
    with Terminal() as terminal, pytest.raises(ZeroDivisionError), progress.showing(terminal.stream):
        for _ in progress.counted(iter("ab"), "Counting"):
            assert wait_until(lambda: "Counting" in terminal.raw, 30)
            raise ZeroDivisionError
    assert terminal.screen == ""


def test_without_a_terminal_nothing_is_drawn_and_items_are_untouched():
    items = [1, 2]
    with progress.showing(io.StringIO()):
        assert not progress.is_shown()
        assert progress.counted(items, "Counting") is items


def test_an_exports_bar_is_on_standard_error_and_not_in_the_data(db, monkeypatch, capfd):
    make_installation("Alpha")
    write_rows = exports.write_rows

    def write_once_drawn(*arguments, **options):
        write_rows(*arguments, **options)
        assert wait_until(lambda: "Exporting: 100%" in terminal.raw, 30)

    monkeypatch.setattr(exports, "write_rows", write_once_drawn)
    with Terminal() as terminal, monkeypatch.context() as patch:
        patch.setattr("sys.stderr", terminal.stream)
        call_command("export", "installations")
    assert [line.split(",")[0] for line in capfd.readouterr().out.splitlines()] == ["name", "Alpha"]
    assert terminal.screen == ""
