import sys
from argparse import ArgumentParser
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

from django.utils import timezone

from core.errors import InputError
from core.management import base
from core.models import Organisation
from core.text import fold, suggestion
from core.work import progress
from installations.models import Installation, SeaArea
from reports import selectors, services, sheets
from reports.annual.period import check_year, position_named
from reports.annual.services import Report, annual_report
from shipping.parameters.models import ShippingScenario
from shipping.risk import baseline
from shipping.risk.selectors import named
from simulation.coastal.models import CoastalStudy

# The options that each kind takes.
KINDS = {
    "summary": ("installation", "year"),
    "annual": ("installation", "operator", "year", "as_of"),
    "sea-area": ("area", "scenario"),
    "coastal": ("study",),
    "authority": ("authority", "year"),
}


@dataclass(frozen=True)
class Output:
    what: str
    pdf: Callable[[], bytes]
    workbook: Callable[[], bytes]


class Command(base.Command):
    help = "Write a report as a PDF, or its tables as a workbook. Stale results are computed first."
    examples = (
        "report summary --installation Prudence -o prudence.pdf",
        "report annual --installation Prudence -o annual.pdf --workbook annual.xlsx",
        'report annual --operator "Prudence Operator" --year 2025 --as-of now -o annual.pdf',
        "report sea-area --area Kattegat --scenario 2036 -o kattegat.xlsx",
        'report coastal --study "Strait of Gibraltar" -o gibraltar.pdf',
        "report authority --year 2025 -o overview.pdf",
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("kind", metavar="KIND", help=f"the kind of report: {', '.join(KINDS)}")
        add("--installation", metavar="NAME", help="default: the only one, or all that have scenarios")
        add("--operator", metavar="NAME", help="for annual: all its installations")
        add("--year", metavar="Y", type=int, help="for annual and authority; default: the present year, to date")
        add("--as-of", metavar="DATE", help='for annual: the register on this date, or "now"; default: the year\'s end')
        add("--area", metavar="NAME", help="for sea-area; default: all waters")
        add("--scenario", metavar="NAME", help="for sea-area: a shipping scenario; default: the baseline")
        add("--study", metavar="NAME", help="for coastal; default: the only coastal study")
        add("--authority", metavar="NAME", help="for authority; default: the only one")
        add("--workbook", metavar="FILE", help="also write the tables here; -o FILE.xlsx writes only them")
        base.add_output_argument(parser, required=True)

    def handle(self, *args: Any, **options: Any) -> None:
        kind = _checked_kind(options)
        output, extra = options["output"], options["workbook"]
        if "-" in (output, extra) and sys.stdout.isatty():
            raise InputError("A report cannot be shown in the terminal. Redirect it, or give -o a file name.")
        if extra and Path(extra).resolve() == Path(output).resolve():
            raise InputError("-o and --workbook name the same file.")
        report: Output = getattr(self, f"_{kind.replace('-', '_')}")(options)
        wanted = {output: report.workbook if output.lower().endswith(".xlsx") else report.pdf}
        wanted |= {extra: report.workbook} if extra else {}
        with progress.task(f"Writing {report.what}"), ExitStack() as stack:
            files = {name: stack.enter_context(base.output_file(name)) for name in wanted}
            for name, data in wanted.items():
                files[name].write(data())
        self.say(f"Wrote {report.what} to {' and '.join('standard output' if n == '-' else n for n in wanted)}.")

    def _summary(self, options: dict[str, Any]) -> Output:
        if (year := options["year"]) not in (None, timezone.now().year):
            raise InputError(f"A summary shows the register as it is now, so it cannot cover {year}. Leave out --year.")
        installations, covered = _installations(options["installation"])
        return Output(
            f"the summary of {covered}",
            partial(services.summaries_pdf, installations=installations),
            partial(sheets.summaries_workbook, installations=installations),
        )

    def _annual(self, options: dict[str, Any]) -> Output:
        year, as_of = _year(options), options["as_of"]
        write = partial(annual_report, year=year, position=None if as_of is None else position_named(as_of))
        if options["operator"] is None:
            installations, covered = _installations(options["installation"])
            return _of_report(f"the {year} annual report of {covered}", partial(write, installations=installations))
        if options["installation"] is not None:
            raise InputError("Give --installation or --operator, not both.")
        operator = _organisation(options["operator"], Organisation.Kind.OPERATOR)
        return _of_report(f"the {year} annual report of {operator}", partial(write, operator=operator))

    def _authority(self, options: dict[str, Any]) -> Output:
        from reports.overview.report import authority_overview

        year, authority = _year(options), _organisation(options["authority"], Organisation.Kind.AUTHORITY)
        write = partial(authority_overview, authority=authority, year=year)
        return _of_report(f"the {year} overview of {authority}", write)

    def _sea_area(self, options: dict[str, Any]) -> Output:
        baseline.ensure()
        area_name, scenario_name = options["area"], options["scenario"]
        area = None if area_name is None else named(SeaArea, area_name, "sea area")
        scenario = None if scenario_name is None else named(ShippingScenario, scenario_name, "shipping scenario")
        return Output(
            f"the report on {area or 'all waters'}",
            partial(services.sea_area_pdf, actor=self.actor, area=area, scenario=scenario),
            partial(sheets.sea_area_workbook, actor=self.actor, area=area, scenario=scenario),
        )

    def _coastal(self, options: dict[str, Any]) -> Output:
        study = selectors.one_of(CoastalStudy.objects.active(), options["study"], "coastal study", "--study")
        return Output(
            f"the report on {study}",
            partial(services.coastal_pdf, study=study),
            partial(sheets.coastal_workbook, actor=self.actor, study=study),
        )


def _checked_kind(options: dict[str, Any]) -> str:
    kind = fold(options["kind"]).replace("_", "-").replace(" ", "-")
    if kind not in KINDS:
        hint = suggestion(options["kind"], KINDS)
        raise InputError(f'There is no report "{options["kind"]}".{hint} Available: {", ".join(KINDS)}.')
    for name in (name for names in KINDS.values() for name in names):
        if name not in KINDS[kind] and options[name] is not None:
            takes = ", ".join(f"--{each}" for each in KINDS[kind])
            raise InputError(f"The {kind} report takes no --{name}. It takes {takes}.".replace("_", "-"))
    return kind


def _of_report(what: str, write: Callable[[], Report]) -> Output:
    once = cache(write)
    return Output(what, lambda: once().pdf, lambda: once().workbook)


def _year(options: dict[str, Any]) -> int:
    year: int = timezone.now().year if options["year"] is None else options["year"]
    check_year(year)
    return year


def _installations(name: str | None) -> tuple[list[Installation], str]:
    found = selectors.default_installations() if name is None else [selectors.installation_named(name)]
    return found, found[0].name if len(found) == 1 else f"{len(found)} installations"


def _organisation(name: str | None, kind: str) -> Organisation:
    found: Organisation = selectors.one_of(Organisation.objects.filter(kind=kind), name, str(kind), f"--{kind}")
    return found
