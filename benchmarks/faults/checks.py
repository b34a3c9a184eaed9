"""The invariants. Each takes plain values and yields what is wrong with them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise, zip_longest
from typing import Any

from benchmarks.faults.ledger import FIRST, Answer, Edit, Key, Load, Outcome, Row
from benchmarks.faults.mailbox import Mail

Stored = Mapping[Key, Mapping[str, Any]]  # Each record's columns, and as "source" the SHA-256 of its file.


def _holds(record: Mapping[str, Any], values: Row) -> bool:
    return all(
        float(text) == record[name] if isinstance(record[name], int | float) else text == record[name]
        for name, text in values.items()
    )


def lineage(edits: Sequence[Edit], mark: str) -> list[Edit]:
    """The edit that wrote this mark, the one whose work its author saw, and so on back."""
    by_mark, found = {edit.mark: edit for edit in edits}, []
    while mark in by_mark:
        found.append(by_mark.pop(mark))
        mark = found[-1].replaces
    return found


def edits_kept(edits: Sequence[Edit], stored: Stored) -> Iterator[str]:
    """An edit that was lost, or overwritten by someone who had not seen it, is missing from its record's lineage."""
    for key in dict.fromkeys(edit.key for edit in edits):
        if key not in stored:
            yield f"{key} is gone."
            continue
        mine, mark = [edit for edit in edits if edit.key == key], stored[key]["description"]
        line = lineage(mine, mark)
        if not (_holds(stored[key], line[0].values) if line else mark == FIRST):
            yield f"{key} holds values that no client sent."
        marks = {edit.mark for edit in line}
        for edit in mine:
            if edit.outcome is Outcome.ACKNOWLEDGED and edit.mark not in marks:
                yield f"The acknowledged {edit.mark} of {key} was lost or silently overwritten."
            if edit.outcome is Outcome.REFUSED and edit.mark in marks:
                yield f"The refused {edit.mark} of {key} was stored."


def _key(row: Row) -> Key:
    return Key("scenarios", row["installation"], row["code"])


def stored_loads(loads: Sequence[Load], stored: Stored) -> list[Load]:
    """Those that left any row."""
    marks = {record["description"] for record in stored.values()}
    return [load for load in loads if load.mark in marks]


def loads_whole(loads: Sequence[Load], stored: Stored, files: Sequence[tuple[str, bytes | None]]) -> Iterator[str]:
    """``files`` has the checksum and the content of each source file on record."""
    present = stored_loads(loads, stored)
    for load in loads:
        kept = [content for sha256, content in files if sha256 == load.sha256]
        if load not in present:
            if load.outcome is Outcome.ACKNOWLEDGED:
                yield f"The acknowledged {load.mark} was lost."
            if kept:
                yield f"{load.mark} is half stored: its source file is there without its rows."
            continue
        if load.outcome is Outcome.REFUSED:
            yield f"The refused {load.mark} was stored."
        rows = load.own + load.shared * (load is present[-1])
        whole = [
            row for row in rows if _key(row) in stored and _holds(stored[_key(row)], row | {"source": load.sha256})
        ]
        if len(whole) != len(rows):
            yield f"{load.mark} is half stored: {len(whole)} of {len(rows)} rows."
        if kept != [load.content]:
            yield f"{load.mark} does not have exactly one source file, with the bytes that were sent."


def answers_clear(answers: Iterable[Answer]) -> Iterator[str]:
    for request, status, text in answers:
        tells_writer = request.startswith("GET") or "stored" in text
        if status >= 500 and not (status == 503 and tells_writer and "Traceback" not in text):
            yield f"{request} got a bare {status}."


def results_once(results: Iterable[tuple[str, int, str]]) -> Iterator[str]:
    """Takes calculation, subject and fingerprint, oldest first. Only an undone edit may repeat a result."""
    for earlier, later in pairwise(sorted(results, key=lambda result: result[:2])):
        if earlier == later:
            yield f"{later[0]} of subject {later[1]} was stored twice for the same inputs."


def mail_once(expected: Sequence[str], address: str, received: Sequence[Mail]) -> Iterator[str]:
    """``expected`` has a phrase of each mail that was asked for. No other may have come."""
    others = list(received)
    for phrase, due in Counter(expected).items():
        its = [mail for mail in received if mail.to == address and phrase in mail.body]
        others = [mail for mail in others if mail not in its]
        if len(its) != due:
            yield f"The mail with <{phrase}> came {len(its)} times, and {due} was due."
    for mail in others:
        yield f"A mail that nobody expected went to {mail.to}: {mail.body.splitlines()[0]}"


def same_results(found: Mapping[str, list[Any]], clean: Mapping[str, list[Any]]) -> Iterator[str]:
    """Exactly: the same inputs give the same bits, in whatever order and however often their parts ran."""
    for table in sorted({*found, *clean}):
        pairs = zip_longest(found.get(table, []), clean.get(table, []))
        if differing := [pair for pair in pairs if pair[0] != pair[1]]:
            ours, theirs = differing[0]
            yield f"{table} differs from a clean recomputation in {len(differing)} rows, first: {ours} and {theirs}."


def run_twice(lines: Iterable[str]) -> set[str]:
    """The tasks of which one and the same message ran more than once, from lines of a task's name and id."""
    return {line.split()[0] for line, count in Counter(lines).items() if count > 1}
