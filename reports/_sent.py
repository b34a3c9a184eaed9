"""The tables that are declared as sent to the authority."""

from typing import TypeVar

from core._sending import Sent, own_answer
from core.tables import ModelTable, Table, tables

S = TypeVar("S", bound=Sent)


def how_sent(table: Table) -> Sent | None:
    if isinstance(table, ModelTable):
        answer = own_answer(table.model)
        return answer if answer and answer.table == table.name else None
    return own_answer(type(table)) or None


def sent_tables(kind: type[S]) -> dict[str, S]:
    """By name, in the order of their sheets."""
    found = {table.name: sent for table in tables() if isinstance(sent := how_sent(table), kind)}
    return dict(sorted(found.items(), key=lambda each: (each[1].order, each[0])))
