"""Wind, current and wave height at one point."""

import hashlib
import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from riskcalc.metocean import coverage as cover
from riskcalc.metocean.fields import Box, MetoceanError
from riskcalc.metocean.joining import Reader, _JoinedSource
from riskcalc.metocean.lattice import POINT, Lattice
from riskcalc.metocean.sources import Source

_COLUMNS = {"wind": slice(1, 3), "current": slice(3, 5), "waves": slice(5, 6)}


@dataclass(frozen=True, eq=False)
class Series:
    """Rows of time, wind east and north, current east and north, and significant wave height. NaN is missing."""

    rows: NDArray[np.float64]

    @classmethod
    def of(cls, times_s: NDArray[np.float64], **values: NDArray[np.float64] | None) -> "Series":
        """From `wind`, `current` and `waves`, in any order of time. A time may repeat only with the same values."""
        rows = np.full((len(times_s), 6), np.nan)
        rows[:, 0] = times_s
        for name, each in values.items():
            if each is not None:
                rows[:, _COLUMNS[name]] = np.reshape(each, (len(rows), -1))
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        repeats = np.flatnonzero(np.diff(rows[:, 0]) == 0)
        differ = ~np.isclose(rows[repeats, 1:], rows[repeats + 1, 1:], equal_nan=True).all(axis=1)
        if differ.any():
            raise MetoceanError(
                f"The time {cover.when(rows[repeats[differ][0], 0])} stands twice, with different values. "
                "A series holds one place and one height, in UTC or with its time zone."
            )
        return cls(np.delete(rows, repeats, axis=0))

    def known(self, variable: str) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The times that have a value, and those values."""
        values = self.rows[:, _COLUMNS[variable]]
        has = np.isfinite(values).all(axis=1)
        return self.rows[has, 0], values[has]

    def pack(self) -> bytes:
        buffer = io.BytesIO()
        np.save(buffer, self.rows.astype("<f8"))
        return buffer.getvalue()

    @classmethod
    def unpack(cls, data: bytes) -> "Series":
        return cls(np.load(io.BytesIO(data), allow_pickle=False))

    def summary(
        self, variable: str, file: str, position: Sequence[float] | None = None, notices: Sequence[str] = ()
    ) -> dict[str, Any]:
        """As `riskcalc.metocean.files` describes it."""
        times_s, _ = self.known(variable)
        if not len(times_s):
            raise MetoceanError(f"The series has no {variable}.")
        return {
            "file": file,
            "format": "series",
            "options": {},
            "position": position and list(position),
            "notices": list(notices),
            **timing(times_s, variable),
        }

    def source(self, variable: str, position: Sequence[float] | None = None, notices: Sequence[str] = ()) -> Source:
        """The series as it lies in memory. Its `spec` names the SHA-256 of `pack()`."""
        summary = self.summary(variable, hashlib.sha256(self.pack()).hexdigest(), position, notices)
        return _HeldSource(summary, SeriesReader(self, variable), variable)


def timing(times_s: NDArray[np.float64], variable: str) -> dict[str, Any]:
    """A summary's `periods` and `step_s`."""
    step_s = cover.usual_step_s(times_s)
    if step_s > cover.LONGEST_STEP_S[variable]:
        raise MetoceanError(
            f"The {variable} has a value only every {step_s / cover.HOUR_S:,.0f} h. Drift needs one at least every "
            f"{cover.LONGEST_STEP_S[variable] / cover.HOUR_S:g} h."
        )
    periods = cover.periods_of(times_s, cover.longest_gap_s(step_s, variable))
    return {"periods": [list(period) for period in periods], "step_s": step_s}


class SeriesReader:
    def __init__(self, series: Series, variable: str) -> None:
        self.times_s, self.values = series.known(variable)

    def lattice(self, box: Box, most_nodes: int) -> Lattice:
        return POINT

    def read(self, steps: NDArray[np.intp], lattice: Lattice) -> NDArray[np.float32]:
        return self.values[steps, None, None].astype(np.float32)

    def close(self) -> None:
        """Nothing is open."""


class _HeldSource(_JoinedSource):
    def __init__(self, summary: dict[str, Any], reader: Reader, variable: str) -> None:
        super().__init__(variable, [summary])
        self._held = reader

    def _reader(self, number: int) -> Reader:
        return self._held

    def _most_nodes(self, time_count: int) -> int:
        return 1
