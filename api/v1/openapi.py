"""The OpenAPI document: what ninja derives from the views, with every refusal and each table's own rows added."""

import json
from functools import cache
from typing import Any

from api.v1 import cells
from api.v1.problems import CODES
from api.v1.root import api
from api.v1.schemas import Problem
from core import calculations, tables
from core.limits.responses import API_PREFIX
from core.tables import ModelTable

Json = dict[str, Any]
TAGS = {
    "Catalogue": "Any token may ask these.",
    "Rows": "Every table is read and written the same way.",
    "Loads": "Many rows in one transaction. One bad row of an operator's data refuses them all.",
    "Jobs": "Results are recomputed by workers after each change.",
    "Reports": "The same documents as on the pages.",
    "Background jobs": "Reports, exports, loads and submitting, asked for with the header `Prefer: respond-async`.",
    "Submissions": "The operator prepares, approves and submits; the authority reviews and decides.",
}
_PREFER = {
    "name": "Prefer",
    "in": "header",
    "required": False,
    "schema": {"type": "string"},
    "description": "`respond-async` answers at once, with status 202 and a background job.",
}


def _ref(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


@cache
def document() -> Json:
    """Callers must not change it."""
    found: Json = json.loads(json.dumps(api.get_openapi_schema(path_prefix=API_PREFIX)))
    schemas = found["components"]["schemas"]
    problem = Problem.model_json_schema(ref_template="#/components/schemas/{model}")
    schemas |= problem.pop("$defs") | {"Problem": problem}
    _add_tables(schemas)
    for methods in found["paths"].values():
        for operation in methods.values():
            _complete(operation)
    return found | {
        "servers": [{"url": "/"}],
        "tags": [{"name": name, "description": text} for name, text in TAGS.items()],
        "x-problems": [{"code": code, "status": status, "meaning": text} for code, (status, text) in CODES.items()],
    }


def _complete(operation: Json) -> None:
    for status in operation.pop("x-refusals"):
        operation["responses"][str(status)] = {
            "description": " ".join(f"`{code}`: {text}" for code, (known, text) in CODES.items() if known == status),
            "content": {"application/problem+json": {"schema": _ref("Problem")}},
        }
    operation["security"] = [{"Bearer": [operation["x-scope"]] if operation["x-scope"] else []}]
    if operation.pop("x-background"):
        operation["parameters"].append(_PREFER)
        operation["responses"]["202"] = {
            "description": "With `Prefer: respond-async`: the background job.",
            "content": {"application/json": {"schema": _ref("BackgroundJobDetail")}},
        }
    names: dict[str, list[Any]] = {"table": tables.tables(), "calculation": calculations.calculations()}
    for parameter in operation["parameters"]:
        schema = parameter["schema"]
        if "anyOf" in schema:  # A parameter is left out; it cannot be null.
            schema |= schema.pop("anyOf")[0]
        if parameter["name"] in names:
            schema["enum"] = sorted(str(each.name) for each in names[parameter["name"]])
    if form := operation.get("requestBody", {}).get("content", {}).get("multipart/form-data"):
        form["schema"]["additionalProperties"] = False
        for schema in form["schema"]["properties"].values():
            schema |= schema.pop("anyOf", [{}])[0]


def _add_tables(schemas: Json) -> None:
    declared = sorted(tables.tables(), key=lambda each: each.name)
    rows = {str(each.name): _ref(f"Table.{each.name}") for each in declared}
    schemas |= {f"Table.{each.name}": cells.row_schema(each) for each in declared}
    inputs = {f"Table.{each.name}.input": cells.input_schema(each) for each in declared if each.loadable}
    schemas |= inputs
    # The field "table" says which table's rows an answer holds.
    schemas["RowPage"]["oneOf"] = [
        {"properties": {"table": {"const": name}, "rows": {"items": row}}} for name, row in rows.items()
    ]
    schemas["OneRow"]["oneOf"] = [
        {"properties": {"table": {"const": str(each.name)}, "row": rows[each.name]}}
        for each in declared
        if isinstance(each, ModelTable)
    ]
    schemas["SubmissionDetail"]["properties"]["row"] = rows["submissions"]
    written = {"anyOf": [_ref(name) for name in inputs], "description": "By column name: see `Table.NAME.input`."}
    schemas["NewRow"]["properties"]["row"] = schemas["RowChange"]["properties"]["row"] = written
    schemas["RowLoad"]["properties"]["rows"]["items"] = schemas["RowLoad"]["properties"]["set"] = written
