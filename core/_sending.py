"""The values of ``sent_to_authority``: which of a table's rows stand in reports' workbooks and in submissions.

A model declares it, or a table that has no model. Only a class's own declaration counts, never an inherited one.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Sent:
    order: int  # Its sheet's place among those of its kind.
    table: str = ""  # A model names the table that gives its sheet, so that another table of it is not sent as well.
    note: str = ""  # For the list of sheets, such as what is left out.


@dataclass(frozen=True, kw_only=True)
class OfInstallation(Sent):
    """The rows that name the installation."""

    column: str = "installation"
    for_all_if_empty: bool = False  # A row that names no installation applies to each, and is sent too.
    only: Mapping[str, str] = field(default_factory=dict)  # Further columns, each with the value that it must have.
    before_registration: bool = False  # Also in the report of a year in which the register lacked the installation.


@dataclass(frozen=True, kw_only=True)
class InUse(Sent):
    """Shared rows, as far as the installation's sheets name them."""

    column: str
    named_by: tuple[str, ...]  # Columns of the installation's sheets.


class OfOperator(Sent):
    """Every row that the installation's operator sees, so the authorities' rows too."""


class OfSeaArea(Sent):
    """In a sea area's report: the rows that name it."""


class OfShipping(Sent):
    """In a sea area's report: every row."""


Sending = Sent | Literal[False] | None  # None is no answer, and nothing is sent.


def own_answer(declaration: type) -> Sending:
    answer: Sending = vars(declaration).get("sent_to_authority")
    return answer
