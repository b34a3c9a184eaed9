"""Finding records, tables and pages by what a user types. Records are read as their table's own list reads them."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db import OperationalError, transaction
from django.db.models import Case, F, Func, Q, QuerySet, TextField, Value, When
from psycopg.errors import QueryCanceled

from core.access import Actor
from core.db import fetch
from core.errors import InputError
from core.intake import Choice, Column, Raw, Text
from core.pages.navigation import Entry
from core.tables import ModelTable, Query
from core.tables.columns import lookup_of
from core.text import fold

MIN_CHARACTERS, MAX_CHARACTERS = 2, 200
SHOWN = 5  # Records of each table.
TIME_LIMIT_MS = 5000
_AROUND = 50  # Characters on either side of a match.
_LONGEST_READ = 10_000
NAMED, PARTLY_NAMED, MENTIONED = range(3)


@dataclass(frozen=True)
class Hit:
    pk: int
    label: str  # The record's natural key.
    rank: int
    column: Column | None  # Where the text stands, if that is outside the key.
    excerpt: str


@dataclass(frozen=True)
class Group:
    table: ModelTable
    hits: list[Hit]
    more: bool


def entries_named(entries: Sequence[Entry], text: str) -> list[Entry]:
    """Those whose name holds every word, then those whose description does."""
    words = fold(text.replace("-", " ")).split()

    def holds(*texts: str) -> bool:
        return bool(words) and all(word in fold(" ".join(texts).replace("-", " ")) for word in words)

    named = sorted((each for each in entries if holds(each.title, each.name)), key=lambda each: len(each.title))
    return named + [each for each in entries if each not in named and holds(each.title, each.help)]


def entries_like(entries: Sequence[Entry], text: str) -> list[Entry]:
    """For a slip of the finger."""
    known = {fold(word): each for each in reversed(entries) for word in (*each.title.split(), each.title)}
    return list(dict.fromkeys(known[name] for name in difflib.get_close_matches(fold(text), known, cutoff=0.75)))


def records(tables: Sequence[ModelTable], actor: Actor, text: str) -> list[Group]:
    """In one query, however many tables and rows there are. Records that are called so come first."""
    if not MIN_CHARACTERS <= len(text) <= MAX_CHARACTERS:
        raise InputError(f"Type between {MIN_CHARACTERS} and {MAX_CHARACTERS} characters to find records.")
    first, *others = (_candidates(number, table, actor, text) for number, table in enumerate(tables))
    by_table: dict[int, list[Hit]] = {}
    for number, rank, pk, values in sorted(_in_time(first.union(*others, all=True)), key=lambda row: row[:3]):
        by_table.setdefault(number, []).append(_hit(tables[number], pk, rank, values, text))
    groups = [Group(tables[number], hits[:SHOWN], len(hits) > SHOWN) for number, hits in by_table.items()]
    return sorted(groups, key=lambda each: (each.hits[0].rank, len(each.table.key)))


def _columns(table: ModelTable) -> tuple[list[Column], list[Column]]:
    """Those that name a record, and its other texts."""
    key = [table.column(name) for name in table.key] or list(table.columns[:2])
    return key, [each for each in table.columns if each not in key and isinstance(each.kind, Text | Choice | Raw)]


def _candidates(number: int, table: ModelTable, actor: Actor, text: str) -> QuerySet[Any]:
    key, texts = _columns(table)
    names = [lookup_of(each) for each in key if isinstance(each.kind, Text) and "__" not in lookup_of(each)]
    ranks = [
        When(Q(**{f"{name}__{how}": text}), then=rank)
        for rank, how in ((NAMED, "iexact"), (PARTLY_NAMED, "icontains"))
        for name in names
    ]
    values = Func(
        *(F(lookup_of(each)) for each in key + texts),
        template=f"ARRAY[(%(expressions)s)::varchar({_LONGEST_READ})]",
        arg_joiner=f")::varchar({_LONGEST_READ}), (",
        output_field=ArrayField(TextField()),
    )
    found = table.queryset(actor, Query(search=text)).annotate(search_rank=Case(*ranks, default=MENTIONED))
    # Without an order, the database stops at the first few matches.
    found = found.order_by("search_rank", "pk") if ranks else found.order_by()
    return found.values_list(Value(number), "search_rank", "pk", values)[: SHOWN + 1]


def _in_time(rows: QuerySet[Any]) -> list[Any]:
    try:
        with transaction.atomic():
            # PostgreSQL would compile a plan of this many parts to machine code first, which takes seconds.
            fetch(f"SET LOCAL statement_timeout = {TIME_LIMIT_MS}; SET LOCAL jit = off")
            found = list(rows)
            transaction.set_rollback(True)  # Ends both settings, also inside a longer transaction.
            return found
    except OperationalError as error:
        if not isinstance(error.__cause__, QueryCanceled):
            raise
        raise InputError(
            f"The search of records was stopped after {TIME_LIMIT_MS / 1000:g} seconds. Search in one table's list."
        ) from None


def _hit(table: ModelTable, pk: int, rank: int, values: list[str | None], text: str) -> Hit:
    key, texts = _columns(table)
    label = " / ".join(filter(None, values[: len(key)])) or f"#{pk}"
    for column, value in zip(texts, values[len(key) :], strict=True) if text.lower() not in label.lower() else ():
        if value and (at := value.lower().find(text.lower())) >= 0:
            start, end = max(0, at - _AROUND), at + len(text) + _AROUND
            before, after = "…" if start > 0 else "", "…" if end < len(value) else ""
            return Hit(pk, label, rank, column, before + value[start:end] + after)
    return Hit(pk, label, rank, None, "")
