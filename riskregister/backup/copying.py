"""Moving a table's rows through COPY, a piece at a time."""

import hashlib
import select
from collections.abc import Generator, Iterable
from contextlib import AbstractContextManager
from typing import Any

from django.db import connection

from core.db import fetch
from core.work.progress import Task, task
from riskregister.backup.schema import quoted

PIECE_BYTES = 2**20

# A server's or a role's own settings must neither round or respell a value, nor cut a long copy short.
_SETTINGS = {
    "datestyle": "ISO, YMD",
    "intervalstyle": "postgres",
    "timezone": "UTC",
    "extra_float_digits": "3",
    "bytea_output": "hex",
    "row_security": "off",
    "synchronize_seqscans": "off",
    "statement_timeout": "0",
    "idle_in_transaction_session_timeout": "0",
    "transaction_timeout": "0",  # From PostgreSQL 17.
}


def fix_settings() -> None:
    """Until the transaction ends."""
    fetch(
        "SELECT set_config(name, value, true) FROM unnest(%s::text[], %s::text[]) AS wanted(name, value)"
        " WHERE current_setting(name, true) IS NOT NULL",
        [list(_SETTINGS), list(_SETTINGS.values())],
    )


class Tally:
    """The size, checksum and lines of what has passed through."""

    def __init__(self) -> None:
        self.size_bytes, self.lines, self._digest = 0, 0, hashlib.sha256()

    def count(self, piece: bytes) -> bytes:
        self.size_bytes += len(piece)
        self.lines += piece.count(b"\n")
        self._digest.update(piece)
        return piece

    @property
    def sha256(self) -> str:
        return self._digest.hexdigest()


def rows_out(table: str, columns: list[str]) -> Generator[bytes, None, None]:
    with connection.cursor() as cursor, connection.wrap_database_errors:
        with cursor.copy(f"COPY {_target(table, columns)} TO STDOUT") as copy:
            piece = bytearray()
            for row in copy:
                piece += row
                if len(piece) >= PIECE_BYTES:
                    yield bytes(piece)
                    piece.clear()
        yield bytes(piece)


def rows_in(table: str, columns: list[str], pieces: Iterable[bytes]) -> int:
    """Returns the number of rows. The pieces travel as COPY data, so the server never reads them as SQL."""
    with connection.cursor() as cursor, connection.wrap_database_errors:
        with cursor.copy(f"COPY {_target(table, columns)} FROM STDIN") as copy:
            for piece in pieces:
                copy.write(piece)
                _drain(connection.connection.pgconn)
        return int(cursor.rowcount)


def _drain(link: Any) -> None:
    """Else libpq keeps in memory all that the server has not taken yet."""
    while link.flush():
        if select.select([link.socket], [link.socket], [])[0]:
            link.consume_input()


def _target(table: str, columns: list[str]) -> str:
    return f"{quoted(table)} ({', '.join(map(quoted, columns))})"


def progress(title: str, total: int | None = None) -> AbstractContextManager[Task]:
    return task(title, total, unit="B")
