"""Joining files, each known by its summary, into one series in time. `riskcalc.metocean.files` opens them."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from riskcalc.metocean import coverage as cover
from riskcalc.metocean.coverage import Coverage
from riskcalc.metocean.fields import Box, Field, MetoceanError, NotCovered
from riskcalc.metocean.lattice import POINT, Lattice
from riskcalc.metocean.sources import Area, Spec
from riskcalc.metocean.vectors import bracket, check_variable, even_times, evenly

SAME_PLACE_KM = 5.0
POINT_NOTICE = "The {variable} is a series at one point, and is taken to be the same over the whole area."


class Reader(Protocol):
    """One variable of one file."""

    times_s: NDArray[np.float64]  # Rising.

    def lattice(self, box: Box, most_nodes: int) -> Lattice: ...

    def read(self, steps: NDArray[np.intp], lattice: Lattice) -> NDArray[np.float32]:
        """(steps, rows, columns, 2)."""
        ...

    def close(self) -> None: ...


def mismatch(first: Mapping[str, Any], other: Mapping[str, Any]) -> str:
    """Why two files cannot be parts of one series in time; empty if they can."""
    if first.get("grid") != other.get("grid"):
        return "their grids differ" if first.get("grid") and other.get("grid") else "one is a grid and one a series"
    if first.get("position") and other.get("position"):
        away_km = cover.distance_km(first["position"], other["position"])
        return f"their positions are {away_km:,.0f} km apart" if away_km > SAME_PLACE_KM else ""
    return ""


class _JoinedSource:
    """A `Source` over summaries. A subclass gives their readers."""

    generated = False

    def __init__(self, variable: str, files: Sequence[Mapping[str, Any]], reach_km: float | None = None) -> None:
        check_variable(variable)
        if not files:
            raise MetoceanError(f"There is no file with {variable}.")
        self.variable, self.reach_km = variable, reach_km or cover.REACH_KM
        self.files = sorted(map(dict, files), key=lambda file: (file["periods"][0][0], file["file"]))
        for file in self.files[1:]:
            if cause := mismatch(self.files[0], file):
                raise MetoceanError(f"The {variable} files cannot be joined: {cause}.")
        starts = np.unique([file["periods"][0][0] for file in self.files])
        self.step_s = max(file["step_s"] for file in self.files) or cover.usual_step_s(starts)
        self.gap_s = cover.longest_gap_s(self.step_s, variable)

    @cached_property
    def coverage(self) -> Coverage:
        periods = cover.joined((period for file in self.files for period in file["periods"]), self.gap_s)
        outline = self.files[0].get("outline")
        position = next((tuple(file["position"]) for file in self.files if file.get("position")), None)
        return Coverage(tuple(periods), outline and tuple(map(tuple, outline)), position, self.reach_km)

    @cached_property
    def notices(self) -> list[str]:
        found = [notice for file in self.files for notice in file["notices"]]
        if not self.coverage.outline:
            found.append(POINT_NOTICE.format(variable=self.variable))
            if not self.coverage.position:
                found.append(f"The {self.variable} series has no position, so nothing checks that it is from the area.")
        if gaps := len(self.coverage.periods or ()) - 1:
            hours = self.gap_s / cover.HOUR_S
            counted = f"{gaps:,} gaps" if gaps > 1 else "1 gap"
            found.append(f"The {self.variable} has {counted} of more than {hours:g} h.")
        if self.step_s > cover.SHORT_GAP_S:
            hours = self.step_s / cover.HOUR_S
            found.append(f"The {self.variable} has a value every {hours:g} h, which misses tides and short storms.")
        if any(a["periods"][-1][1] > b["periods"][0][0] for a, b in zip(self.files, self.files[1:], strict=False)):
            found.append(f"Some {self.variable} files overlap in time. There, the file that starts later holds.")
        return list(dict.fromkeys(found))

    def spec(self) -> Spec:
        return {"kind": "files", "variable": self.variable, "files": self.files, "reach_km": self.reach_km}

    def _reader(self, number: int) -> Reader:
        raise NotImplementedError

    def _most_nodes(self, time_count: int) -> int:
        """How many nodes a window of so many times may have."""
        raise NotImplementedError

    def _steps(self, start_s: float, end_s: float) -> tuple[NDArray[np.float64], NDArray[np.intp], NDArray[np.intp]]:
        """The times that enclose the period, each with its file and its place in that file."""
        found = np.empty((0, 3))
        for number, file in enumerate(self.files):
            periods = [p for p in file["periods"] if p[0] <= end_s + self.gap_s and p[1] >= start_s - self.gap_s]
            for first, last in periods:
                times = self._reader(number).times_s
                low = np.searchsorted(times, max(first, start_s - self.gap_s))
                high = np.searchsorted(times, min(last, end_s + self.gap_s), side="right")
                own = np.column_stack([times[low:high], np.full(high - low, number), np.arange(low, high)])
                found = np.concatenate([found[(found[:, 0] < first) | (found[:, 0] > last)], own])
        found = found[np.argsort(found[:, 0])]
        return found[:, 0], found[:, 1].astype(np.intp), found[:, 2].astype(np.intp)

    def window(self, box: Area, start_s: float, end_s: float) -> Field:
        self.coverage.require(self.variable, start_s, end_s)
        area = Box.of(box)
        near = self._steps(start_s, end_s)
        # A time with no value anywhere shows only when it is read. Its neighbours are then needed too.
        for part in (bracket(near[0], start_s, end_s), slice(None)):
            times, numbers, steps = near[0][part], near[1][part], near[2][part]
            lattice = POINT
            if len(times):
                most_nodes = self._most_nodes(max(len(even_times(times)), len(times)))
                lattice = self._reader(int(numbers[0])).lattice(area, most_nodes)
            values = np.empty((len(times), lattice.ny, lattice.nx, 2), np.float32)
            for number in np.unique(numbers).tolist():
                values[numbers == number] = self._reader(number).read(steps[numbers == number], lattice)
            known = ~np.isnan(values[..., 0]).all(axis=(1, 2))
            if known.all() and len(times):
                break
        if not known.any():
            raise NotCovered(f"The {self.variable} has no values around {cover.place(*area.centre)} at that time.")
        if not known.all():
            times, values = times[known], values[known]
        Coverage(tuple(cover.periods_of(times, self.gap_s))).require(self.variable, start_s, end_s)
        t0_s, dt_s, values = evenly(times, values)
        if len(values) == 1:  # One time alone would read as "the same always".
            values, dt_s = np.concatenate([values, values]), math.ulp(t0_s or 1.0)
        return Field(lattice.lon0, lattice.lat0, lattice.dlon, lattice.dlat, t0_s, dt_s, values)
