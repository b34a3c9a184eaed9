"""What the long-running commands of a deployment share."""

import logging
import os
from argparse import ArgumentTypeError
from typing import Any

from django.db import connections

from core.management import base

MAX_PROCESSES = 256


class Command(base.Command):
    shows_progress = False

    def execute(self, *args: Any, **options: Any) -> Any:
        connections.close_all()  # A connection must not be inherited by forked processes.
        os.environ["CELERY_SKIP_CHECKS"] = "1"  # They would import every page into each worker.
        own = logging.getLogger("riskregister.process")
        if "RISKREGISTER_LOG_LEVEL" not in os.environ:
            own.setLevel(logging.INFO)
        return super().execute(*args, **options)


def count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and 1 <= int(text) <= MAX_PROCESSES):
        raise ArgumentTypeError(f"give a number from 1 to {MAX_PROCESSES}")
    return int(text)
