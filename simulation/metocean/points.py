"""Point series from tables: NORA3, NDBC, and plain ones in any format that `core.intake` reads. Needs no database."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.errors import InputError
from core.intake import Column, DateTime, Latitude, Longitude, Number, ReadOptions, Sheet, parse_sheet, read_sheet
from core.intake.encoding import as_utf8
from core.intake.headings import Vocabulary
from core.intake.text import as_text, normalise, squash
from riskcalc.metocean.coverage import distance_km
from riskcalc.metocean.joining import SAME_PLACE_KM
from riskcalc.metocean.series import Series
from riskcalc.metocean.vectors import FASTEST_M_S, VARIABLES, WIND_HEIGHT_M, components, height_notices, to_10_m

SHOWN_PROBLEMS = 20
_ALIASES = {
    "wind_speed": "wspd ws ff",
    "wind_from": "wdir wd wind_direction wind_dir wind_from_direction wind_direction_from",
    "wind_towards": "wind_to wind_to_direction wind_direction_to wind_direction_towards",
    "wind_east": "eastward_wind wind_u u_wind u10 uwnd",
    "wind_north": "northward_wind wind_v v_wind v10 vwnd",
    "current_speed": "cspd sea_water_speed",
    "current_from": "current_from_direction current_direction_from",
    "current_towards": "cdir current_direction current_dir current_to current_to_direction current_direction_to "
    "current_direction_towards sea_water_velocity_to_direction",
    "current_east": "eastward_sea_water_velocity eastward_current current_u u_current water_u uo",
    "current_north": "northward_sea_water_velocity northward_current current_v v_current water_v vo",
}
_BARE = {"speed": "speed", "direction": "direction", "dir": "direction", "u": "u", "v": "v", "east": "u", "north": "v"}
_TIME_PARTS = ("year", "month", "day", "hour", "minute")
_BLANKS = {"mm", "nan", "na", "n/a", "#n/a", "#nv", "#i/t", "null", "none", "-", "--"}
_CODE = re.compile(r"-?(9{3,}([.,][09]*)?|3276[78]([.,]0*)?|[\d.,]+e\+?[1-3]\d)")
_SHORT_CODE = re.compile(r"-?99([.,][09]*)?")
_HEIGHT = re.compile(r"[\s_,]*(?:at|@)?[\s_]*(\(\s*)?(\d+(?:[.,]\d+)?)\s?m(?![a-z/]|[ _]s\b)(?(1)\s*\))", re.IGNORECASE)
_SPELLINGS = (
    (r"(?<![a-z])kts?\b", "kn"),
    (r"\b(deg(?:rees)?) ?t(?:rue)?\b", r"\1"),
    (r"(?<=[\s_(\[-])(c?m)[ _-]?s(?=[)\]]?$)", r"\1/s"),
    (r"(?<=[\s_(\[-])km[ _-]?h(?=[)\]]?$)", "km/h"),
)
_NDBC = re.compile(r'\s*"?#?\s*YY(?:YY)?"?([\s,;])[\s"]*MM\W+DD\W+hh\b')


def _columns() -> list[Column]:
    columns = [Column("time", DateTime(), aliases=("date", "datetime", "timestamp", "valid_time"))]
    for name, aliases in _ALIASES.items():
        variable, part = name.split("_")
        most = FASTEST_M_S[variable]
        kind = Number("m/s", 0 if part == "speed" else -most, most)
        if part in ("from", "towards"):
            kind = Number("deg", -180, 360)
        columns.append(Column(name, kind, required=False, aliases=tuple(aliases.split())))
    waves = ("hs", "wvht", "swh", "hm0", "vhm0", "significant_wave_height")
    return [
        *columns,
        Column("wave_height_m", Number("m", 0, 35), required=False, aliases=waves),
        Column("latitude", Latitude(), required=False, aliases=("lat",)),
        Column("longitude", Longitude(), required=False, aliases=("lon", "long")),
    ]


COLUMNS = _columns()


@dataclass
class PointFile:
    series: Series
    position: tuple[float, float] | None
    notices: dict[str, list[str]]  # By variable: what a reader of results must know.
    notes: list[str] = field(default_factory=list)  # How the file was read.
    has_siblings: bool = False  # The file holds other tables too.

    @property
    def variables(self) -> list[str]:
        return [variable for variable in VARIABLES if len(self.series.known(variable)[0])]


def read_points(data: bytes, name: str, options: Mapping[str, str], answers: ReadOptions) -> PointFile:
    """`options`: `height_m`, `latitude`, `longitude`, and `variable` for headings such as a bare "speed"."""
    if data.startswith(b"GRIB"):
        raise InputError("The file is GRIB, which cannot be read. Convert it to NetCDF, or download it as that.")
    comments = ""
    if not data.startswith((b"PK", b"\xd0\xcf", b"\x1f\x8b", b"%PDF", b"\x89PNG", b"\xff\xd8")):
        text = as_utf8(data, answers.encoding, []).decode()
        comments = text[:5000]
        if match := _NDBC.match(text):
            data, answers = _from_ndbc(text, match[1]), ReadOptions()
    sheet = read_sheet(data, name, COLUMNS, answers, also=(*_BARE, *_TIME_PARTS), name="metocean")
    if sheet.cells.empty:
        raise InputError(f"{name} has headings but no rows.")
    _join_time(sheet)
    height_m = _choose_headings(sheet, options)
    _blank_codes(sheet)
    parsed = parse_sheet(sheet, COLUMNS, answers)
    if problems := parsed.problems:
        lines = [f"  {problem}" for problem in problems[:SHOWN_PROBLEMS]]
        noun = "problems" if len(problems) > 1 else "problem"
        raise InputError("\n".join([f"{name} has {len(problems):,} {noun}.", *lines]))
    values = parsed.values
    wind, current = (_vectors(values, variable) for variable in VARIABLES)
    if wind is None and current is None:
        raise InputError(
            f"{name} has no wind and no current. Beside time, it needs wind_speed and wind_direction, "
            "current_speed and current_direction, or wind_east and wind_north and the like. "
            f"Unused: {', '.join(parsed.ignored[:15]) or 'none'}."
        )
    times_s = (values["time"] - pd.Timestamp(0, tz="UTC")).dt.total_seconds().round().to_numpy()
    waves = values["wave_height_m"].to_numpy() if "wave_height_m" in values else None
    wind = None if wind is None else wind * to_10_m(WIND_HEIGHT_M if height_m is None else height_m)
    found = PointFile(
        Series.of(times_s, wind=wind, current=current, waves=waves),
        _position(values, comments, options),
        {"wind": height_notices(height_m), "current": []},
        sheet.notes + parsed.notes,
        sheet.has_siblings,
    )
    if not found.variables:
        raise InputError(f"{name} has no row with a wind or a current.")
    for variable, column, sense in (
        ("wind", "wind_from", "comes from"),
        ("current", "current_towards", "sets towards"),
    ):
        if column in values:
            found.notes.append(f"The direction was read as where the {variable} {sense}, clockwise from north.")
    if parsed.ignored:
        found.notes.append(f"Columns that are not used: {', '.join(parsed.ignored[:30])}.")
    return found


def _from_ndbc(text: str, separator: str) -> bytes:
    """NDBC's standard meteorological file as a plain table, line for line."""
    rows = [
        line.replace('"', "").lstrip("# ").split(separator if separator in ",;" else None) for line in text.splitlines()
    ]
    header = next(row for row in rows if any(row))
    clock = 5 if header[4:5] == ["mm"] else 4
    units = {"WSPD": "m/s", "WVHT": "m"}
    wanted = [place for place, heading in enumerate(header) if heading in ("WDIR", "WD", *units)]
    lines = []
    for number, row in enumerate(rows, 1):
        if row is header or not any(row) or row == header:
            lines.append("")
        elif row[0] == "yr":
            units |= {heading: unit for heading, unit in zip(header, row, strict=False) if heading in units}
            lines.append("")
        elif len(row) != len(header):
            raise InputError(f"Row {number} has {len(row)} values, but there are {len(header)} headings.")
        else:
            year = f"19{row[0]}" if len(row[0]) == 2 else row[0]
            stamp = _stamp([year, *row[1:clock]])
            lines.append("\t".join([stamp, *(row[place].replace(",", ".") for place in wanted)]))
    headings = (f"{header[place]} ({units.get(header[place], 'deg')})" for place in wanted)
    lines[rows.index(header)] = "\t".join(["time", *headings])
    return "\n".join(lines).encode()


def _stamp(parts: list[str]) -> str:
    return "{}-{:0>2}-{:0>2} {:0>2}:{:0>2}".format(*parts, "0")


def _join_time(sheet: Sheet) -> None:
    """One time column, from a date and a clock or from year, month, day and hour."""
    cells = sheet.cells
    if cells.columns.has_duplicates:
        return
    by_name = {re.sub("_(utc|gmt)$", "", normalise(heading)): heading for heading in cells.columns}
    if {"date", "time"} <= by_name.keys():
        used = [by_name["date"], by_name["time"]]
        joined = [f"{as_text(day)} {as_text(clock)}" for day, clock in cells[used].to_numpy()]
    elif set(_TIME_PARTS[:4]) <= by_name.keys() and not {"date", "time"} & by_name.keys():
        used = [by_name[part] for part in _TIME_PARTS if part in by_name]
        joined = [_stamp([as_text(cell).strip() for cell in row]) for row in cells[used].to_numpy()]
    else:
        return
    sheet.cells = cells.drop(columns=used).assign(time=pd.Series(joined, index=cells.index, dtype=object))


def _choose_headings(sheet: Sheet, options: Mapping[str, str]) -> float | None:
    """Keep the wind nearest to 10 m, under headings that `COLUMNS` know. Returns its height, if that is stated."""
    vocabulary, headings, heights = Vocabulary(COLUMNS), [], {}
    for place, written in enumerate(sheet.cells.columns):
        heading = written
        for pattern, plain in _SPELLINGS:
            heading = re.sub(pattern, plain, heading, flags=re.IGNORECASE)
        stem = re.split(r"[\s_(\[]", heading.lower())[0]
        if stem in _BARE and squash(heading)[len(stem) :] in (
            "",
            "ms",
            "ms1",
            "cms",
            "kn",
            "knots",
            "deg",
            "degrees",
            "kmh",
        ):
            if not options.get("variable"):
                raise InputError(
                    f'The heading "{written}" could be wind or current. Rename it, '
                    "or give --set variable=wind or variable=current."
                )
            heading = f"{options['variable']}_{_BARE[stem]}{heading[len(stem) :]}"
        if stated := _HEIGHT.search(heading):
            plain = heading[: stated.start()] + heading[stated.end() :]
            if (match := vocabulary.match(plain)) and match.column.name.startswith("wind"):
                heading, heights[place] = plain, float(stated[2].replace(",", "."))
        elif squash(heading).startswith(("u10", "v10")) and (match := vocabulary.match(heading)) and not match.fault:
            heights[place] = WIND_HEIGHT_M
        headings.append(heading)
    asked_m = float(options["height_m"]) if options.get("height_m") else None
    height_m = min(heights.values(), key=lambda each: abs(each - (asked_m or WIND_HEIGHT_M)), default=asked_m)
    if asked_m not in (None, height_m):
        raise InputError(f"height_m is {asked_m:g}, but the file's nearest wind is at {height_m:g} m.")
    kept = [place for place in range(len(headings)) if heights.get(place, height_m) == height_m]
    sheet.cells = sheet.cells.iloc[:, kept].set_axis([headings[place] for place in kept], axis=1)
    sheet.known = frozenset(heading for heading in headings if not vocabulary.match(heading))
    return height_m


def _blank_codes(sheet: Sheet) -> None:
    """Before any unit is converted. 99 is a real direction, and a real speed in cm/s or km/h."""
    count = 0
    for place, match in Vocabulary(COLUMNS).assign(list(sheet.cells.columns)).items():
        if isinstance(kind := match.column.kind, Number):
            cells = sheet.cells.iloc[:, place]
            short = kind.unit != "deg" and match.convert.factor > 0.3
            texts = {cell: as_text(cell).strip().lower() for cell in set(cells)}
            codes = [
                cell
                for cell, text in texts.items()
                if text in _BLANKS or _CODE.fullmatch(text) or (short and _SHORT_CODE.fullmatch(text))
            ]
            count += int(cells.isin(codes).sum())
            sheet.cells.isetitem(place, cells.mask(cells.isin(codes), np.nan if cells.dtype == float else ""))
    if count:
        sheet.notes.append(f"Codes such as 99, 999 and MM were read as missing: {count:,}.")


def _vectors(values: pd.DataFrame, variable: str) -> NDArray[np.float64] | None:
    parts = {name.split("_")[1]: values[name].to_numpy() for name in values if name.startswith(f"{variable}_")}
    if {"east", "north"} <= parts.keys():
        return np.column_stack([parts["east"], parts["north"]])
    if "speed" in parts and (sense := next((name for name in ("from", "towards") if name in parts), None)):
        # A calm has no direction, and is no gap.
        return components(parts["speed"], np.where(parts["speed"] == 0, 0, parts[sense]), coming_from=sense == "from")
    if parts:
        raise InputError(
            f"The {variable} needs a speed and a direction, or an east and a north part. "
            f"The file has only: {', '.join(f'{variable}_{part}' for part in parts)}."
        )
    return None


def _position(values: pd.DataFrame, comments: str, options: Mapping[str, str]) -> tuple[float, float] | None:
    if "latitude" in values and "longitude" in values and len(places := values[["latitude", "longitude"]].dropna()):
        first, *others = places.drop_duplicates().to_numpy().tolist()
        if any(distance_km(first, other) > SAME_PLACE_KM for other in others):
            raise InputError("The rows are from several positions. A series holds one place.")
        stated: tuple[float, float] | None = (first[0], first[1])
    else:
        # NORA3 gives the positions of its wind and of its waves in comments.
        found = re.findall(r"(?im)^\W*#(.*?)LONGITUDE:\s*(-?\d+\.?\d*)\W+LATITUDE:\s*(-?\d+\.?\d*)", comments)
        found.sort(key=lambda line: "wind" not in line[0].lower())
        stated = (float(found[0][2]), float(found[0][1])) if found else None
    if ("latitude" in options) != ("longitude" in options):
        raise InputError("Give both latitude and longitude, or neither.")
    return (float(options["latitude"]), float(options["longitude"])) if "latitude" in options else stated
