"""The types that mypy checks are those of the JSON that is really stored."""

import typing
from collections.abc import Mapping, Sequence
from types import NoneType, UnionType
from typing import Any, ForwardRef, Literal, NotRequired, TypedDict, get_args, get_origin

import pytest
from typing_extensions import is_typeddict

from barriers.networks._types import Table
from core.calculations import Calculation, CalculationName, calculation, calculations
from core.models import Result
from core.tables import ResultTable, tables
from tests.upgrade import databases

PLAIN = {str: (str,), int: (int,), float: (int, float), bool: (bool,), NoneType: (NoneType,), None: (NoneType,)}
RECURSIVE = {"Table": Table}  # Types that name themselves.
UNIONS = (typing.Union, UnionType)


def types_of(declared):
    """Of its inputs and output, as the class states them."""
    for kind in type(declared).__mro__:
        for base in vars(kind).get("__orig_bases__", ()):
            if issubclass(get_origin(base) or base, Calculation) and get_args(base):
                return get_args(base)[1:3]
    return Any, Any


def _spelled(kind):
    return kind.__forward_arg__ if isinstance(kind, ForwardRef) else kind


def vague(kind, path, seen=()):
    """Where a type says nothing."""
    if is_typeddict(kind):
        for key, inner in typing.get_type_hints(kind).items() if kind not in seen else ():
            yield from vague(inner, f"{path}.{key}", (*seen, kind))
    elif get_origin(kind) is not Literal and get_args(kind):
        for inner in get_args(kind):
            yield from vague(inner, path, seen)
    elif get_origin(kind) is not Literal and kind is not Ellipsis and _spelled(kind) not in PLAIN | RECURSIVE:
        yield f"{path}: {kind}"


def misfits(value, kind, path):
    kind = RECURSIVE.get(_spelled(kind), kind)
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in UNIONS:
        yield from min((list(misfits(value, each, path)) for each in arguments), key=len)
    elif is_typeddict(kind) and isinstance(value, dict):
        hints = typing.get_type_hints(kind, include_extras=True)
        required = {key for key in kind.__required_keys__ if get_origin(hints[key]) is not NotRequired}
        yield from (f"{path} lacks {key}" for key in required - value.keys())
        yield from (f"{path} has the unknown key {key}" for key in value.keys() - hints.keys())
        for key, inner in typing.get_type_hints(kind).items():
            yield from misfits(value[key], inner, f"{path}.{key}") if key in value else ()
    elif origin in (dict, Mapping) and isinstance(value, dict):
        for key, each in value.items():
            yield from misfits(key, arguments[0], f"a key of {path}")
            yield from misfits(each, arguments[1], f"{path}[]")
    elif origin in (list, Sequence, tuple) and isinstance(value, list):
        is_row = origin is tuple and Ellipsis not in arguments
        if is_row and len(value) != len(arguments):
            yield f"{path} has {len(value)} values, not {len(arguments)}"
        for each, inner in zip(value, arguments if is_row else arguments[:1] * len(value), strict=False):
            yield from misfits(each, inner, f"{path}[]")
    elif value not in arguments if origin is Literal else type(value) not in PLAIN.get(kind, ()):
        yield f"{path} is a {type(value).__name__}, not {kind}"


@pytest.mark.parametrize("declared", calculations(), ids=lambda declared: declared.name)
def test_inputs_and_output_have_exact_types(declared):
    inputs, output = types_of(declared)
    assert [*vague(inputs, "inputs"), *vague(output, "output")] == []
    assert declared.name.__orig_class__ == CalculationName[inputs, output]


def outputs_read_by(reader):
    """A table may serve several calculations."""
    hint = typing.get_type_hints(reader)["result"]
    results = get_args(hint) if get_origin(hint) in UNIONS else [hint]
    return [get_args(each)[1] for each in results if get_args(each)]


def test_a_result_table_reads_the_types_of_its_calculation():
    wrong = []
    for table in (each for each in tables() if isinstance(each, ResultTable)):
        for reader in (table.result_rows, table.result_notices):
            is_own = not reader.__qualname__.startswith("ResultTable.")
            if is_own and types_of(calculation(table.calculation))[1] not in outputs_read_by(reader):
                wrong.append(f"{table.name}: {reader.__qualname__}")
    assert not wrong, "\n".join(wrong)


@pytest.mark.parametrize("release", databases.RELEASES, ids=lambda folder: folder.name)
def test_stored_results_fit_their_types(server, release, tmp_path):
    found = set()
    with databases.copy_of(databases.upgraded(release), tmp_path):
        for result in Result.objects.all():
            inputs, output = types_of(calculation(result.calculation))
            found.update(misfits(result.inputs, inputs, f"{result.calculation}: inputs"))
            found.update(misfits(result.output, output, f"{result.calculation}: output"))
    assert not found, "\n".join(sorted(found))


def test_the_checks_notice_a_vague_or_wrong_type():
    class Run(TypedDict):
        row: tuple[int, str]
        mass_t: float | None
        note: NotRequired[dict[str, Any]]

    assert list(vague(Run, "run")) == ["run.note: typing.Any"]
    assert list(misfits({"row": [1, "a"], "mass_t": 2}, Run, "run")) == []
    assert list(misfits({"row": ["1", "a"], "mass": 2}, Run, "run")) == [
        "run lacks mass_t",
        "run has the unknown key mass",
        "run.row[] is a str, not <class 'int'>",
    ]
