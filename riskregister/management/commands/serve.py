from argparse import ArgumentParser
from typing import Any

from core.management import base
from riskregister.server import DEFAULT_PORT, serve


class Command(base.Command):
    help = "Run the web server, the workers and the scheduler. They listen on loopback only; Ctrl-C ends them."
    examples = ("serve", "serve --port 8080")
    requires_system_checks = "__all__"
    shows_progress = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--port", type=int, default=DEFAULT_PORT, metavar="N", help="default %(default)s; 0 takes any free port"
        )

    def handle(self, *args: Any, port: int, **options: Any) -> None:
        serve(port)
