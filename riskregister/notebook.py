"""The register's tables as pandas DataFrames.

    from riskregister.notebook import table

    table("risk-indexes", installation="Prudence", scenario="all")
    table("accidents", type=["grounding", "fire"], year__gte=2015)

It reads the register that the ``riskregister`` command reads, and needs no server. For one on another machine, use
the API.
"""

import json
import os
import subprocess
import sys
import warnings
from collections.abc import Iterable, Mapping

import pandas as pd

from riskregister_compat._errors import InputError
from riskregister_compat._shadowing import python_path_for_children

__all__ = ["InputError", "Notice", "table"]

_TYPES = dict.fromkeys(("number", "latitude", "longitude"), "float64") | {"integer": "Int64"}


class Notice(UserWarning):
    """What a reader of the rows must know, such as that some rest on assumed values or are missing."""


def table(
    name: str,
    where: Mapping[str, object] | None = None,
    /,
    *,
    fresh: bool = True,
    retired: bool = False,
    home: str | os.PathLike[str] | None = None,
    **more: object,
) -> pd.DataFrame:
    """The rows of ``riskregister export``, at full precision and with each column's type.

    A filter takes a value or a list of values, and ``__gt``, ``__gte``, ``__lt`` or ``__lte`` after a column's name
    compares. ``where`` holds filters too. ``home`` stands in for RISKREGISTER_HOME.

    Raises InputError for a mistyped table or column, and for results that are out of date unless ``fresh`` is false.
    Notices come as warnings, and stand in ``attrs["notices"]`` beside ``attrs["units"]``.
    """
    options = ["--described"]
    if fresh:
        options.append("--fresh")
    if retired:
        options.append("--retired")
    for column, wanted in {**(where or {}), **more}.items():
        values = list(wanted) if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
        if not values:
            raise InputError(f"The filter on {column} has no values. Leave it out to get all rows.")
        options += [f"--where={column}={_text(each)}" for each in values]
    environment = os.environ | {"PYTHONPATH": python_path_for_children()}
    if home:
        environment["RISKREGISTER_HOME"] = os.fspath(home)
    # In a process of its own, because Django refuses queries inside a notebook's event loop.
    done = subprocess.run(
        [sys.executable, "-P", "-m", "riskregister", "export", *options, "--", name],
        env=environment,
        capture_output=True,
        check=False,
    )
    if done.returncode:
        raise InputError(done.stderr.decode(errors="replace").strip().removeprefix("Error: "))
    answer = json.loads(done.stdout)
    columns, rows = answer["columns"], answer["rows"]
    frame = pd.DataFrame({each["name"]: _series([row[each["name"]] for row in rows], each["kind"]) for each in columns})
    frame.attrs = {
        "notices": answer["notices"],
        "units": {each["name"]: each["unit"] for each in columns if each["unit"]},
    }
    for notice in answer["notices"]:
        warnings.warn(notice, Notice, stacklevel=2)
    return frame


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.17e}"  # 1.234 could be read as a thousand and more.
    return "" if value is None else "yes" if value is True else "no" if value is False else str(value)


def _series(cells: list[object], kind: str) -> pd.Series:
    if kind == "boolean":
        return pd.Series([None if each is None else each == "yes" for each in cells], dtype="boolean")
    if kind in ("date", "datetime"):
        return pd.to_datetime(pd.Series(cells, dtype="str"), format="ISO8601", utc=kind == "datetime")
    return pd.Series(cells, dtype=_TYPES.get(kind, "str"))
