import json
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import Any, BinaryIO

from core import tables
from core.calculations import one_reading
from core.db import snapshot
from core.errors import InputError
from core.management import base
from core.tables import Query, ResultTable, Row, Table, empty, exports
from core.tables.listings import QuerysetRows
from core.work import progress

_COMPARISONS = {"=": "", ">=": "__gte", "<=": "__lte", ">": "__gt", "<": "__lt"}


def condition(text: str) -> tuple[str, str]:
    match = re.fullmatch(r"([^<>=]+)(<>|=<|=>|>=|<=|=|>|<)(.*)", text, re.DOTALL)
    if not match:
        raise ArgumentTypeError(f'"{text}" is not COLUMN=VALUE. Put a comparison in quotes, as in "year>=2015"')
    column, sign, value = match[1].strip(), match[2], match[3]
    # A column's name ignores punctuation, so "type!=fire" would give the very rows that it means to leave out.
    if sign not in _COMPARISONS or column.endswith(("!", "~", "^")):
        raise ArgumentTypeError(f'"{text}" has no comparison that is known. Use one of: {" ".join(_COMPARISONS)}')
    return column + _COMPARISONS[sign], value


class Command(base.Command):
    help = "Write a table, in a stable order and at full precision. Stale results that are quick are recomputed first."
    examples = (
        "export risk-indexes --where installation=Prudence --where scenario=all --fresh",
        'export accidents --where type=grounding --where "year>=2015" -o groundings.geojson',
        "export scenarios -o scenarios.xlsx",
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("table", metavar="TABLE", help="`riskregister tables` lists them")
        parser.add_argument(
            "--where",
            action="append",
            default=[],
            type=condition,
            metavar="COLUMN=VALUE",
            help="also >=, <=, > and <; a column given twice with = matches either value",
        )
        parser.add_argument("--format", choices=list(exports.FORMATS), help="default: FILE's ending, else csv")
        parser.add_argument("--retired", action="store_true", help="include retired records")
        parser.add_argument("--fresh", action="store_true", help="write nothing and fail unless every result is fresh")
        parser.add_argument(
            "--described", action="store_true", help="write a JSON object of the columns' kinds, the rows and notices"
        )
        base.add_output_argument(parser)

    def handle(self, *args: Any, fresh: bool = False, described: bool = False, **options: Any) -> None:
        output = options["output"]
        table = tables.table(options["table"])
        query = Query.parse(table, options["where"], retired=options["retired"])
        format_ = self._format(options["format"], output, described=described)
        on_screen = output in (None, "-") and sys.stdout.isatty()
        if format_ == "xlsx" and on_screen:
            raise InputError("A workbook cannot be shown in a terminal. Give -o FILE.")
        table.refresh(self.actor, query)
        insist = fresh and isinstance(table, ResultTable)
        with one_reading() if insist else snapshot(), base.output_file(output) as out:
            if isinstance(table, ResultTable) and insist:
                self._require_fresh(table, query)
            found, tally = table.rows(self.actor, query), _Tally(query)
            total = found.count() if progress.is_shown() and isinstance(found, QuerysetRows) else None
            with nullcontext(progress.Task("")) if on_screen else progress.task("Exporting", total, unit="rows") as bar:
                if described:
                    out.write(b'{"rows": ')
                exports.write_rows(table.export_columns(query), tally.of(found, bar), format_, out, title=table.name)
            notices = table.notices(self.actor, query)
            if bar.done:
                notices += tally.notices()
            elif query.filters or not notices:
                notices += empty.why_empty(table, self.actor, query)
            if described:
                _describe(table, query, notices, out)
        for notice in notices:
            self.say(notice)

    def _format(self, chosen: str | None, output: str | None, *, described: bool) -> str:
        ending = Path(output or "").suffix.lower().removeprefix(".")
        if described and chosen not in (None, "json"):
            raise InputError("--described writes JSON. Leave out --format.")
        if chosen or described or ending in exports.FORMATS:
            return chosen or ("json" if described else ending)
        if ending not in ("", "txt"):
            self.say(f"{output} will hold CSV, whatever its ending. The formats are: {', '.join(exports.FORMATS)}.")
        return "csv"

    def _require_fresh(self, table: ResultTable, query: Query) -> None:
        if table.adds_other_results:
            table.rows(self.actor, query).count()  # Which results those are shows only as the rows are made.
        if not table.is_fresh(self.actor, query):
            advice = "`riskregister recompute` computes what is left."
            raise InputError("\n".join(["Not all results are fresh.", *table.notices(self.actor, query), advice]))


class _Tally:
    """Where a filter has several values, one that is mistyped leaves no empty export to show it."""

    def __init__(self, query: Query) -> None:
        self.watched: list[tuple[tables.Filter, set[object]]] = [
            (each, set()) for each in query.filters if each.operator == "eq" and each.values[1:]
        ]

    def of(self, rows: Iterable[Row], bar: progress.Task) -> Iterator[Row]:
        for row in rows:
            bar.done += 1
            for each, seen in self.watched:
                seen.add(row.get(each.column.name))
            yield row

    def notices(self) -> list[str]:
        return [
            f'No row has the {each.column.name} "{value}".'
            for each, seen in self.watched
            for value in empty.unmatched(each, seen)
        ]


def _describe(table: Table, query: Query, notices: list[str], out: BinaryIO) -> None:
    columns = [
        {"name": each.name, "kind": type(each.kind).__name__.lower(), "unit": getattr(each.kind, "unit", "")}
        for each in table.export_columns(query)
    ]
    out.write(f', "columns": {json.dumps(columns)}, "notices": {json.dumps(notices)}}}\n'.encode())
