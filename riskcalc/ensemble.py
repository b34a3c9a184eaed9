"""Many runs of one spill, tallied so that joining the tallies of any split gives the very same bytes."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

METHOD_VERSION = 1  # Raise it whenever the same arguments would give another result.

if TYPE_CHECKING:
    from riskcalc.drift.outputs import Run

# Stored bytes depend on these orders.
FATES = ("surface", "water_column", "coastline", "seafloor", "evaporated", "recovered", "burned", "degraded", "outside")
PLACES = ("surface", "shore")
MAX_TIMES = 80  # Kept of each run's budget over time.


@dataclass(frozen=True, eq=False)
class Ensemble:
    starts_s: NDArray[np.int64]
    final_t: NDArray[np.float64]  # Runs x FATES, at the reference time.
    hours: NDArray[np.float64]
    history_t: NDArray[np.float32]  # Runs x FATES x hours.
    point_arrival_h: NDArray[np.float64]  # Runs x points; NaN for never.
    particle_steps: NDArray[np.int64]  # Of each run.
    reached: NDArray[np.int32]  # PLACES x rows x columns: in how many runs oil came there.
    earliest_h: NDArray[np.float32]  # NaN for never.
    summed_arrival_min: NDArray[np.int64]  # Whole minutes, because sums of floats depend on their order.

    @classmethod
    def of(cls, start_s: int, run: "Run") -> "Ensemble":
        budget_t = np.array([run.budget_t[fate] for fate in FATES], dtype=np.float64)
        if not np.isfinite(budget_t).all():
            raise ArithmeticError("A drift run gave a mass that is not a number.")
        budget_t = np.maximum(budget_t, 0.0)  # An emptied compartment can end a rounding error below zero.
        hours = np.asarray(run.hours, dtype=np.float64)
        kept = np.unique(np.linspace(0, hours.size - 1, MAX_TIMES).round().astype(int))
        arrival_h = np.array([run.surface_arrival_h, run.shore_arrival_h], dtype=np.float32)
        reached = ~np.isnan(arrival_h)
        return cls(
            starts_s=np.array([start_s], dtype=np.int64),
            final_t=budget_t[None, :, -1],
            hours=hours[kept],
            history_t=budget_t[None, :, kept].astype(np.float32),
            point_arrival_h=np.array([run.point_arrival_h], dtype=np.float64),
            particle_steps=np.array([run.particle_steps], dtype=np.int64),
            reached=reached.astype(np.int32),
            earliest_h=arrival_h,
            summed_arrival_min=np.rint(np.where(reached, 60 * arrival_h, 0)).astype(np.int64),
        )

    def __add__(self, later: "Ensemble") -> "Ensemble":
        by_run = ("starts_s", "final_t", "history_t", "point_arrival_h", "particle_steps")
        joined: dict[str, Any] = {name: np.concatenate([getattr(self, name), getattr(later, name)]) for name in by_run}
        return Ensemble(
            **joined,
            hours=self.hours,
            reached=self.reached + later.reached,
            earliest_h=np.fmin(self.earliest_h, later.earliest_h),
            summed_arrival_min=self.summed_arrival_min + later.summed_arrival_min,
        )

    @property
    def runs(self) -> int:
        return int(self.starts_s.size)

    def masses_t(self, fate: str) -> NDArray[np.float64]:
        return self.final_t[:, FATES.index(fate)]

    def to_bytes(self) -> bytes:
        packed = io.BytesIO()
        arrays: dict[str, Any] = {name: np.ascontiguousarray(values) for name, values in vars(self).items()}
        np.savez_compressed(packed, **arrays)
        return packed.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Ensemble":
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            return cls(**arrays)


def join(ensembles: Iterable[Ensemble]) -> Ensemble:
    return reduce(Ensemble.__add__, ensembles)


@dataclass(frozen=True, eq=False)
class Oiling:
    """Where oil comes to, and when. Each array is PLACES x rows x columns; times are NaN where none comes."""

    probability: NDArray[np.float64]  # Given that one of the spills happens.
    frequency_per_year: NDArray[np.float64]
    earliest_h: NDArray[np.float64]
    mean_arrival_h: NDArray[np.float64]  # Over the runs that come there.


def weights(frequencies_per_year: Sequence[float]) -> NDArray[np.float64]:
    """Each spill's probability, given that one happens. Spills that all have no frequency count alike."""
    given = np.array(frequencies_per_year, dtype=np.float64)
    return given / given.sum() if given.any() else np.full(given.size, 1 / given.size)


def oiling(ensembles: Sequence[Ensemble], frequencies_per_year: Sequence[float]) -> Oiling:
    """Each run weighs its spill's frequency over its number of runs (Bonvicini and others 2026, equation 3)."""
    counted = [(w / each.runs, each) for w, each in zip(weights(frequencies_per_year), ensembles, strict=True) if w]
    probability = np.sum([weight * each.reached for weight, each in counted], axis=0)
    summed_h = np.sum([weight * each.summed_arrival_min / 60 for weight, each in counted], axis=0)
    return Oiling(
        probability=np.minimum(probability, 1),
        frequency_per_year=probability * sum(frequencies_per_year),
        earliest_h=np.fmin.reduce([each.earliest_h for _, each in counted]).astype(np.float64),
        mean_arrival_h=np.divide(summed_h, probability, out=np.full_like(summed_h, np.nan), where=probability > 0),
    )
