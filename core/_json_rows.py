"""Rows of fixed length in the inputs and outputs of calculations."""

from typing import TypeVarTuple, cast

_Cells = TypeVarTuple("_Cells")


def json_row(*cells: *_Cells) -> tuple[*_Cells]:
    """A list, as JSON gives a row back, so that a new row equals a stored one.

    Its type is a tuple, because only that can give each cell a type of its own.
    """
    return cast("tuple[*_Cells]", list(cells))
