from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.utils import timezone

from barriers.escalation.calculations import ESCALATION
from core import calculations, text
from core.errors import InputError
from core.management import base
from core.work import progress
from installations.models import Installation, SeaArea
from reports.annual.services import annual_report
from reports.services import coastal_pdf, sea_area_pdf, summary_pdf
from reports.submissions.selectors import bundle_of
from riskregister import startup
from riskregister.demo import CASES, INSTALLATION_CASES, baltic, criteria, gibraltar, goliat, prudence, schedules
from riskregister.demo.accounts import ensure_accounts
from riskregister.demo.case import Case, first_called, load_case
from riskregister.demo.computing import compute_in_worker
from riskregister.demo.submission import BUNDLE, ensure_submission
from riskregister.server import DEFAULT_PORT, serve
from shipping.parameters.selectors import baseline
from simulation.coastal.models import CoastalStudy
from simulation.coastal.selectors import RISK as COASTAL_RISK
from simulation.studies.selectors import study_of
from spills.risk.calculations import RISK_INDEXES
from spills.risk.notices import notices


class Command(base.Command):
    help = "Load and compute the worked cases, write their reports, and serve. Repeating it overwrites no record."
    examples = ("demo", "demo --no-serve", "demo --port 8080", "demo --data downloads")

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--no-serve", action="store_true", help="end once the reports are written")
        parser.add_argument("--data", metavar="DIR", help="also load the HELCOM files in this folder or below it")
        parser.add_argument(
            "--port", type=int, default=DEFAULT_PORT, metavar="N", help="default %(default)s; 0 takes any free port"
        )

    def handle(self, *args: Any, no_serve: bool, port: int, data: str | None, **options: Any) -> None:
        found = {} if data is None else baltic.helcom_files(Path(data))
        for case in progress.counted(CASES, "Loading the worked cases", unit="cases"):
            self.say("\n".join(load_case(case, self.actor)))
        for path, table in found.items():
            self.say(baltic.load_helcom(path, table, self.actor))
        accounts = ensure_accounts(self.actor)
        for case in (*criteria.cases(), *schedules.cases()):
            self.say("\n".join(load_case(case, self.actor)))
        self.say("Computing in a Celery worker.")
        if failed := compute_in_worker():
            lines = [f"  {status.calculation.name} of {status.subject}: {status.error}" for status in failed]
            raise InputError(text.printable("\n".join(["Some calculations failed:", *lines])))
        with progress.task("Writing the reports"):
            for case in INSTALLATION_CASES:
                self._write_report(case)
            self._write_sea_area_report(baltic.CASE)
            if (study := first_called(CoastalStudy, gibraltar.NAME)) and calculations.status(COASTAL_RISK, study):
                self._save(gibraltar.CASE, coastal_pdf(study=study))
            self._write_bundle()
        self.say(goliat.TRY_THE_CHAIN)
        self.stdout.write("Sign in with one of these names and passwords:")
        for account in accounts:
            password = account.password or "(has a password of its own)"
            self.stdout.write(
                f"  {account.user.username:<14} {password if account.user.is_active else '(switched off)'}"
            )
        self.stdout.flush()
        if not no_serve:
            serve(port)

    def _write_report(self, case: Case) -> None:
        installation = first_called(Installation, case.installation)
        status = installation and calculations.status(RISK_INDEXES, installation)
        if not (status or (installation and calculations.status(ESCALATION, installation))):
            self.say(f"{case.installation} is retired or has nothing to assess, so it gets no report.")
            return
        if study := study_of(installation):
            self.say(
                f"{installation}: the drift study has {study.starts:,} start dates, {study.particles:,} particles and "
                f"{study.step_minutes:g}-minute steps. `riskregister study --help` shows how to run it at full size."
            )
        for notice in notices(status.latest) if status and status.latest else ():
            self.say(f"{installation}: {notice}")
        self._save(case, summary_pdf(installation=installation))
        if case is prudence.CASE:
            annual = annual_report(installations=[installation], year=timezone.now().year)
            self._save(replace(case, report="prudence-annual.pdf"), annual.pdf)

    def _write_sea_area_report(self, case: Case) -> None:
        area = first_called(SeaArea, case.installation)
        if area is None or area.retired or baseline() is None:
            self.say(f"{case.installation} is retired or has nothing to assess, so it gets no report.")
            return
        self.say(f"{area}: the route net is illustrative, so its collision figures only show the method.")
        self._save(case, sea_area_pdf(actor=self.actor, area=area))

    def _write_bundle(self) -> None:
        try:
            sent = ensure_submission()
        except InputError as error:
            self.say(f"The demo has no submission. {error}")
            return
        self._save(replace(goliat.CASE, report=BUNDLE), bundle_of(sent), kind="Bundle")
        self.say(f"{sent} went to {sent.authority}. `riskregister verify BUNDLE` checks its bundle with no database.")

    def _save(self, case: Case, data: bytes, kind: str = "Report") -> None:
        path = startup.current_home().path / "reports" / case.report
        path.parent.mkdir(exist_ok=True)
        with base.output_file(str(path)) as file:
            file.write(data)
        with progress.aside():
            self.stdout.write(f"{kind}: {path}")
