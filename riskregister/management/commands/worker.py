import logging
import os
import sys
from argparse import ArgumentParser
from typing import Any

from celery import signals

from riskregister.celery import QUEUES, app
from riskregister.management import daemon
from riskregister.processes import simulation_workers
from riskregister.server import DEFAULT_WORKERS

logger = logging.getLogger("riskregister.process")


class Command(daemon.Command):
    help = "Run only a worker. Any number may run, on any machines. SIGTERM ends it once its current tasks are done."
    examples = ("worker --queue default", "worker --queue background", "worker --queue simulation --concurrency 8")

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--queue",
            action="append",
            choices=QUEUES,
            help="default is for edits and mail; background for reports, submitting, large loads and exports; "
            "simulation for studies and scheduled reports; all if left out",
        )
        parser.add_argument(
            "--concurrency",
            type=daemon.count,
            metavar="N",
            help=f"processes; {DEFAULT_WORKERS}, or with the simulation queue one for each core",
        )

    def handle(self, *, queue: list[str] | None, concurrency: int | None, **options: Any) -> None:
        queues = sorted(set(queue or QUEUES))
        processes = concurrency or (simulation_workers() if "simulation" in queues else DEFAULT_WORKERS)

        def say_ready(**_: Any) -> None:
            logger.info("Working on %s with %s processes", " and ".join(queues), processes)

        signals.worker_ready.connect(say_ready)
        worker = app.Worker(
            queues=queues,
            concurrency=processes,
            hostname=f"{'+'.join(queues)}-{os.getpid()}@{os.uname().nodename}",
            quiet=True,
            redirect_stdouts=False,
            without_mingle=True,
            without_gossip=True,
            without_heartbeat=True,
        )
        # Celery announces its shutdown there, in a line that is not of the log's form.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        worker.start()
        logger.info("Stopped")
        if worker.exitcode:
            sys.exit(worker.exitcode)
