"""What studies read: descriptions of forcing and terrain for their fingerprints, and what those stand for."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from functools import lru_cache
from typing import cast

from core.errors import InputError
from riskcalc import metocean
from riskcalc.metocean import Climate, Constant, Coverage, Generated, Source, Terrain
from riskcalc.metocean.coverage import Period, common
from riskcalc.metocean.files import FileSource
from riskcalc.metocean.sources import Area
from riskcalc.metocean.vectors import VARIABLES
from simulation.metocean._types import (
    ForcingSpec,
    TerrainSpec,
)
from simulation.metocean.models import Coastline, DepthGrid, MetoceanDataset, MetoceanFile, Named
from simulation.metocean.stored import local_path

# A calculation that uses `forcing_spec` or `terrain_spec` watches these. A file leads to its dataset by "files".
WATCHES = (MetoceanDataset, MetoceanFile, Coastline, DepthGrid)


@contextmanager
def as_input_errors(prefix: str = "") -> Iterator[None]:
    try:
        yield
    except metocean.MetoceanError as error:
        raise InputError(f"{prefix}{error}") from error


def require_usable(operator_id: int | None, **used: Named | None) -> None:
    """A study's data were its operator's, or everyone's, when it was saved. Either may have changed hands since."""
    for role, data in used.items():
        if data and data.operator_id not in (None, operator_id):
            raise InputError(f"The study's {role.replace('_', ' ')} now belongs to another operator. Choose another.")


def sources(dataset: MetoceanDataset) -> dict[str, Source]:
    """The dataset's wind and current, as far as it has them. No file is opened."""
    if dataset.generated:
        climate = Climate(**{field.name: getattr(dataset, field.name) for field in fields(Climate)})
        return {variable: Generated(variable, climate) for variable in VARIABLES}
    if dataset.kind == MetoceanDataset.Kind.CONSTANT:
        given = {
            "wind": (dataset.wind_speed_m_s, dataset.wind_from_deg),
            "current": (dataset.current_speed_m_s, dataset.current_towards_deg),
        }
        return {name: Constant(name, speed, to or 0.0) for name, (speed, to) in given.items() if speed is not None}
    files = list(dataset.files.filter(retired=False).values(*VARIABLES))
    summaries = {variable: [file[variable] for file in files if file[variable]] for variable in VARIABLES}
    with as_input_errors(f"{dataset}: "):
        return {name: FileSource(name, each, local_path, dataset.reach_km) for name, each in summaries.items() if each}


def _source(dataset: MetoceanDataset, variable: str) -> Source:
    if dataset.retired:
        raise InputError(f"The dataset {dataset} is retired. Restore it, or choose another.")
    found = sources(dataset)
    if variable not in found:
        raise InputError(f"The dataset {dataset} has no {variable}. Load a file with {variable}, or choose another.")
    return found[variable]


def forcing_spec(dataset: MetoceanDataset, variable: str) -> ForcingSpec:
    """JSON that changes exactly when the values do. `variable` is "wind" or "current"."""
    return cast(ForcingSpec, _source(dataset, variable).spec())


def open_source(spec: ForcingSpec) -> Source:
    """Kept for the next call, with its open files and resampling weights. Its windows raise `MetoceanError`."""
    return _opened(json.dumps(spec, sort_keys=True))


@lru_cache(maxsize=4)
def _opened(spec: str) -> Source:
    return metocean.source(json.loads(spec), local_path)


def coverage(dataset: MetoceanDataset, variable: str) -> Coverage:
    return _source(dataset, variable).coverage


def covered_periods(*used: tuple[MetoceanDataset, str]) -> list[Period] | None:
    """The periods, in seconds since 1970, that every (dataset, variable) covers. None means any time."""
    periods: list[Period] | None = None
    for dataset, variable in used:
        periods = common(periods, coverage(dataset, variable).periods)
    return periods


def lacking(
    dataset: MetoceanDataset, variable: str, latitude: float, longitude: float, periods: Iterable[Period] = ()
) -> str:
    """A sentence that says what the dataset lacks for this place and these periods; empty if it covers them."""
    try:
        clause = coverage(dataset, variable).lacks(latitude, longitude, periods)
    except InputError as error:
        return str(error)
    return clause and f"The {variable} of {dataset} {clause}."


def terrain_spec(
    box: Area, *, coastline: Coastline | None = None, depth_grid: DepthGrid | None = None, depth_m: float | None = None
) -> TerrainSpec:
    """GSHHG unless a coastline is given. `depth_m` holds wherever the depth grid has no value."""
    for layer in (coastline, depth_grid):
        if layer and layer.retired:
            raise InputError(f"The {layer._meta.verbose_name} {layer} is retired. Restore it, or choose another.")
    return {
        "box": list(box),
        "shores": coastline.checksum if coastline else None,
        "depth": {"file": depth_grid.checksum, "options": depth_grid.options} if depth_grid else None,
        "depth_m": depth_m,
    }


def open_terrain(spec: TerrainSpec) -> Terrain:
    with as_input_errors():
        return metocean.terrain_from(spec, local_path)
