import sys
from argparse import ArgumentParser
from typing import Any

from core.errors import InputError
from core.management import base
from reports.selectors import installation_named
from simulation.studies import grids, selectors
from simulation.studies.summary import Summary
from spills.scenarios.models import TOTAL


class Command(base.Command):
    help = "Write a drift study's grids of oiling probability and arrival time."
    examples = ("grids --installation Prudence -o prudence.nc", "grids --scenario S10 --response yes -o s10.geojson")

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--installation", metavar="NAME", help="default: the only one that has a study")
        parser.add_argument("--scenario", metavar="CODE", default=TOTAL, help="default: all, weighted by frequency")
        parser.add_argument("--response", type=str.lower, choices=("no", "yes"), default="no", help="default: no")
        parser.add_argument(
            "--format", type=str.lower, choices=list(grids.FORMATS), help="default: by the file's ending"
        )
        base.add_output_argument(parser, required=True)

    def handle(self, *args: Any, **options: Any) -> None:
        name, output, code = options["installation"], options["output"], options["scenario"]
        kind = options["format"] or ("geojson" if output.lower().endswith("json") else "netcdf")
        if kind == "netcdf" and output == "-" and sys.stdout.isatty():
            raise InputError("NetCDF cannot be shown in the terminal. Give -o a file name.")
        progress = selectors.required_progress(selectors.only_studied() if name is None else installation_named(name))
        summary = Summary(progress, "" if code.lower() == TOTAL else code, options["response"] == "yes")
        data = grids.FORMATS[kind][0](summary.figures, summary.notices)
        with base.output_file(output) as file:
            file.write(data)
        for notice in summary.notices:
            self.say(notice)
