from argparse import ArgumentParser
from typing import Any

from core.errors import InputError
from core.management import base
from reports.selectors import installation_named
from reports.submissions import selectors
from reports.submissions.models import Submission


class Command(base.Command):
    help = "Write a submission's signed bundle, or its signed PDF, exactly as it was submitted."
    examples = ("bundle 1 -o goliat.zip", "bundle --installation Goliat -o goliat.zip", "bundle 1 --pdf -o goliat.pdf")

    def add_arguments(self, parser: ArgumentParser) -> None:
        which = parser.add_mutually_exclusive_group(required=True)
        which.add_argument("number", nargs="?", type=int, help="as `riskregister export submissions` gives it")
        which.add_argument("--installation", metavar="NAME", help="take the one that it submitted last")
        parser.add_argument("--pdf", action="store_true", help="write only the signed PDF")
        base.add_output_argument(parser, required=True)

    def handle(self, *args: Any, number: int | None, installation: str, pdf: bool, output: str, **options: Any) -> None:
        submission = self._latest(installation) if number is None else selectors.numbered(self.actor, number)
        data = selectors.pdf_of(submission) if pdf else selectors.bundle_of(submission)
        with base.output_file(output) as file:
            file.write(data)
        self.say(f"{submission}, to {submission.authority}: {submission.get_state_display().lower()}.")

    def _latest(self, name: str) -> Submission:
        installation = installation_named(name)
        sent = Submission.objects.filter(installation=installation, submitted_at__isnull=False)
        found: Submission | None = sent.order_by("submitted_at").last()
        if found is None:
            raise InputError(f"Nothing has been submitted for {installation}. See `riskregister submission --help`.")
        return found
