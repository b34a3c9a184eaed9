"""Opening a source of wind or current: from NetCDF files on this machine, or from its description."""

from collections.abc import Iterable, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from riskcalc.metocean.fields import MetoceanError
from riskcalc.metocean.files import FileSource
from riskcalc.metocean.generator import Climate, Generated
from riskcalc.metocean.sources import Constant, Resolve, Source


def open_netcdf(
    paths: Path | str | Iterable[Path | str], variable: str, options: Mapping[str, str] | None = None
) -> FileSource:
    """Wind or current from NetCDF files. It reads only their axes, and its `spec` names them by their paths.

    Parameters
    ----------
    paths
        One file, or several that follow each other in time on one grid.
    variable
        "wind" or "current".
    options
        What the files do not say themselves, as texts: the names that `riskregister load metocean --set` takes, such as
        `height_m`.

    Returns
    -------
    FileSource
        Its `window(box, start_s, end_s)` gives the `Field` of an area and a period, in s since 1970, UTC. Read its
        `notices`.

    References
    ----------
    See docs/metocean.md.
    """
    from riskcalc.metocean.netcdf.reader import VectorReader

    summaries = []
    for path in [paths] if isinstance(paths, Path | str) else paths:
        with closing(VectorReader(path, variable, options or {})) as reader:
            summaries.append(reader.summary(str(Path(path).resolve())))
    return FileSource(variable, summaries)


def source(spec: Mapping[str, Any], resolve: Resolve = Path) -> Source:
    """The source that `spec` describes. A file is resolved only when a window first needs it."""
    match spec.get("kind"):
        case "constant":
            return Constant(spec["variable"], spec["speed_m_s"], spec["degrees"])
        case "generated":
            return Generated(spec["variable"], Climate(**spec["climate"]))
        case "files":
            return FileSource(spec["variable"], spec["files"], resolve, spec.get("reach_km"))
    raise MetoceanError(f'"{spec.get("kind")}" is no kind of wind or current data.')
