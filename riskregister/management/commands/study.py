import time
from argparse import ArgumentParser
from typing import Any

from core import calculations
from core.calculations import State
from core.errors import InputError
from core.management import base
from core.work.progress import Task, is_shown, task
from installations.models import Installation
from reports.selectors import installation_named
from riskregister.processes import simulation_workers
from riskregister.working import work_while
from simulation.studies import selectors, services
from simulation.studies.tables import Studies
from spills.risk.calculations import RISK_INDEXES

BAR_WIDTH = 30  # A released name. The bar now takes the terminal's width.
LOG_EVERY_S = 10  # Where the messages go to a file.
MAX_WORKERS = 64


class Command(base.Command):
    help = "Run an installation's drift study now, on all cores. Ctrl-C keeps what is done; run it again to go on."
    examples = (
        "study --installation Prudence",
        "study --installation Prudence --starts 230 --particles 1000 --step-minutes 15",
        "study --installation Alpha --generated-weather",
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--installation", metavar="NAME", help="default: the only one that has a study")
        parser.add_argument("--starts", metavar="N", help="store this number of start dates in the study first")
        parser.add_argument("--particles", metavar="N", help="store this number of particles for each run first")
        parser.add_argument("--step-minutes", metavar="N", help="store this time step first")
        parser.add_argument("--seed", metavar="N", help="store this seed first")
        parser.add_argument(
            "--generated-weather", action="store_true", help="if there is no study, set one up on generated weather"
        )
        parser.add_argument("--workers", metavar="N", type=int, help="default: one for each core")

    def handle(self, *args: Any, **options: Any) -> None:
        workers = simulation_workers() if options["workers"] is None else options["workers"]
        if not 1 <= workers <= MAX_WORKERS:
            raise InputError(f"--workers takes a number from 1 to {MAX_WORKERS}.")
        name = options["installation"]
        installation = selectors.only_studied() if name is None else installation_named(name)
        texts = {
            each: options[each] for each in ("starts", "particles", "step_minutes", "seed") if options[each] is not None
        }
        if options["generated_weather"] and not selectors.study_of(installation):
            services.start_screening(installation=installation, actor=self.actor, texts=texts)
        else:
            services.change(installation=installation, actor=self.actor, texts=texts)
        services.resume(installation=installation, actor=self.actor)
        if (waiting := selectors.required_progress(installation)).pending:
            for note in Studies().forecast(waiting.study).notes:
                self.say(note)
        started = time.monotonic()
        self._logged_at = started - LOG_EVERY_S
        with task(f"Study of {installation}", unit="runs") as bar:
            work_while(lambda: self._is_pending(installation, bar), workers=workers)
        calculations.refresh(RISK_INDEXES, [installation])
        progress = selectors.required_progress(installation)
        for notice in progress.notices():
            self.say(notice)
        if progress.state is not State.FRESH:
            raise InputError(
                f"The study of {installation} is not complete. Mend what is named above, and run it again."
            )
        self.say(f"{installation}: {progress.runs:,} runs are fresh, after {time.monotonic() - started:.0f} s.")

    def _is_pending(self, installation: Installation, bar: Task) -> bool:
        progress = selectors.required_progress(installation)
        bar.total, bar.done, bar.note = progress.runs, progress.share * progress.runs, progress.time_left
        if progress.pending and not is_shown() and time.monotonic() - self._logged_at >= LOG_EVERY_S:
            self._logged_at = time.monotonic()
            self.say(f"{progress.share:.0%} of {progress.runs:,} runs  {progress.time_left}".rstrip())
        return bool(progress.pending)
