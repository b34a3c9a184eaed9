"""Progress of long work. Any code may report; a bar is drawn only inside ``showing``, which commands enter.
A background job shows the same tasks on its page.

    for row in progress.counted(rows, "Storing", unit="rows"):
        ...
    with progress.task("Laying out the report"):  # With nothing to count, the bar shows the time.
        ...

Reporting costs an addition. A thread draws the innermost task on one line, and wipes it when the work ends.
"""

import io
import logging
import os
import threading
import time
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TextIO, TypeVar

DELAY_S = 1.0  # Quick work shows nothing.
REDRAW_S = 0.2
T = TypeVar("T")


@dataclass(eq=False)
class Task:
    title: str
    total: float | None = None
    unit: str = ""  # "B" is shown as MB.
    done: float = 0
    note: str = ""
    started: float = field(default_factory=time.monotonic)

    def update(self, amount: float = 1) -> None:
        self.done += amount

    def line(self, width: int) -> str:
        from tqdm import tqdm

        scale, unit = (1e6, "MB") if self.unit == "B" else (1, self.unit)
        count = f"{self.done / scale:,.0f}" + (f"/{self.total / scale:,.0f}" if self.total else "")
        meter = "{percentage:3.0f}%|{bar}| " if self.total else ""
        amount = f"{count} {unit} " if unit else ""
        layout = "{desc}: " + meter + amount + "[{elapsed}{postfix}]"
        title, note = ("".join(filter(str.isprintable, text)) for text in (self.title, self.note))
        done, elapsed = min(self.done, self.total or self.done), time.monotonic() - self.started
        return str(
            tqdm.format_meter(done, self.total, elapsed, width, title, ascii=" #", bar_format=layout, postfix=note)
        )


class _Terminal:
    def __init__(self, stream: TextIO) -> None:
        self.stream, self.lock, self.ended = stream, threading.RLock(), threading.Event()
        self.tasks: list[Task] = []
        self._drawn = 0

    def keep_drawing(self) -> None:
        with suppress(OSError):  # A terminal that has gone must not end the work.
            while not self.ended.wait(REDRAW_S):
                with self.lock:
                    if self.tasks and time.monotonic() - self.tasks[0].started >= DELAY_S:
                        width = min(os.get_terminal_size(self.stream.fileno()).columns or 80, 120) - 1
                        self._write(self.tasks[-1].line(width))

    def wipe(self, *_: object) -> bool:
        """Also a filter that lets every log record pass."""
        with self.lock, suppress(OSError):
            if self._drawn:
                self._write("")
        return True

    def _write(self, line: str) -> None:
        self.stream.write(f"\r{line:<{self._drawn}}" + ("" if line else "\r"))
        self.stream.flush()
        self._drawn = len(line)


_terminal: ContextVar[_Terminal | None] = ContextVar("terminal", default=None)


@contextmanager
def showing(stream: TextIO) -> Iterator[None]:
    """Draws this thread's tasks on the stream, if that is a terminal."""
    if is_shown() or not stream.isatty() or os.environ.get("TERM") == "dumb":
        yield
        return
    terminal, handlers = _Terminal(stream), list(logging.getLogger().handlers)
    token = _terminal.set(terminal)
    for handler in handlers:
        handler.addFilter(terminal.wipe)
    threading.Thread(target=terminal.keep_drawing, daemon=True).start()
    try:
        yield
    finally:
        terminal.ended.set()
        with terminal.lock:
            terminal.tasks.clear()
            terminal.wipe()
        for handler in handlers:
            handler.removeFilter(terminal.wipe)
        _terminal.reset(token)


@contextmanager
def _collected() -> Iterator[list[Task]]:
    """Draws nothing. The list holds this thread's open tasks, outermost first, for another thread to read."""
    terminal = _Terminal(io.StringIO())
    token = _terminal.set(terminal)
    try:
        yield terminal.tasks
    finally:
        _terminal.reset(token)


def is_shown() -> bool:
    return _terminal.get() is not None


@contextmanager
def task(title: str, total: float | None = None, *, unit: str = "") -> Iterator[Task]:
    begun, terminal = Task(title, total, unit), _terminal.get()
    if terminal is None:
        yield begun
        return
    with terminal.lock:
        terminal.tasks.append(begun)
    try:
        yield begun
    finally:
        with terminal.lock:
            terminal.tasks[:] = [each for each in terminal.tasks if each is not begun]
            if not terminal.tasks:
                terminal.wipe()


def counted(items: Iterable[T], title: str, total: int | None = None, *, unit: str = "") -> Iterable[T]:
    """The items, as a task. Where nothing is shown they come back untouched."""

    def counting() -> Iterator[T]:
        with task(title, len(items) if total is None and isinstance(items, Sized) else total, unit=unit) as work:
            for item in items:
                yield item
                work.done += 1

    return counting() if is_shown() else items


@contextmanager
def aside() -> Iterator[None]:
    """Keeps the bar off the line while a message is written."""
    if terminal := _terminal.get():
        with terminal.lock:
            terminal.wipe()
            yield
    else:
        yield
