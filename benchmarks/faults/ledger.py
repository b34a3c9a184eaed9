"""What the clients sent and were told. It is kept outside the database, which is judged against it."""

import csv
import hashlib
import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

Row = dict[str, str]
FIRST = "first"  # The mark of a record that nobody has written yet.


class Outcome(StrEnum):
    ACKNOWLEDGED = "acknowledged"  # It must be stored.
    REFUSED = "refused"  # The client was told that nothing was stored, so it must not be.
    UNKNOWN = "unknown"  # No answer came, or one that said to check. It is stored whole or not at all.


class Key(NamedTuple):
    table: str
    installation: str
    code: str = ""


@dataclass
class Edit:
    """Each edit writes a mark of its own as the description, and notes the mark that its form showed."""

    key: Key
    mark: str
    replaces: str
    values: Row
    outcome: Outcome = Outcome.UNKNOWN


@dataclass
class Load:
    """A file of scenarios, whose descriptions all hold its mark. It changes the shared rows and adds its own."""

    mark: str
    shared: list[Row]
    own: list[Row]
    outcome: Outcome = Outcome.UNKNOWN

    @property
    def content(self) -> bytes:
        return as_csv([*self.shared, *self.own])

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


class Answer(NamedTuple):
    request: str
    status: int
    text: str  # Kept only for a server error.


@dataclass
class Ledger:
    edits: list[Edit] = field(default_factory=list)
    loads: list[Load] = field(default_factory=list)
    reports: list[str] = field(default_factory=list)  # The schedules whose "Run now" was acknowledged.
    mails: list[str] = field(default_factory=list)  # A phrase of each mail that is due.
    answers: list[Answer] = field(default_factory=list)


def as_csv(rows: Sequence[Row]) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()
