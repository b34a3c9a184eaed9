"""Columns that the tables of several apps have."""

from typing import Any

from core.intake import Kind, Text
from core.models import Organisation
from core.tables import Field, Reference
from core.tables.services import create_operator

LONG_TEXT = Text(max_length=2000, multiline=True)


def minor(name: str, kind: Kind, help: str, label: str = "", **more: Any) -> Field:
    """A column that may be empty, and that the list page leaves out."""
    return Field(name, kind, required=False, listed=False, help=help, label=label, **more)


def optional_operator(help: str) -> Reference:
    """For a row that is reference data unless it names an operator."""
    operators = {"kind": Organisation.Kind.OPERATOR}
    return Reference("operator", model=Organisation, limit=operators, create=create_operator, required=False, help=help)
