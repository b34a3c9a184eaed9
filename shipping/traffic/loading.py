"""Files that hold more than one table: GeoJSON lines, and IWRAP models."""

from dataclasses import replace
from itertools import pairwise
from typing import Any, cast

import numpy as np
import pandas as pd

from core.db import lock_for_transaction
from core.errors import InputError
from core.intake import Problem, Sheet, parse_sheet
from core.intake.encoding import as_utf8
from core.tables import Incoming, Load, RecordTable, Refused, table
from core.text import fold
from riskcalc.shipping.routes.classes import BASE_YEAR
from shipping.traffic import columns, selectors, services
from shipping.traffic.models import RouteLeg, RouteNode

MAX_LEGS_A_FILE = 50_000
_PLACE_DECIMALS = 5  # Vertices within about a metre are one node.


def _store(load: Load, name: str, rows: list[Incoming]) -> None:
    lock_for_transaction(f"table {name}")
    cast(RecordTable, table(name)).store(load, rows)


def _line(number: int | None, shape: Any) -> list[tuple[float, float]]:
    kind = shape and shape["type"]
    lines = (
        [shape["coordinates"]] if kind == "LineString" else shape["coordinates"] if kind == "MultiLineString" else []
    )
    if len(lines) != 1 or not all(abs(y) <= 90 and -180 <= x <= 360 for x, y in lines[0]):
        raise Refused([Problem(number, "geometry", "", "must be one line, in longitude and latitude")])
    places = [_place(y, x) for x, y in lines[0]]
    places = [place for place, before in zip(places, [None, *places], strict=False) if place != before]
    if len(places) < 2:
        raise Refused([Problem(number, "geometry", "", "has no length")])
    return places


def _place(latitude: float, longitude: float) -> tuple[float, float]:
    return round(latitude, _PLACE_DECIMALS), round((longitude + 180) % 360 - 180, _PLACE_DECIMALS)


def load_lines(load: Load, legs: RecordTable, sheet: Sheet) -> None:
    """Every vertex is a node. A line with several parts becomes the legs NAME/1, NAME/2 and so on."""
    optional = [replace(each, required=each.name == "name") for each in legs.file_columns]
    rows = Incoming.from_parsed(load.parse(sheet, optional))
    if problems := [problem for row in rows for problem in row.problems]:
        raise Refused(problems)
    lines = [_line(row.number, shape) for row, shape in zip(rows, cast(pd.Series, sheet.geometry), strict=True)]
    if sum(len(line) - 1 for line in lines) > MAX_LEGS_A_FILE:
        raise InputError(f"The lines have more than {MAX_LEGS_A_FILE:,} straight parts, the limit. Simplify them.")
    stored = RouteNode.objects.filter(retired=False).order_by("-pk").values_list("name", "latitude", "longitude")
    names = {_place(latitude, longitude): name for name, latitude, longitude in stored}
    nodes: dict[tuple[str, tuple[float, float]], Incoming] = {}

    def add(number: int | None, name: str, place: tuple[float, float]) -> None:
        if fold(names.get(place, "")) != fold(name):
            names[place] = name
            nodes[fold(name), place] = Incoming(number, {"name": name, "latitude": place[0], "longitude": place[1]})

    for row, line in zip(rows, lines, strict=True):
        for end, place in (("from_node", line[0]), ("to_node", line[-1])):
            if row.values.get(end):
                add(row.number, row.values[end], place)
    parts, superseded = [], set()
    for row, line in zip(rows, lines, strict=True):
        for place in line:
            add(row.number, names.get(place, f"{place[0]:.5f} {place[1]:.5f}"), place)
        through = [names[place] for place in line]
        through[0], through[-1] = row.values.get("from_node") or through[0], row.values.get("to_node") or through[-1]
        superseded.add(fold(row.values["name"]))
        for index, (start, end) in enumerate(pairwise(through), 1):
            name = f"{row.values['name']}/{index}" if len(line) > 2 else row.values["name"]
            parts.append(Incoming(row.number, row.values | {"name": name, "from_node": start, "to_node": end}))
    _refuse_leftovers(superseded, {fold(part.values["name"]) for part in parts})
    if nodes:
        load.report.notes.append(f"The counts include {len(nodes):,} route nodes, from the lines' vertices.")
        _store(load, "route-nodes", list(nodes.values()))
    legs.store(load, parts)


def _refuse_leftovers(lines: set[str], parts: set[str]) -> None:
    """A line that is drawn again with other vertices would leave old legs beside it, and count its traffic twice."""
    for name in RouteLeg.objects.filter(retired=False).values_list("name", flat=True):
        line, _, index = fold(name).rpartition("/")
        if fold(name) not in parts and (fold(name) in lines or (line in lines and index.isdigit())):
            raise InputError(
                f"The leg {name} is no longer a part of its line. Retire it first, and load the file again."
            )


def note_crossings(load: Load) -> None:
    """Legs that cross with no node there would silently have no crossing collisions."""
    import shapely

    ends = [f"{end}__{axis}" for end in ("from_node", "to_node") for axis in ("longitude", "latitude")]
    legs = [leg for leg in selectors.legs_in_use().values_list("name", *ends) if abs(leg[1] - leg[3]) < 180]
    if not legs:
        return
    lines = np.asarray(shapely.linestrings(np.array([leg[1:] for leg in legs]).reshape(-1, 2, 2)))
    tree = shapely.STRtree(lines)
    for leg, line in zip(legs, lines, strict=True):
        if len(crossed := tree.query(line, predicate="crosses")):
            load.report.notes.append(
                f"Some legs cross with no node in common, such as {leg[0]} and {legs[crossed.min()][0]}. "
                "No crossing collisions are counted there: split both legs at a node."
            )
            return


def is_xml(load: Load) -> bool:
    return load.data[:200].translate(None, b"\0\xef\xbb\xbf\xff\xfe").lstrip().startswith(b"<") and (
        load.report.file.lower().endswith(".xml") or b"<riskmodel" in load.data[:5000].replace(b"\0", b"")
    )


def load_iwrap(load: Load) -> None:
    """The model's waypoints, legs and traffic. Its traffic replaces what those legs had in that year."""
    from riskcalc.shipping.routes import iwrap

    notes = load.report.notes
    try:
        model = iwrap.read(as_utf8(load.data, load.options.encoding, notes).decode())
    except ValueError as error:
        raise InputError(str(error)) from None
    if not model.traffic:
        raise InputError("This IWRAP model has no traffic on its legs.")
    cells = pd.DataFrame(model.traffic).dropna(axis=1, how="all")
    if "year" not in map(fold, load.constants):
        cells["year"] = BASE_YEAR
        notes.append(f"The traffic was stored as that of {BASE_YEAR}. Use --set year= for another year.")
    # The table's own limits hold for an IWRAP file too.
    parsed = parse_sheet(Sheet(cells), columns.TRAFFIC, constants=load.constants)
    if parsed.problems:
        raise Refused(
            replace(
                each,
                row=None,
                cause=f"{each.cause} ({cells['subclass'][each.row or 0]} on {cells['leg'][each.row or 0]})",
            )
            for each in parsed.problems
        )
    notes += [f"Read {len(model.nodes)} nodes, {len(model.legs)} legs and {len(cells)} traffic rows.", *model.notes]
    for name, names, rows in (
        ("route-nodes", ("name", "latitude", "longitude"), model.nodes),
        ("route-legs", ("name", "from_node", "to_node"), model.legs),
    ):
        _store(load, name, [Incoming(None, dict(zip(names, row, strict=True))) for row in rows])
    note_crossings(load)
    # What the file now leaves out must not survive from an earlier edition of it.
    whole = parsed.values.reindex(columns=[each.name for each in columns.TRAFFIC])
    services.store_traffic(load, whole.set_axis(pd.Index([None] * len(whole))), whole_legs=True)
