"""A table's cells as JSON: going out, coming in, and as a schema. A number stays a number, and is never guessed at."""

import math
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from core.intake import (
    Boolean,
    Choice,
    Column,
    Date,
    DateTime,
    Integer,
    Latitude,
    Longitude,
    Number,
    Problem,
    Raw,
    Text,
)
from core.intake.text import UNSTORABLE
from core.tables import ModelTable, RecordTable, Row, Table
from core.tables.columns import as_text
from core.text import suggestion
from core.views.cells import unit

Json = dict[str, Any]
_TYPES = {Number: "number", Latitude: "number", Longitude: "number", Integer: "integer", Boolean: "boolean"}
_DAY = r"\d{4}-\d\d-\d\d"
_MOMENTS = {
    Date: ("date", _DAY, "2024-01-31"),
    DateTime: ("date-time", rf"{_DAY}([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?", "2024-01-31T12:00:00Z"),
}


def json_type(column: Column) -> str:
    return next((name for kind, name in _TYPES.items() if isinstance(column.kind, kind)), "string")


def _cell(column: Column, value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or value == "" or value != value:
        return None
    if isinstance(value, dict | list):
        return value
    if json_type(column) == "string":
        return as_text(value)
    if isinstance(value, float | Decimal):
        # JSON has no infinity, and null would pass it off as unknown.
        return float(value) if math.isfinite(value) else str(float(value))
    return value


def row_json(table: Table, row: Row) -> Json:
    found = {"_id": row["_pk"]} if isinstance(table, ModelTable) else {}
    if isinstance(table, RecordTable):
        found["_retired"] = row["_retired"]
    return found | {column.name: _cell(column, row.get(column.name)) for column in table.columns}


def _cause(column: Column, value: Any) -> str:
    match json_type(column):
        case _ if value is None:
            return ""
        case "boolean":
            return "" if isinstance(value, bool) else "must be true or false"
        case "number" | "integer":
            is_number = isinstance(value, int | float) and not isinstance(value, bool)
            return "" if is_number and abs(value) <= 1.7e308 else "must be a finite JSON number, without quotes"
    if not isinstance(value, str):
        return "must be a string"
    if UNSTORABLE.search(value):
        return "holds a character that cannot be stored"
    _, pattern, example = _MOMENTS.get(type(column.kind), ("", "", ""))
    return f"must be written as {example}" if pattern and not re.fullmatch(pattern, value, re.ASCII) else ""


def problems_of(table: Table, columns: Sequence[Column], row: Mapping[str, Any], number: int | None) -> list[Problem]:
    """Unknown names and wrong JSON types. The table's own rules are checked where files and forms are."""
    known = {column.name: column for column in columns}
    problems: list[Problem] = []
    for name, value in row.items():
        if name in known:
            cause = _cause(known[name], value)
        elif name in ("_id", "_retired", *(column.name for column in table.columns)):
            cause = "is only read; leave it out"
        else:
            cause = f"is no column of {table.name}." + (suggestion(name, known) if len(problems) < 10 else "")
        if cause:
            shown = "" if isinstance(value, dict | list) else as_text(value)[:200]
            problems.append(Problem(number, name[:200], shown, cause))
    return problems


def _schema(column: Column) -> Json:
    kind, words = column.kind, column.kind.describe()
    schema: Json = {"type": [json_type(column), "null"], "description": f"{words[0].upper()}{words[1:]}. {column.help}"}
    schema["description"] = schema["description"].strip()
    if unit(column):
        schema["x-unit"] = unit(column)
    if type(kind) in _MOMENTS:
        schema["format"] = _MOMENTS[type(kind)][0]
    if isinstance(kind, Choice):
        schema["enum"] = [*map(str, kind.values), None]
    return schema


def row_schema(table: Table) -> Json:
    """Any cell may be null: a third party's record can lack what a new one needs."""
    properties: Json = {}
    if isinstance(table, ModelTable):
        properties["_id"] = {"type": "integer", "description": "The row's number in addresses."}
    if isinstance(table, RecordTable):
        properties["_retired"] = {"type": "boolean"}
    for column in table.columns:
        properties[column.name] = schema = _schema(column)
        if isinstance(column.kind, Number) and not table.loadable:
            schema |= {"type": ["number", "string", "null"], "pattern": "^-?inf$"}
        elif isinstance(column.kind, Raw) and not table.loadable:
            schema["type"] = ["string", "object", "array", "null"]
    return _object(table, properties) | {"required": list(properties)}


def input_schema(table: Table) -> Json:
    properties = {column.name: _schema(column) for column in table.input_columns}
    for column in table.input_columns:
        if isinstance(kind := column.kind, Number | Integer):
            bounds = {
                "minimum": kind.minimum,
                "maximum": kind.maximum,
                "exclusiveMinimum": getattr(kind, "above", None),
            }
            properties[column.name] |= {name: bound for name, bound in bounds.items() if bound is not None}
        elif isinstance(kind, Text):
            properties[column.name]["maxLength"] = kind.max_length
    return _object(table, properties)


def _object(table: Table, properties: Json) -> Json:
    described = {"title": table.title, "description": table.help}
    return {"type": "object", **described, "properties": properties, "additionalProperties": False}
