from typing import Any

from core import calculations, text
from core.errors import InputError
from core.management import base
from core.work import progress

ADVICE = "Correct those inputs, and run `riskregister recompute` again."


class Command(base.Command):
    help = "Compute whatever is stale, and return when nothing is. It needs no worker, and shares the work with any."
    examples = ("recompute",)

    def handle(self, *args: Any, **options: Any) -> None:
        failed = calculations.recompute(report=None if progress.is_shown() else self._report)
        if failed:
            lines = [f"  {_title(status)}: {status.error or status.state}" for status in failed]
            raise InputError(text.printable("\n".join(["Some calculations failed:", *lines, ADVICE])))
        self.say("Every result is fresh.")

    def _report(self, status: calculations.Status) -> None:
        self.say(f"Computing {_title(status)}" + (f": {status.progress:.0%}" if status.progress else ""))


def _title(status: calculations.Status) -> str:
    return f"{status.calculation.name} of {status.subject}"
