import logging
from typing import Any

from celery import signals

from riskregister.celery import app
from riskregister.management import daemon

logger = logging.getLogger("riskregister.process")


class Command(daemon.Command):
    help = "Run only the scheduler, which wakes the workers for periodic tasks. It has no state, so two are harmless."
    examples = ("scheduler",)

    def handle(self, **options: Any) -> None:
        def say_ready(**_: Any) -> None:
            logger.info("Scheduling")

        signals.beat_init.connect(say_ready)
        app.Beat(quiet=True, redirect_stdouts=False).run()
        logger.info("Stopped")
