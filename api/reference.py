"""The OpenAPI document, arranged for a page. The server draws it, so the page needs no script."""

from typing import Any

Json = dict[str, Any]
_PER_TABLE = "Table."  # These schemas are left to each table's own page of columns.
_BOUNDS = {"minimum": "at least {:,}", "maximum": "at most {:,}", "maxLength": "up to {:,} characters"}


def outline(document: Json) -> Json:
    schemas = document["components"]["schemas"]
    groups = {tag["name"]: {**tag, "operations": []} for tag in document["tags"]}
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            groups[operation["tags"][0]]["operations"].append(_operation(path, method, operation, schemas))
    return {
        "description": document["info"]["description"],
        "groups": list(groups.values()),
        "objects": {name: _fields(each) for name, each in sorted(schemas.items()) if not name.startswith(_PER_TABLE)},
        "problems": document["x-problems"],
    }


def _operation(path: str, method: str, operation: Json, schemas: Json) -> Json:
    inputs = [
        {"name": each["name"], "place": each["in"], "required": each["required"]}
        | {"values": _words(each["schema"]), "help": each.get("description", "")}
        for each in operation["parameters"]
    ]
    for media_type, body in operation.get("requestBody", {}).get("content", {}).items():
        place = "JSON" if media_type == "application/json" else "form"
        inputs += [each | {"place": place} for each in _fields(schemas.get(_name(body["schema"]), body["schema"]))]
    answers = [
        {"status": status, "what": ", ".join(each.get("content", ())) or each["description"]}
        | {"object": _name(each.get("content", {}).get("application/json", {}).get("schema", {}))}
        for status, each in operation["responses"].items()
        if status < "400"
    ]
    return operation | {
        "method": method.upper(),
        "path": path,
        "scope": operation["x-scope"],
        "inputs": inputs,
        "answers": answers,
        "refusals": [status for status in operation["responses"] if status >= "400"],
    }


def _fields(schema: Json) -> list[Json]:
    return [
        {"name": name, "required": name in schema.get("required", ())}
        | {"values": _words(each), "help": each.get("description", "")}
        for name, each in schema.get("properties", {}).items()
    ]


def _name(schema: Json) -> str:
    return str(schema.get("$ref", "").rpartition("/")[2])


def _words(schema: Json) -> str:
    """What a value may be."""
    if name := _name(schema):
        return name
    options = schema.get("anyOf", ())
    if options:
        return "object" if _name(options[0]).startswith(_PER_TABLE) else " or ".join(map(_words, options))
    if 0 < len(schema.get("enum", ())) <= 10:
        return ", ".join(f'"{each}"' for each in schema["enum"])
    kind = "file" if schema.get("format") == "binary" else schema.get("format") or schema.get("type", "any")
    if kind == "array":
        return f"list of {_words(schema['items'])}"
    bounds = [words.format(schema[key]) for key, words in _BOUNDS.items() if key in schema]
    default = [f"default {str(schema['default']).lower()}"] if schema.get("default") else []
    return ", ".join([kind, *bounds, *default])
