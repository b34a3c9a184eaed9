"""Stands in for the reading part of `netCDF4.Dataset`, while the library itself runs in a child process.

Each call has its own cap, by how much it has to unpack. So a large file may take as long as it needs, and damage is
caught wherever it lies: in the header, or in values that only a study reads.
"""

import atexit
import itertools
import math
import os
import threading
import time
import weakref
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import numpy as np

from riskcalc import _isolation
from riskcalc.metocean.fields import MetoceanError
from riskcalc.metocean.netcdf import _library

MAX_MEMORY_BYTES = 4 * 2**30
# Processor time. A sound file needs a tenth of these or less.
LEAST_S = 3.0
MOST_HEADER_S = 15.0
HEADER_BYTES_A_SECOND = 2**20
VALUE_BYTES_A_SECOND = 5 * 2**20
CHUNKS_A_SECOND = 2000
IDLE_S = 3.0  # A child with no open file waits so long for the next one.

_numbers = itertools.count()
_threads = threading.local()


class _Session:
    """The child of one thread, so that one user's damaged file holds up nobody else."""

    def __init__(self) -> None:
        self.pid = os.getpid()
        self.files: weakref.WeakValueDictionary[int, _File] = weakref.WeakValueDictionary()
        self.child = _isolation.Child(_library.__file__, MAX_MEMORY_BYTES)
        self._lock = threading.Lock()
        self._is_watched = False
        self._used_at = 0.0

    def call(self, *arguments: object, cpu_s: float) -> Any:
        with self._lock:
            if not self._is_watched:
                self._is_watched = True
                atexit.register(self.child.close)
                threading.Thread(target=self._end_when_idle, daemon=True).start()
            try:
                return self.child.call(set(self.files), *arguments, cpu_s=cpu_s)
            finally:
                self._used_at = time.monotonic()

    def _end_when_idle(self) -> None:
        while True:
            time.sleep(IDLE_S)
            with self._lock:
                if not self.files and time.monotonic() - self._used_at >= IDLE_S:
                    self.child.close()
                    atexit.unregister(self.child.close)
                    self._is_watched = False
                    return


def _own_session() -> _Session:
    session: _Session | None = getattr(_threads, "session", None)
    if session is None or session.pid != os.getpid():
        session = _threads.session = _Session()
    return session


class _Attributes:
    _attributes: Mapping[str, object]

    def ncattrs(self) -> list[str]:
        return list(self._attributes)

    def getncattr(self, name: str) -> Any:
        if name not in self._attributes:
            raise AttributeError(name)
        if isinstance(value := self._attributes[name], Exception):
            raise value
        return value

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or name == "_attributes":
            raise AttributeError(name)
        return self.getncattr(name)


class _File:
    """Open in the child for as long as its dataset or one of its variables is in use."""

    def __init__(self, path: Path) -> None:
        self._path, self._number = path, next(_numbers)
        self._session = _own_session()
        self._session.files[self._number] = self
        self._is_closed = False
        self.header_s = min(LEAST_S + path.stat().st_size / HEADER_BYTES_A_SECOND, MOST_HEADER_S)

    def ask(self, name: str | None, index: object, cpu_s: float) -> Any:
        if self._is_closed:
            raise RuntimeError("the file is closed")
        if self._session.pid != os.getpid():  # After a fork.
            self._session = _own_session()
            self._session.files[self._number] = self
        try:
            return self._session.call(self._number, str(self._path), name, index, cpu_s=cpu_s)
        except _isolation.Stopped as stop:
            causes = {
                _isolation.OutOfTime: "does not finish reading",
                _isolation.OutOfMemory: f"needs more than {MAX_MEMORY_BYTES // 2**30} GB of memory for",
            }
            part = "its header" if name is None else f"the values of {name}"
            raise MetoceanError(
                f"The file is damaged: the NetCDF library {causes.get(type(stop), 'crashes on')} {part}. "
                "Download or save it again."
            ) from None

    def close(self) -> None:
        self._is_closed = True
        self._session.files.pop(self._number, None)
        if self._session.pid == os.getpid() and self._session.child.is_running:
            with suppress(_isolation.Stopped):
                self._session.call(self._number, "", None, None, cpu_s=self.header_s)


class Variable(_Attributes):
    def __init__(
        self,
        file: _File,
        name: str,
        dimensions: tuple[str, ...],
        shape: tuple[int, ...],
        dtype: np.dtype[Any] | type[str],
        chunks: list[int] | str | None,
        attributes: Mapping[str, object],
    ) -> None:
        self._file, self._chunks, self._attributes = file, chunks, attributes
        self.name, self.dimensions, self.shape, self.dtype = name, dimensions, shape, dtype
        self.ndim, self.size = len(shape), math.prod(shape)

    def chunking(self) -> list[int] | str | None:
        return self._chunks

    def __getitem__(self, index: object) -> Any:
        return self._file.ask(self.name, index, self._allowed_s(index))

    def _allowed_s(self, index: object) -> float:
        """By all the chunks that the index touches, since each is unpacked whole."""
        parts = index if isinstance(index, tuple) and len(index) == self.ndim else (slice(None),) * self.ndim
        sides = self._chunks if isinstance(self._chunks, list) else [1] * self.ndim
        chunks = 1
        for part, size, side in zip(parts, self.shape, sides, strict=True):
            if not isinstance(part, int | np.integer):
                span = range(size)[part] if isinstance(part, slice) else range(size)
                chunks *= abs(span[-1] // side - span[0] // side) + 1 if span else 0
        unpacking_s = chunks * math.prod(sides) * max(np.dtype(self.dtype).itemsize, 4) / VALUE_BYTES_A_SECOND
        finding_s = chunks / CHUNKS_A_SECOND if isinstance(self._chunks, list) else 0
        # A child that was started anew reads the header again.
        return min(self._file.header_s + unpacking_s + finding_s, 3600)


class Dataset(_Attributes):
    def __init__(self, path: Path) -> None:
        self._file = _File(path)
        try:
            self.file_format, sizes, variables, self._attributes = self._file.ask(None, None, self._file.header_s)
        except BaseException:
            self._file.close()
            raise
        self.dimensions = {name: range(size) for name, size in sizes.items()}
        self.variables = {each[0]: Variable(self._file, *each) for each in variables}

    def __getitem__(self, name: str) -> Variable:
        if name not in self.variables:
            raise IndexError(f"{name} not found")
        return self.variables[name]

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
