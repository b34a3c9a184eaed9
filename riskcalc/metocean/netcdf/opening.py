"""Opening a file, and reading its attributes, units and times."""

import math
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from riskcalc.metocean.fields import MetoceanError
from riskcalc.metocean.netcdf._classic import is_cut_short
from riskcalc.metocean.netcdf._dataset import Dataset

MAX_AXIS = 5_000_000
MAX_WHOLE_VALUES = 12_000_000  # Of a variable that is read at once, such as the positions of a curved grid.
MAX_CHUNK_BYTES = 512 * 2**20  # The library unpacks a whole chunk to give one value of it.
_WARNINGS_LOCK = threading.RLock()  # The filters belong to the whole process.
_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_METRES = {"m": 1.0, "meter": 1.0, "metre": 1.0, "cm": 0.01, "centimeter": 0.01, "centimetre": 0.01, "km": 1e3}
_METRES |= {"kilometer": 1e3, "kilometre": 1e3, "ft": 0.3048, "feet": 0.3048, "foot": 0.3048, "fathom": 1.8288}
_METRES |= {"mm": 1e-3}


def is_netcdf(start: bytes) -> bool:
    return start.startswith((b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05"))


@contextmanager
def reading() -> Iterator[None]:
    """Turns the library's errors into ours."""
    with np.errstate(all="ignore"):
        try:
            yield
        except MetoceanError:
            raise
        except (OSError, RuntimeError, IndexError, TypeError, ValueError, OverflowError) as error:
            cause = getattr(error, "strerror", None) or error
            raise MetoceanError(
                f"The NetCDF file is damaged, incomplete or not laid out as CF asks ({cause})."
            ) from error


@contextmanager
def _without_warnings() -> Iterator[None]:
    """Read no values inside it: other threads would wait for a damaged file."""
    with _WARNINGS_LOCK, warnings.catch_warnings(action="ignore"):
        yield


def open_dataset(path: Path | str) -> Any:
    """Its variables, dimensions and attributes are read as those of a `netCDF4.Dataset`, through a child process."""
    path = Path(path).resolve()  # The library would take a name such as "https://..." for an address.
    if not path.is_file():
        raise MetoceanError(f"There is no file {path.name}.")
    with reading(), path.open("rb") as file:
        dataset = Dataset(path)
        # NetCDF 3 reads zeros past the end of a file that was cut short: a false calm.
        if dataset.file_format.startswith("NETCDF3") and is_cut_short(file):
            dataset.close()
            raise MetoceanError("The NetCDF file is incomplete: it is shorter than its header says. Download it again.")
    return dataset


def attribute(variable: Any, name: str) -> str:
    return str(variable.getncattr(name)).strip() if name in variable.ncattrs() else ""


def numbers(variable: Any, index: Any = ..., dtype: type = np.float64) -> NDArray[Any]:
    """Unpacked, with NaN where values are missing."""
    if index is ... and math.prod(variable.shape) > MAX_WHOLE_VALUES:
        raise MetoceanError(f"{variable.name} has more than {MAX_WHOLE_VALUES:,} values, which is the limit.")
    chunk = variable.chunking()
    if isinstance(chunk, list) and math.prod(chunk) * np.dtype(variable.dtype).itemsize > MAX_CHUNK_BYTES:
        raise MetoceanError(
            f"{variable.name} is stored in chunks past the limit of {MAX_CHUNK_BYTES // 2**20} MB. "
            "Save it with smaller ones."
        )
    return np.asarray(np.ma.filled(np.ma.asarray(variable[index]).astype(dtype), np.nan))


def metres(units: str) -> float | None:
    name = units.lower()
    return _METRES.get(name) or (_METRES.get(name.removesuffix("s")) if len(name) > 3 else None)


def metres_per_second(units: str) -> float | None:
    text = re.sub(r"[\s_.*^]+", " ", units.lower()).replace(" -1", "-1").strip()
    if text in ("knot", "knots", "kt", "kts", "kn"):
        return 1852 / 3600
    time = "(s|secs?|seconds?|h|hr|hours?)"
    match = re.fullmatch(rf"([a-z]+) ?(?:/|per ) ?{time}", text) or re.fullmatch(rf"([a-z]+?) ?{time}-1", text)
    length = match and metres(match[1])
    return length / (3600 if match[2].startswith("h") else 1) if match and length else None


def time_axis(dataset: Any, variable: Any) -> tuple[str | None, NDArray[np.float64]]:
    """The variable's time dimension, if it has one, and the seconds since 1970 along it. NaN where it has none."""
    times = [
        each
        for each in dataset.variables.values()
        if " since " in attribute(each, "units").lower() and set(each.dimensions) <= set(variable.dimensions)
    ]
    if any(each.ndim > 1 and attribute(each, "standard_name") == "time" for each in times):
        raise MetoceanError("The file has two time axes (forecast runs and their steps). Save one series in time.")
    times = [each for each in times if each.ndim <= 1]
    if not times:
        raise MetoceanError(f'{variable.name} has no time axis with units such as "hours since 2000-01-01".')
    # A forecast's reference time is not the time at which its values hold.
    axis = max(times, key=lambda t: (t.size > 1, attribute(t, "standard_name") == "time", "ref" not in t.name, t.ndim))
    if axis.size > MAX_AXIS:
        raise MetoceanError(f"The file has more than {MAX_AXIS:,} times, which is the limit. Split it.")
    return (axis.dimensions[0] if axis.ndim else None), _seconds(axis)


def _seconds(axis: Any) -> NDArray[np.float64]:
    import cftime

    units, calendar = attribute(axis, "units"), attribute(axis, "calendar").lower() or "standard"
    if calendar not in (*_REAL_CALENDARS, "julian", "noleap", "365_day"):
        raise MetoceanError(f"The calendar {calendar} has days that real years lack. Convert it to the standard one.")
    values = np.atleast_1d(numbers(axis))
    known = np.isfinite(values)
    if not known.any():
        raise MetoceanError("The file's time axis is empty.")
    epoch = datetime(1970, 1, 1)

    def real(date: Any) -> float:
        date = date.change_calendar("proleptic_gregorian") if calendar == "julian" else date
        whole = datetime(date.year, date.month, date.day, date.hour, date.minute, date.second, date.microsecond)
        return (whole - epoch).total_seconds()

    try:
        with _without_warnings():
            if calendar in ("noleap", "365_day"):
                values[known] = [real(date) for date in cftime.num2date(values[known], units, calendar)]
            else:
                least, most = values[known].min(), values[known].max()
                first, last = map(real, cftime.num2date([least, most], units, calendar))
                values = first + (values - least) * ((last - first) / (most - least) if most > least else 0)
    except (ValueError, OverflowError) as error:
        raise MetoceanError(f'The times cannot be read with the units "{units}": {error}.') from None
    return values.round()
