from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from barriers.networks import selectors
from barriers.networks.models import Network
from core.errors import InputError
from core.management import base
from core.text import suggestion
from riskcalc import networks


class Command(base.Command):
    help = "Write a Bayesian network as a BIF, XDSL, NET or XMLBIF file, without its evidence."
    examples = ("network alarm -o alarm.xdsl", "network alarm --format net --at-version 2")

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME", help="as `riskregister export networks` lists it")
        parser.add_argument("--format", choices=list(networks.FORMATS), help="default: FILE's ending, else bif")
        parser.add_argument("--at-version", type=int, metavar="N", help="default: the current version")
        base.add_output_argument(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        name, visible = options["name"], Network.objects.restrict(self.actor)
        network = visible.filter(name__iexact=name.strip()).first()
        if network is None:
            hint = suggestion(name, visible.values_list("name", flat=True))
            raise InputError(f'There is no network "{name}".{hint or " `riskregister export networks` lists them."}')
        ending = Path(options["output"] or "").suffix.lower().removeprefix(".")
        ending = "xmlbif" if ending in ("xml", "bifxml") else ending
        format_ = options["format"] or (ending if ending in networks.FORMATS else "bif")
        data = selectors.export_file(selectors.version_of(network, options["at_version"]), format_)
        with base.output_file(options["output"]) as out:
            out.write(data)
