"""A register with a row in every table, a review under way, a draft, and a signed-in client for each person."""

import re
import uuid
from datetime import timedelta
from unittest import mock

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from api.models import Scope, Token
from api.services import create_token, revoke_token
from core import calculations
from core.models import Message
from reports.pdf import html_to_pdf
from reports.review import services as review
from reports.schedules import services as schedules
from reports.schedules.models import ReportSchedule, ScheduledReport
from reports.submissions import services as submissions
from reports.submissions.models import Submission
from tests.factories import load_text, make_installation, make_organisation, make_user
from tests.pages.rows.costs import with_design_option
from tests.pages.support import SCENARIO_HEADER, SECRET, fill_register

OWNED = SECRET  # In every text of the owner.
UNSENT = "Okapi"  # In what the owner has not submitted: drafts, their steps, and later edits of the register.
RIVAL = "Walrus"  # In every text of the other operator.


def _plain_pdf(html, **options):
    """A real PDF with each word of the report once. The full layout takes many seconds."""
    words = dict.fromkeys(re.findall(r"[A-Za-z]{3,20}", re.sub(r"(?s)<style.*?</style>|<[^>]*>", " ", html)))
    return html_to_pdf(f"<title>Report</title><p>{' '.join(words)}</p>", **options)


def _tokens(user):
    def create(name, scopes=Scope.values):
        return create_token(user=user, actor=user, name=f"{user} {name}", scopes=scopes, days=1)

    made = {"full": create("full"), "read-only": create("read-only", [Scope.READ]), "revoked": create("revoked")}
    revoke_token(number=made["revoked"][0].pk, actor=user)
    with mock.patch.object(timezone, "now", return_value=timezone.now() - timedelta(days=2)):
        made["expired"] = create("expired")
    Token.objects.filter(user=user).update(last_used_at=timezone.now() + timedelta(days=1))  # So that use is no write.
    return {name: secret for name, (_, secret) in made.items()}


class World:
    """`users` is by the names in `people`. `submitted` is revision 2, which answers `thread` on `earlier`."""

    def __init__(self):
        vars(self).update(vars(with_design_option(fill_register())))
        self.rival = make_organisation("Walrus Oil")
        self.authority = make_organisation("Sea Authority", "authority")
        self.other_authority = make_organisation("Coast Authority", "authority")
        self.users = {
            "viewer": make_user("viewer", self.operator, "zebra-viewer"),
            "editor": self.editor,
            "approver": make_user("approver", self.operator, "zebra-approver"),
            "rival editor": make_user("editor", self.rival, "walrus-editor"),
            "rival approver": make_user("approver", self.rival, "walrus-approver"),
            "reviewer": make_user("reviewer", self.authority, "sea-reviewer"),
            "other reviewer": make_user("reviewer", self.other_authority, "coast-reviewer"),
            "administrator": make_user("administrator", username="site-keeper"),
        }
        self.approver, self.reviewer = self.users["approver"], self.users["reviewer"]
        # Near enough for a map of either's surroundings to hold the other.
        self.rival_installation = make_installation("Walrus Field", self.rival, latitude=58.1, longitude=2.6)
        leak = SCENARIO_HEADER + "Walrus Field,Walrus1,Walrus leak,Test crude,topside,1,1,1\n"
        load_text("scenarios", leak, actor=self.users["rival editor"], name="walrus.csv")
        calculations.recompute()
        with mock.patch("reports.annual.services.html_to_pdf", _plain_pdf):
            self._correspond()
            self._run_schedule()
        self._keep_back()

    def _run_schedule(self):
        self.scheduled = ScheduledReport.objects.latest("pk")
        ReportSchedule.objects.update(recipients=self.editor.username)
        schedules.run(self.scheduled.pk)
        self.message = Message.objects.filter(recipient=self.editor).exclude(attachments=[]).first()

    def sign_in(self):
        self.clients, self.cookies = {}, {}
        for name in (*self.users, "signed out"):
            self.clients[name] = client = Client()
            if name in self.users:
                client.force_login(self.users[name])
            self.cookies[name] = {key: morsel.value for key, morsel in client.cookies.items()}
        self.tokens = {name: _tokens(user) for name, user in self.users.items()}
        return self

    def subject_of(self, calculation):
        """The owner's if there is one, and whether it is."""
        visible = calculation.model.objects.restrict(self.editor).order_by("pk")
        own = visible.exclude(pk__in=calculation.model.objects.restrict(self.reviewer)).first()
        return own or visible.first(), own is not None

    def cancel_risk_indexes(self):
        type(self.scenario).objects.filter(pk=self.scenario.pk).update(frequency_per_year=0.25)
        calculations.cancel("risk-indexes", self.installation.pk)

    def ask_for_changes(self):
        """Leaves no draft, and `submitted` waiting for its revision."""
        submissions.withdraw(submission=self.draft, actor=self.editor, reason="Okapi")
        reviewed = submissions.start_review(submission=self.submitted, actor=self.reviewer)
        submissions.request_changes(submission=reviewed, actor=self.reviewer, reason="Zebra request")

    def _submit(self, draft):
        approved = submissions.approve(submission=draft, actor=self.approver, reason="Okapi approval")
        return submissions.submit(submission=approved, actor=self.editor)

    def _correspond(self):
        first = submissions.start_review(submission=self._submit(Submission.objects.get()), actor=self.reviewer)
        file = SimpleUploadedFile("zebra-remarks.txt", b"Zebra remarks")
        writing = review.Writing("Zebra finding", [file], uuid.uuid4())
        self.thread = review.open_thread(submission=first, actor=self.reviewer, writing=writing, severity="major")
        self.earlier = submissions.request_changes(submission=first, actor=self.reviewer, reason="Zebra request")
        self.scenario.description = "Zebra answer"
        self.scenario.save(update_fields=["description"])
        self.submitted = self._submit(submissions.revise(submission=self.earlier, actor=self.editor, reason="Okapi"))

    def _keep_back(self):
        self.scenario.description = "Okapi afterthought"
        self.scenario.save(update_fields=["description"])
        self.year = self.submitted.year
        self.draft = submissions.create_draft(
            installation=self.installation, authority=self.authority, year=self.year, actor=self.editor, note="Okapi"
        )
        calculations.recompute()
