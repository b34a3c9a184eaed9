"""A result's sources in bulk, stored under their checksum."""

import io
import json
from functools import lru_cache

import numpy as np

from core.files import blobs
from riskcalc.shipping.outflow.spills import SHAPE, SUBSTANCES, Sources, substance_index


def keep(sources: Sources) -> str:
    file = io.BytesIO()
    names = {"location": sources.location, "cause": sources.cause, "substances": SUBSTANCES}
    np.savez_compressed(
        file,
        names=np.frombuffer(json.dumps(names).encode(), dtype=np.uint8),
        figures=np.array([sources.latitude, sources.longitude, sources.accidents_per_year]),
        spills=sources.spills_per_year,
    )
    return blobs.keep(file.getvalue())


@lru_cache(maxsize=8)
def read(checksum: str) -> Sources:
    """Shared between callers, so it must not be changed."""
    stored = np.load(io.BytesIO(blobs.read(checksum)))
    names = json.loads(stored["names"].tobytes())
    spills = np.zeros((len(names["location"]), *SHAPE))
    spills[:, [substance_index(each) for each in names["substances"]]] = stored["spills"]
    latitude, longitude, accidents = stored["figures"]
    return Sources(names["location"], names["cause"], latitude, longitude, accidents, spills)
