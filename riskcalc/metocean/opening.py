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
    """Reads only the files' axes. Its `spec` names them by their paths."""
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
