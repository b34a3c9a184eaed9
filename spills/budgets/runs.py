"""The runs of a budget set: one packed array, sorted by start, whose checksum names it."""

import hashlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

SEA_COMPARTMENTS = ("surface", "water_column", "coastline", "seafloor")
# Stored bytes and their checksums depend on this layout, so it never changes.
RUN = np.dtype([("start", "<M8[us]"), *((compartment, "<f8") for compartment in SEA_COMPARTMENTS)])
Runs = NDArray[np.void]
NO_RUNS: Runs = np.empty(0, dtype=RUN)


def in_order(runs: Runs) -> Runs:
    return runs[np.argsort(runs["start"], kind="stable")]


def unpack(data: bytes | memoryview) -> Runs:
    return np.frombuffer(data, dtype=RUN)


def checksum(data: bytes | memoryview) -> str:
    return hashlib.sha256(data).hexdigest()


@dataclass(frozen=True)
class Merge:
    """Incoming runs laid over stored ones, matched by start."""

    runs: Runs
    created: int
    unchanged: int
    before: Runs  # The runs whose masses change, as stored and as they come.
    after: Runs
    inherited: int
    removed: int

    @property
    def changes_anything(self) -> bool:
        return bool(self.created or self.after.size or self.removed)


def merge(stored: Runs, incoming: Runs, *, replace: bool) -> Merge:
    """With ``replace``, stored runs that do not come again are dropped; else they are kept."""
    _, old, new = np.intersect1d(stored["start"], incoming["start"], assume_unique=True, return_indices=True)
    differs = stored[old] != incoming[new]
    others = np.delete(stored, old)
    return Merge(
        runs=in_order(incoming if replace else np.concatenate([others, incoming])),
        created=incoming.size - new.size,
        unchanged=int((~differs).sum()),
        before=stored[old[differs]],
        after=incoming[new[differs]],
        inherited=0 if replace else others.size,
        removed=others.size if replace else 0,
    )
