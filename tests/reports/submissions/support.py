from core import calculations
from core.models import Message
from reports.submissions import services
from spills.scenarios.models import Scenario
from tests.factories import load_text, make_installation, make_user
from tests.reports.inputs import SCENARIOS

YEAR = services.reporting_years()[0]


class Desk:
    """Alpha, which releases 0.01 x 100 + 0.002 x 2000 = 5 t a year, and a user in each role."""

    def __init__(self):
        self.installation = make_installation("Alpha")
        load_text("scenarios", SCENARIOS)
        for role in ("viewer", "editor", "approver", "reviewer", "administrator"):
            setattr(self, role, make_user(role, username=role))
        self.authority = self.reviewer.organisation
        calculations.recompute()

    def draft(self, actor=None, **more):
        more = {"installation": self.installation, "authority": self.authority, "year": YEAR} | more
        return services.create_draft(actor=actor or self.editor, **more)

    def approved(self):
        return services.approve(submission=self.draft(reason="Private"), actor=self.approver, reason="Private")

    def submitted(self):
        return services.submit(submission=self.approved(), actor=self.editor)

    def under_review(self):
        return services.start_review(submission=self.submitted(), actor=self.reviewer)

    def decided(self, action="accept", **more):
        return services.decide(action, submission=self.under_review(), actor=self.reviewer, reason="Read", **more)

    def set_leak_frequency(self, per_year, *, compute=True):
        Scenario.objects.filter(code="L1").update(frequency_per_year=per_year)
        if compute:
            calculations.recompute()


def state(submission):
    return type(submission).objects.get(pk=submission.pk).state


def told(subject):
    return sorted(Message.objects.filter(subject__startswith=subject).values_list("recipient__username", flat=True))
