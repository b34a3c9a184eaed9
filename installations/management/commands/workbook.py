from argparse import ArgumentParser
from typing import Any

from core.errors import InputError
from core.intake import ReadOptions
from core.management import base
from core.management.commands import load
from installations.workbook import selectors
from installations.workbook.loading import load_workbook


class Command(base.Command):
    help = (
        "Write or load one workbook for a whole installation. It has a sheet per table, and loads in one step: "
        "a fault in any sheet stores nothing."
    )
    examples = (
        "workbook template -o alpha.xlsx",
        "workbook load alpha.xlsx --dry-run",
        'workbook load alpha.xlsx --reason "2026 review"',
        "workbook export Prudence -o prudence.xlsx",
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "action", choices=("template", "load", "export"), help="write a blank one, load one, or write one filled in"
        )
        parser.add_argument("subject", nargs="?", metavar="FILE|INSTALLATION", help="what to load or to export")
        base.add_output_argument(parser)
        load.add_report_arguments(parser)
        load.add_value_arguments(parser.add_argument_group("when the file cannot decide"))

    def handle(self, *, action: str, subject: str | None, output: str | None, **options: Any) -> None:
        example = next(each for each in self.examples if action in each)
        if bool(subject) == (action == "template") or bool(output) == (action == "load"):
            raise InputError(f"Write it like this: riskregister {example}")
        if action == "load":
            self._load(str(subject), options)
            return
        from installations.workbook import writing

        installation = selectors.installation_named(subject, self.actor) if subject else None
        data = writing.export(installation, self.actor) if installation else writing.template(self.actor)
        with base.output_file(output) as file:
            file.write(data)
        if output != "-":
            self.say(f"Wrote {output}. Its first sheet says how to fill it in and load it.")

    def _load(self, name: str, options: dict[str, Any]) -> None:
        reading = ReadOptions(decimal=options["decimal"], date_order=options["date_order"])
        with load.opened(name) as file, load.problems_listed(options):
            report = load_workbook(
                file=file, actor=self.actor, options=reading, dry_run=options["dry_run"], reason=options["reason"]
            )
        load.print_report(self, report, options)
