"""What the jobs that load a table and a workbook share: a preview, its confirmation, or a load through the API."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any, Generic, NotRequired, TypedDict

from django.db import transaction

from core._background import selectors
from core._background.kinds import Kind, Output, Work
from core._background.running import as_json
from core.files import uploads
from core.files.uploads import R
from core.intake import Problem, ReadOptions
from core.models import BackgroundJob, User
from core.tables import LoadReport, Refused
from core.tables.reporting import RowChange

# A smaller file is loaded in its request, which is quicker than waiting for a turn.
LARGE_FILE_BYTES = 100 * 2**10


class LoadArguments(TypedDict):
    table: str  # Empty for a workbook.
    file_name: str
    reading: dict[str, str | None]  # The fields of ``ReadOptions``.
    keywords: dict[str, Any]  # The loader's other arguments.
    dry_run: bool
    allowed_tables: NotRequired[list[str]]  # Of a token that is limited to some.
    # Only from a page:
    held_as: NotRequired[str]  # The file, which waits between its preview and the confirmation.
    previewed: NotRequired[str]  # What the preview showed, as ``uploads.outcome`` gave it.
    form: NotRequired[dict[str, str]]  # As it was sent, to be shown again.


def load_arguments(table: str, file_name: str, keywords: Mapping[str, Any], *, dry_run: bool) -> LoadArguments:
    others = {name: value for name, value in keywords.items() if name != "options"}
    reading = asdict(keywords.get("options") or ReadOptions())
    return {"table": table, "file_name": file_name, "reading": reading, "keywords": others, "dry_run": dry_run}


def keywords_of(arguments: LoadArguments) -> dict[str, Any]:
    return {"options": ReadOptions(**arguments["reading"]), **arguments["keywords"]}


def title_of(arguments: LoadArguments) -> str:
    verb = "Preview" if arguments["dry_run"] else "Load"
    return f"{verb} of {arguments['file_name']} for {arguments['table'] or 'an installation'}"


def load_report(fields: dict[str, Any]) -> LoadReport:
    """From its JSON."""
    report = LoadReport(**fields)
    report.changes = [RowChange(**each) for each in fields["changes"]]
    report.set_aside = [Problem(**each) for each in fields["set_aside"]]
    return report


class Loading(Kind[LoadArguments], Generic[R]):
    writes = True

    def loader(self, arguments: LoadArguments) -> Callable[..., R]:
        """It takes ``file``, ``actor`` and ``dry_run`` as ``core.tables.load`` does."""
        raise NotImplementedError

    def upload_page(self, arguments: LoadArguments) -> str:
        raise NotImplementedError

    def page_after(self, report: R) -> str:
        """Shows what was stored."""
        raise NotImplementedError

    def report_from(self, fields: dict[str, Any]) -> R:
        raise NotImplementedError

    def refusal_from(self, problems: list[dict[str, Any]]) -> Refused:
        return Refused(Problem(**each) for each in problems)

    def run(self, work: Work, arguments: LoadArguments) -> None:
        loader, keywords, dry_run = self.loader(arguments), keywords_of(arguments), arguments["dry_run"]
        file = uploads.Held(arguments.get("held_as") or work.job.input_name, arguments["file_name"])
        with transaction.atomic():
            if previewed := arguments.get("previewed"):
                report, stored = uploads.confirm_with(
                    loader, file=file, user=work.user, previewed=previewed, arguments=keywords
                )
            else:
                with file.open() as content:
                    report, stored = loader(file=content, actor=work.user, dry_run=dry_run, **keywords), not dry_run
            if stored:
                message, link = f"Stored {report.file}: {report.summary}.", self.page_after(report)
            elif dry_run:
                message, link = f"Preview of {report.file}: {report.summary}. A preview stores nothing.", ""
            else:
                message, link = "Nothing was stored: the register, the file or an option changed after the preview.", ""
            work.finish(Output(message, as_json(report), link=link))

    def result_page(self, job: BackgroundJob) -> str:
        if job.link or "form" not in job.arguments or job.state == BackgroundJob.State.CANCELLED:
            return job.link
        return f"{self.upload_page(job.arguments)}?job={job.pk}"

    def report_of(self, job: BackgroundJob, user: User) -> R:
        """Of a job that has ended. Raises what its load raised."""
        if job.code == "invalid_rows":
            raise self.refusal_from(selectors.output_json(job, user))
        selectors.raise_unless_done(job)
        return self.report_from(selectors.output_json(job, user))
