import logging
import os
from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from riskregister.management import daemon

logger = logging.getLogger(__name__)


class Command(daemon.Command):
    help = "Run only the web server, behind a proxy that does TLS. SIGTERM ends it once the open requests are answered."
    examples = ("web --bind 0.0.0.0:8000 --workers 4",)

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--bind", default="127.0.0.1:8000", metavar="HOST:PORT", help="default %(default)s")
        parser.add_argument("--workers", type=daemon.count, default=2, metavar="N", help="processes; default 2")
        parser.add_argument("--threads", type=daemon.count, default=4, metavar="N", help="in each process; default 4")

    def handle(self, *, bind: str, workers: int, threads: int, **options: Any) -> None:
        from riskregister.web import Server

        server = Server(bind, workers=workers, threads=threads)
        for variable in ("RISKREGISTER_SECRET_KEY", "RISKREGISTER_SIGNING_KEY"):
            if not settings.EMBEDDED_DATABASE and not os.environ.get(variable):
                logger.warning("%s is not set, so that key lies in this home. Keep and share the folder.", variable)
        server.run()
