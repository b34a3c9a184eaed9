"""Wind or current from a file on this machine, with no database."""

import glob
from collections.abc import Mapping
from pathlib import Path

from core.errors import InputError
from core.intake import ReadOptions, limits
from riskcalc import metocean
from riskcalc.metocean import Source
from riskcalc.metocean.netcdf.opening import is_netcdf
from simulation.metocean.points import read_points


def open_file(path: Path | str, variable: str, options: Mapping[str, str] | None = None) -> Source:
    """A NetCDF file, a pattern such as "era5_*.nc" for several, or a point series. Raises InputError."""
    name = Path(path).name
    try:
        matching = [] if Path(path).exists() else sorted(glob.glob(str(path)))
        paths = [Path(each) for each in matching or [str(path)]]
        with paths[0].open("rb") as file:
            start = file.read(8)
            if is_netcdf(start):
                return metocean.open_netcdf(paths, variable, options)
            data = start + file.read(limits.MAX_FILE_BYTES)
        if len(paths) > 1:
            raise InputError("Only NetCDF files can be given as a pattern. Join the tables, or load them as a dataset.")
        found = read_points(data, name, {"variable": variable, **(options or {})}, ReadOptions())
        return found.series.source(variable, found.position, found.notices[variable])
    except OSError as error:
        raise InputError(f"Cannot read {path}: {(error.strerror or str(error)).lower()}.") from error
    except metocean.MetoceanError as error:
        raise InputError(f"{name}: {error}") from error


def open_forcing(text: str, variable: str) -> Source:
    """`SPEED@DEGREES`, or whatever `open_file` takes."""
    try:
        return metocean.constant(text, variable) or open_file(text, variable)
    except metocean.MetoceanError as error:
        raise InputError(str(error)) from error
