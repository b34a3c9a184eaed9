"""Give a sheet's cells the types of the declared columns."""

from collections.abc import Mapping, Sequence
from functools import cache
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.errors import InputError
from core.intake import limits
from core.intake.headings import Match, Vocabulary
from core.intake.kinds import Column, DateTime, Integer, Kind, Latitude, Longitude, Number
from core.intake.numerals import proven_marks
from core.intake.sheet import NO_OPTIONS, Parsed, Problem, ReadOptions, Sheet, UndecidedError
from core.intake.text import as_text, quote
from core.intake.units import SAME
from core.intake.values import Context, check_number, read_values
from core.text import suggestion
from core.work import progress

_MISSING = "a value is required"
_TYPO_LIKENESS, _HINT_LIKENESS = 0.82, 0.6


def parse_value(kind: Kind, text: str, options: ReadOptions = NO_OPTIONS) -> object:
    """One typed value, as from a form or the command line; None if it is empty."""
    try:
        (value,) = read_values(kind, [text], Context(options.decimal, options.date_order, usual_decimal="."))
    except UndecidedError as question:
        advice = "Write it without a thousands separator and with a decimal point"
        if not isinstance(kind, Number | Integer):
            advice = "Write it as year-month-day, such as 2024-01-31"
        raise InputError(f"{quote(text)}: {str(question).partition('. ')[0]}. {advice}.") from None
    if isinstance(value, ValueError):
        raise InputError(f"{quote(text)}: {value}")
    return value


def _series(kind: Kind, values: Sequence[object], codes: NDArray[np.intp], index: pd.Index) -> pd.Series:
    if isinstance(kind, DateTime):
        return pd.Series(pd.array(values, dtype="datetime64[us, UTC]").take(codes), index=index)
    dtype = float if isinstance(kind, Number | Latitude | Longitude) else object
    return pd.Series(np.array(values, dtype=dtype)[codes], index=index, dtype=dtype, copy=False)


def _sound_floats(column: Column, cells: pd.Series, context: Context) -> pd.Series | None:
    """The fast path, for a column that is floats already and whose extremes pass."""
    if cells.dtype != np.float64 or not isinstance(column.kind, Number) or (column.required and cells.hasnans):
        return None
    values = cells + 0.0 if context.convert == SAME else cells.map(context.convert)
    try:
        check_number(column.kind, float(values.min()))
        check_number(column.kind, float(values.max()))
    except ValueError:
        return None
    return values


def _parse_column(column: Column, cells: pd.Series, context: Context, problems: list[Problem]) -> pd.Series:
    if (floats := _sound_floats(column, cells, context)) is not None:
        return floats
    positions: dict[object, int] = {}
    codes = np.array([positions.setdefault(cell, len(positions)) for cell in cells.tolist()], dtype=np.intp)
    distinct = list(positions)
    try:
        values = read_values(column.kind, distinct, context)
    except UndecidedError as question:
        row = int(cells.index[np.argmax(codes == positions[question.cell])])
        raise InputError(f"{Problem(row, column.name, as_text(question.cell), str(question))}.") from None
    causes = {
        code: _MISSING if value is None else str(value)
        for code, value in enumerate(values)
        if isinstance(value, ValueError) or (value is None and column.required)
    }
    bad = np.isin(codes, list(causes))
    if len(problems) + int(bad.sum()) > limits.MAX_PROBLEMS:
        code = int(codes[bad][0])
        example = Problem(int(cells.index[bad][0]), column.name, as_text(distinct[code]).strip(), causes[code])
        raise InputError(f"More than {limits.MAX_PROBLEMS:,} cells cannot be read, which is the limit. One: {example}.")
    for row, code in zip(cells.index[bad].tolist(), codes[bad].tolist(), strict=True):
        problems.append(Problem(row, column.name, as_text(distinct[code]).strip(), causes[code]))
        values[code] = None
    return _series(column.kind, values, codes, cells.index)


def _constants(
    vocabulary: Vocabulary, constants: Mapping[str, str], in_file: set[str], options: ReadOptions
) -> dict[str, object]:
    names = list(constants)
    matches = vocabulary.assign(names)
    values = {}
    for position, name in enumerate(names):
        if position not in matches:
            known = ", ".join(column.name for column in vocabulary.columns)
            hint = suggestion(name, (column.name for column in vocabulary.columns))
            raise InputError(f"--set: there is no column {quote(name)}.{hint} The columns are: {known}.")
        column = matches[position].column
        if column.name in in_file:
            raise InputError(f"--set gives {column.name}, but the file has that column too. Keep one of them.")
        if matches[position].convert != SAME:
            raise InputError(f"--set: write the unit after the value, as in {column.name}=VALUE UNIT.")
        try:
            values[column.name] = parse_value(column.kind, constants[name], options)
        except InputError as error:
            raise InputError(f"--set {column.name}: {error}") from None
        if values[column.name] is None and column.required:
            raise InputError(f"--set {column.name}: {_MISSING}.")
    return values


def _point_coordinates(geometry: pd.Series, kind: Kind) -> pd.Series:
    def coordinate(shape: dict[str, Any] | None) -> object:
        if shape and shape["type"] == "MultiPoint" and len(shape["coordinates"]) == 1:
            shape = {"type": "Point", "coordinates": shape["coordinates"][0]}
        if not shape or shape["type"] != "Point" or len(shape["coordinates"]) < 2:
            return None
        return shape["coordinates"][1 if isinstance(kind, Latitude) else 0]

    return pd.Series([coordinate(shape) for shape in geometry], index=geometry.index, dtype=object)


def _check_absent(vocabulary: Vocabulary, absent: list[Column], ignored: list[str], headings: list[str]) -> None:
    if missing := [column for column in absent if column.required]:
        hints = ((column.name, vocabulary.lookalike(column, ignored, _HINT_LIKENESS)) for column in missing)
        named = ", ".join(f"{name} (did you mean {name} by {quote(hint)}?)" if hint else name for name, hint in hints)
        found = ", ".join(map(quote, headings[:15])) + (", …" if len(headings) > 15 else "") or "none"
        columns = "columns" if len(missing) > 1 else "column"
        raise InputError(f"The file lacks the required {columns} {named}. Its headings are: {found}.")
    for column in absent:
        if heading := vocabulary.lookalike(column, ignored, _TYPO_LIKENESS):
            raise InputError(
                f"The heading {quote(heading)} is not known: did you mean {column.name}? "
                "Correct it or, if it is something else, rename or remove it."
            )


def parse_sheet(
    sheet: Sheet,
    columns: Sequence[Column],
    options: ReadOptions = NO_OPTIONS,
    *,
    constants: Mapping[str, str] = MappingProxyType({}),
) -> Parsed:
    """Faults of single cells come back as problems. Faults of the whole file raise InputError."""
    headings, index = [str(heading) for heading in sheet.cells.columns], sheet.cells.index
    vocabulary = Vocabulary(columns, sheet.known)
    matches = vocabulary.assign(headings)
    ignored = [heading for position, heading in enumerate(headings) if position not in matches]
    sources = {match.column.name: (match, sheet.cells.iloc[:, position]) for position, match in matches.items()}
    fixed = _constants(vocabulary, constants, set(sources), options)
    if sheet.geometry is not None:
        for column in columns:
            if isinstance(column.kind, Latitude | Longitude) and column.name not in {*sources, *fixed}:
                sources[column.name] = (Match(column), _point_coordinates(sheet.geometry, column.kind))
    _check_absent(vocabulary, [c for c in columns if c.name not in {*sources, *fixed}], ignored, headings)

    @cache
    def marks_in_file() -> frozenset[str]:
        numeric = [cells for m, cells in sources.values() if isinstance(m.column.kind, Number | Latitude | Longitude)]
        return sheet.proven_decimals.union(*(proven_marks(set(cells)) for cells in numeric if cells.dtype != float))

    values: dict[str, pd.Series] = {}
    problems = [problem for problem in sheet.shifted if problem.row in index]
    notes: list[str] = []
    for column in progress.counted(columns, "Reading values", unit="columns"):
        if column.name in fixed:
            values[column.name] = _series(column.kind, [fixed[column.name]], np.zeros(len(index), np.intp), index)
        elif column.name in sources:
            match, cells = sources[column.name]
            order = options.date_order or match.date_order
            context = Context(options.decimal, order, match.convert, sheet.usual_decimal, marks_in_file)
            values[column.name] = _parse_column(column, cells, context, problems)
            unit = getattr(column.kind, "unit", "") or "plain numbers"
            if match.convert != SAME:
                context.notes.append(f"converted to {unit}")
            elif match.unit_assumed:
                context.notes.append(f"numbers with no unit were taken as {unit}")
            notes += [f"Column {quote(str(cells.name))}: {note}." for note in context.notes]
    problems.sort(key=lambda problem: problem.row or 0)
    return Parsed(pd.DataFrame(values, index=index, copy=False), problems, ignored, notes)
