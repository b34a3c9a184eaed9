"""The program in which the NetCDF library reads users' files. `_dataset` is the other end."""

import os
from typing import Any

from riskcalc._isolation import serve

_open: dict[int, Any] = {}


def _attributes(holder: Any) -> dict[str, object]:
    found = {}
    for name in holder.ncattrs():
        try:
            found[name] = holder.getncattr(name)
        except (KeyError, AttributeError, ValueError):  # Of a type that the library lacks. It may never be asked for.
            found[name] = ValueError(f"the attribute {name} cannot be read")
    return found


def _header(dataset: Any) -> tuple[object, ...]:
    variables = [
        (name, each.dimensions, each.shape, each.dtype, each.chunking(), _attributes(each))
        for name, each in dataset.variables.items()
    ]
    sizes = {name: len(each) for name, each in dataset.dimensions.items()}
    return dataset.file_format, sizes, variables, _attributes(dataset)


def _handle(in_use: set[int], number: int, path: str, name: str | None, index: object) -> object:
    """A variable's values, or with no name the header. Files that are no longer in use are closed first."""
    for unused in _open.keys() - in_use:
        _open.pop(unused).close()
    if number not in in_use:
        return None
    if number not in _open:
        _open[number] = netCDF4.Dataset(path)
    return _header(_open[number]) if name is None else _open[number].variables[name][index]


if __name__ == "__main__":
    os.environ["HDF5_USE_FILE_LOCKING"] = "FALSE"  # A file that the parent forgot must not stay locked.
    import netCDF4

    serve(_handle)
