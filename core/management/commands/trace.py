import json
from argparse import ArgumentParser
from collections.abc import Iterator
from typing import Any

from core import calculations, provenance, tables, text
from core.errors import InputError
from core.management import base
from core.models import Result
from core.tables import ResultTable
from core.text import fold, suggestion

BATCH = 1000


class Command(base.Command):
    help = "Say where a result comes from: its method, the results that it used, and their input rows as they were."
    examples = ("trace risk-indexes Goliat", "trace escalation Goliat --rows", "trace --result 12 --format json")

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("calculation", nargs="?", help="such as risk-indexes or escalation")
        parser.add_argument("subject", nargs="?", help="what the result is about, such as an installation's name")
        parser.add_argument("--result", type=int, metavar="N", help="a stored result, by its number")
        parser.add_argument("--rows", action="store_true", help="list the input rows, and not only their counts")
        parser.add_argument("--format", choices=("text", "json"), default="text", help="json always holds the rows")

    def handle(self, *args: Any, result: int | None, rows: bool, format: str, **options: Any) -> None:
        if (result is None) == (options["calculation"] is None):
            raise InputError("Give a calculation and its subject, as in `trace risk-indexes Goliat`, or --result N.")
        chosen = _numbered(result) if result is not None else self._latest(options["calculation"], options["subject"])
        steps = provenance.trace(chosen, self.actor).steps
        described = (self._described(step, with_rows=rows or format == "json") for step in steps)
        if format == "json":
            self.stdout.write(json.dumps(list(described), ensure_ascii=False, indent=1))
            return
        for each in described:
            for line in _lines(each):
                self.stdout.write("  " * each["depth"] + text.printable(line.replace("\n", " ")))

    def _latest(self, name: str, subject: str | None) -> Result:
        known = {each.name: each for each in calculations.calculations()}
        # A result table's name will do, since that is the one that users know.
        of_tables = {each.name: known[each.calculation] for each in tables.tables() if isinstance(each, ResultTable)}
        if (declared := (of_tables | known).get(fold(name).replace("_", "-"))) is None:
            raise InputError(f'There is no calculation "{name}".{suggestion(name, known)} Use: {", ".join(known)}.')
        subjects = list(declared.subjects())
        matching = [each for each in subjects if subject is None or fold(str(each)) == fold(subject)]
        if not matching:
            hint = suggestion(subject or "", [str(each) for each in subjects]) or f" {declared.needs}".rstrip()
            named = f" named {subject}" if subject else ""
            raise InputError(f"{declared.name} has no subject{named}.{hint}")
        if matching[1:]:
            names = ", ".join(map(str, matching[:10])) + (", …" if len(matching) > 10 else "")
            raise InputError(
                f"Several match: {names}. Name one, or give --result N: `riskregister export results` lists them."
            )
        status = calculations.refresh(declared.name, matching)[matching[0].pk]
        if status.latest is None:
            raise InputError(f"There is no result yet: the calculation is {status.state}. {status.error}".strip())
        if not status.fresh:
            self.say(f"This result is out of date: the calculation is {status.state}. {status.error}".strip())
        return status.latest

    def _described(self, step: provenance.Step, *, with_rows: bool) -> dict[str, Any]:
        result, found = step.result, provenance.trace(step.result, self.actor)
        fields = ("calculation", "method_version", "seed", "fingerprint", "audit_position")
        return {
            "result": result.pk,
            "depth": step.depth,
            "subject": step.subject,
            **{name: getattr(result, name) for name in fields},
            "computed_at": result.computed_at.isoformat(timespec="seconds"),
            "used": [each.result.pk for each in found.steps if each.depth == 1],
            "notices": found.notices,
            "tables": [
                {"table": group.name, "count": len(group.pks), "whole_table": group.whole_table}
                | {"rows": list(self._rows(result, group)) if with_rows else []}
                for group in found.groups
            ],
        }

    def _rows(self, result: Result, group: provenance.Group) -> Iterator[dict[str, Any]]:
        for start in range(0, len(group.pks), BATCH):
            for row in provenance.input_rows(result, group.model, group.pks[start : start + BATCH], self.actor):
                yield {
                    "values": row.event.after,
                    "user": row.event.user,
                    "time": row.event.time.isoformat(timespec="seconds"),
                    "reason": row.event.reason,
                    "file": row.source and row.source.name,
                    "sha256": row.source and row.source.sha256,
                }


def _numbered(number: int) -> Result:
    found: Result | None = Result.objects.filter(pk=number).first()
    if found is None:
        raise InputError(f"There is no result {number}. `riskregister export results` lists them.")
    return found


def _lines(step: dict[str, Any]) -> Iterator[str]:
    seed = "" if step["seed"] is None else f", seed {step['seed']}"
    yield "{calculation} of {subject}: result {result}, version {method_version}".format(**step) + seed
    yield "  computed {computed_at} at audit position {audit_position}, fingerprint {fingerprint}".format(**step)
    yield from (f"  Note: {notice}" for notice in step["notices"])
    for table in step["tables"]:
        whole = " (the whole table; some may not count)" if table["whole_table"] else ""
        yield f"  {table['table']}: {table['count']:,} {'row' if table['count'] == 1 else 'rows'}{whole}"
        for row in table["rows"]:
            yield "    " + ", ".join(f"{name}={v}" for name, v in row["values"].items() if v not in (None, ""))
            source = f", from {row['file']} (SHA-256 {row['sha256']})" if row["file"] else ""
            yield f"      by {row['user']} at {row['time']}{source}: {row['reason'] or 'no reason given'}"
