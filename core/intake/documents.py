"""Read JSON, JSON lines and GeoJSON."""

import json
import re
from typing import Any

import numpy as np

from core.errors import InputError
from core.intake import limits
from core.intake.geometry import geometries, to_wgs84
from core.intake.headings import Vocabulary
from core.intake.layout import filled_rows, frame_of_rows, is_filled, lay_out
from core.intake.sheet import ReadOptions, Sheet
from core.intake.text import quote, squash

_NOT_SIGNS = bytes(set(range(256)) - set(b'[]{},"'))
_PIECE_BYTES = 2**20
_GAP = re.compile(r"[\s\x1e]*")


class NotJsonError(InputError):
    """The text does not follow JSON's syntax."""


def _check_shape(data: bytes) -> None:
    """Counted before anything is built, and a piece at a time, so that a refusal takes little memory."""
    plain = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    in_text = depth = objects = containers = commas = 0
    for start in range(0, len(plain), _PIECE_BYTES):
        signs = np.frombuffer(plain[start : start + _PIECE_BYTES].translate(None, _NOT_SIGNS), np.uint8)
        quotes = signs == ord('"')
        signs = signs[(quotes.cumsum(dtype=np.uint8) + in_text) % 2 == 0]
        in_text = (in_text + int(np.count_nonzero(quotes))) % 2
        opens = (signs == ord("[")) | (signs == ord("{"))
        steps = opens.astype(np.int8) - ((signs == ord("]")) | (signs == ord("}")))
        if depth + steps.cumsum(dtype=np.int32).max(initial=0) > limits.MAX_JSON_DEPTH:
            raise InputError(f"The JSON is nested more than {limits.MAX_JSON_DEPTH} levels deep, which is the limit.")
        depth += int(steps.sum())
        objects += int(np.count_nonzero(signs == ord("{")))
        containers += int(np.count_nonzero(opens))
        commas += int(np.count_nonzero(signs == ord(",")))
        limits.check_size(objects // 3, 0)  # A GeoJSON row is three objects.
        for count, limit, what in (
            (containers, limits.MAX_JSON_CONTAINERS, "lists and objects"),
            (commas, limits.MAX_CELLS, "values"),
        ):
            if count > limit:
                raise InputError(f"The JSON has more than {limit:,} {what}, which is the limit. Split it.")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        seen: dict[str, Any] = {}
        for key, value in pairs:
            if seen.setdefault(key, value) != value:
                raise InputError(f"A JSON object has the key {quote(key)} twice, with different values.")
    return found


def json_documents(data: bytes) -> list[Any]:
    """The JSON values in UTF-8 `data`, within the limits of size and nesting."""
    _check_shape(data)
    text, found, position = data.decode(), [], 0
    decoder = json.JSONDecoder(object_pairs_hook=_object, parse_constant=str, strict=False)
    try:
        while (gap := _GAP.match(text, position)) and gap.end() < len(text):
            document, position = decoder.raw_decode(text, gap.end())
            found.append(document)
            limits.check_size(len(found), 0)
    except json.JSONDecodeError as error:
        raise NotJsonError(
            f"The file is not valid JSON: line {error.lineno}, column {error.colno}: {error.msg}."
        ) from None
    except ValueError:
        raise InputError("The JSON holds a number with too many digits.") from None
    return found


def _unwrap(document: dict[str, Any], vocabulary: Vocabulary, wanted: str | None, table: str) -> tuple[str, list[Any]]:
    """The key and the rows of the list that an object wraps; or the object itself as the only row."""
    if document.get("type") == "Feature":
        return "", [document]
    if isinstance(document.get("features"), list):
        return "", document["features"]
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        return "", [document["columns"], *document["data"]]
    lists = {
        key: rows for key, rows in document.items() if isinstance(rows, list) and all(isinstance(r, dict) for r in rows)
    }
    fits = {key: len(vocabulary.recognised(list(rows[0]))) if rows else 0 for key, rows in lists.items()}
    if wanted in lists:
        return wanted, lists[wanted]
    if len(vocabulary.recognised(list(document))) > max(fits.values(), default=-1):
        inner = [value for value in document.values() if isinstance(value, dict)]
        if len(inner) == 1 and not vocabulary.recognised(list(document)):
            return _unwrap(inner[0], vocabulary, wanted, table)
        if not lists or any(lists.values()) or len(vocabulary.recognised(list(document))) > 1:
            return "", [document]
    best = [key for key, fit in fits.items() if fit == max(fits.values())]
    best = [key for key in best if squash(key) == squash(table)] or best
    if len(best) > 1:
        raise InputError(f"The lists {', '.join(map(quote, best[:10]))} fit equally well. Choose one with --sheet.")
    return best[0], lists[best[0]]


def _cell(value: object) -> object:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value


def _crs(document: Any) -> str:
    crs = document.get("crs") if isinstance(document, dict) else None
    if isinstance(crs, dict) and isinstance(properties := crs.get("properties"), dict):
        return str(properties.get("name") or f"EPSG:{properties.get('code')}")
    return str(crs or "CRS84")


def read_json(data: bytes, vocabulary: Vocabulary, options: ReadOptions, table: str) -> Sheet:
    """`data` is UTF-8. Rows are numbered from 1, in the order of the objects."""
    documents = json_documents(data)
    name, items = "", documents
    if len(documents) == 1 and isinstance(documents[0], list):
        items = documents[0]
    elif len(documents) == 1 and isinstance(documents[0], dict):
        name, items = _unwrap(documents[0], vocabulary, options.sheet, table)
    notes = [f"The rows were read from the list {quote(name)}."] if name else []
    limits.check_size(len(items), 0)
    if items and all(isinstance(item, list) for item in items):
        layout = lay_out(filled_rows([_cell(value) for value in item] for item in items), vocabulary, notes)
        rows = list(layout.rows)
        if uneven := next((number for number, cells in rows if len(cells) != len(layout.headings)), None):
            raise InputError(f"Row {uneven} does not have one value for each of the {len(layout.headings)} headings.")
        return Sheet(frame_of_rows(layout.headings, rows), notes=notes, usual_decimal=".")
    records, shapes = {}, {}
    for number, item in enumerate(items, 1):
        if (
            isinstance(item, dict)
            and len({"geometry", "properties"} & item.keys()) + (item.get("type") == "Feature") > 1
        ):
            shapes[number], item = item.get("geometry"), item.get("properties") or {}
        if not isinstance(item, dict | None):
            raise InputError(f'Row {number} is not a JSON object. Expected a list of rows, such as [{{"name": "A"}}].')
        if item is not None and (shapes.get(number) or any(map(is_filled, item.values()))):
            records[number] = item
    # An empty list names no columns, but is a valid table with no rows.
    headings = list({key: None for record in records.values() for key in record})
    headings = headings if records else [column.name for column in vocabulary.columns]
    limits.check_size(len(records), len(headings))
    cells = frame_of_rows(
        headings, [(n, [_cell(record.get(key)) for key in headings]) for n, record in records.items()]
    )
    sheet = Sheet(cells, notes=notes, usual_decimal=".")
    if name:
        sheet.has_siblings = any(each and isinstance(each, list) for key, each in documents[0].items() if key != name)
    if shapes:
        transform = to_wgs84(_crs(documents[0]), notes)
        sheet.geometry = geometries([shapes.get(number) for number in records], cells.index, transform)
    return sheet
