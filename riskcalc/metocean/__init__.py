"""Wind, current, land and depth for the drift model. See docs/metocean.md.

>>> Field.constant(east=8, north=0).at(latitude=56, longitude=3, time_s=0)
(8.0, 0.0)
"""

from riskcalc.metocean.coverage import Coverage
from riskcalc.metocean.fields import Box, Field, MetoceanError, NotCovered, Terrain
from riskcalc.metocean.generator import Climate, Generated
from riskcalc.metocean.land import terrain, terrain_from
from riskcalc.metocean.opening import open_netcdf, source
from riskcalc.metocean.sources import Constant, Source, constant

METHOD_VERSION = 1  # Raise it whenever the same arguments would give another result.

__all__ = [
    "Box",
    "Climate",
    "Constant",
    "Coverage",
    "Field",
    "Generated",
    "MetoceanError",
    "NotCovered",
    "Source",
    "Terrain",
    "constant",
    "open_netcdf",
    "source",
    "terrain",
    "terrain_from",
]
