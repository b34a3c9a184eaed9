"""The steps from a new installation to its submission. What the quality checks judge is asked of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import Exists, OuterRef
from django.urls import reverse

from barriers.escalation.models import EscalationModel
from barriers.register.models import BarrierTest, StatedPfd
from core.accounts import first_accounts
from core.accounts.first_accounts import Lack
from core.models import User
from installations.models import Installation
from reports.submissions import checks
from reports.submissions.models import IN_PREPARATION, State, Submission
from reports.submissions.standing import Standing
from simulation.response.models import Plan
from simulation.studies.models import Study
from spills.budgets.models import BudgetSet
from spills.scenarios.models import Scenario

_SENT = (State.SUBMITTED, State.UNDER_REVIEW, State.ACCEPTED)
_HOLDINGS: dict[str, tuple[Any, str]] = {
    "scenarios": (Scenario.objects.active(), "installation"),
    "tests": (BarrierTest.objects.active().filter(element__retired=False), "element__installation"),
    "pfds": (StatedPfd.objects.active().filter(element__retired=False), "element__installation"),
    "escalation": (EscalationModel.objects.active(), "installation"),
    "plan": (Plan.objects.active().filter(in_force=True, resources__retired=False), "installation"),
    "study": (Study.objects.active(), "installation"),
    "budgets": (BudgetSet.objects.active().filter(origin=BudgetSet.Origin.FILE), "scenario__installation"),
}


@dataclass(frozen=True)
class Step:
    title: str
    done: bool
    needed: bool = False  # There is no submission without it. The other steps make it a better one.
    text: str = ""  # What is missing.
    action: str = ""
    link: str = ""
    remark: str = ""  # A quality check's warning about a step that is done.
    lack: Lack | None = None  # An account or an authority, which this user may not be able to make.


class Checklist:
    def __init__(self, installation: Installation, user: User) -> None:
        self.installation, self.user = installation, user
        own = Submission.objects.restrict(user).filter(installation=installation, operator=installation.operator_id)
        current = own.filter(state__in=(*IN_PREPARATION, State.CHANGES_REQUESTED, *_SENT))
        self.submission: Submission | None = current.select_related("authority", "prepared_by").order_by("pk").last()
        self.complete = bool(self.submission and self.submission.state in _SENT)

    @cached_property
    def standing(self) -> Standing:
        return Standing(self.installation.pk)

    @cached_property
    def _inputs(self) -> list[Step]:
        return list(self._data())

    @cached_property
    def steps(self) -> list[Step]:
        return [*self._inputs, *self._people(), self._results(), self._submitting()]

    @property
    def remaining(self) -> list[Step]:
        return [step for step in self.steps if step.remark or not step.done]

    @property
    def is_pressing(self) -> bool:
        """Otherwise the list is folded, and the risk stands higher on the page."""
        return not self.standing.risk_statuses or any(step.lack for step in self.steps)

    @property
    def next(self) -> Step:
        """The first open step. Advice that the user has passed over, for a later step or a draft, is not pressed."""
        own = self._inputs[:-1]  # An authority's criteria can settle the last one before the user has done anything.
        reached = max((place for place, step in enumerate(own, 1) if step.done), default=0)
        ahead = [] if self.submission else self._inputs[reached:]
        return next(step for step in self.steps if not step.done and (step.needed or step in ahead))

    @property
    def shortcut(self) -> Step | None:
        """The submission, if only advice stands before it."""
        first = next(step for step in self.steps if step.needed and not step.done)
        return first if first is self.steps[-1] and first is not self.next and first.link else None

    def _found(self, *names: str) -> str:
        draft = Submission(installation=self.installation)
        return " ".join(text for name in names for text in checks.CHECKS[name].find(draft, self.standing))

    def _tab(self, tab: str) -> str:
        return reverse("core:detail", args=["installations", self.installation.pk], query={"tab": tab})

    def _upload(self, table: str) -> str:
        return reverse("core:upload", args=[table], query={"set_installation": self.installation.name})

    def _data(self) -> Iterator[Step]:
        exists = {
            f"has_{name}": Exists(rows.filter(**{path: OuterRef("pk")})) for name, (rows, path) in _HOLDINGS.items()
        }
        found: Any = Installation.objects.filter(pk=self.installation.pk).values(**exists).get()
        has = {name for name in _HOLDINGS if found[f"has_{name}"]}
        text, needed = "What can be spilled, for how long and how often.", bool(self._found("no-assessment"))
        yield Step("Spill scenarios", "scenarios" in has, needed, text, "Upload scenarios", self._upload("scenarios"))
        text, link = "Tests and failures by element and year give each barrier's PFD.", self._upload("barrier-tests")
        yield Step("Barrier tests", bool(has & {"tests", "pfds"}), False, text, "Upload barrier tests", link)
        text, link = "How likely a process leak is to escalate, from the barriers.", self._tab("escalation")
        yield Step("Escalation model", "escalation" in has, False, text, "Choose an escalation model", link)
        text = "Without resources, and a tier for each scenario, nothing is simulated with response."
        yield Step("Response plan", "plan" in has, False, text, "Add a response plan", self._tab("response"))
        yield self._budgets(started=bool(has & {"study", "budgets"}))
        owner = {"organisation": self.installation.operator.name, "installation": self.installation.name}
        text, link = self._found("no-criteria"), reverse("core:create", args=["criteria"], query=owner)
        yield Step("Acceptance criteria", not text, False, text, "Add a criterion", link)

    def _budgets(self, *, started: bool) -> Step:
        if not started:
            text = "Without a study, or oil budgets from another model, only the released mass is assessed."
            return Step("Drift study", False, False, text, "Start a drift study", self._tab("drift"))
        return Step("Drift study", True, remark=self._found("missing-budgets", "oil-outside"))

    def _results(self) -> Step:
        failed = self._found("failed-results")
        text = failed or self._found("stale-results")
        if not text and self._found("no-assessment"):
            text = "Nothing to compute yet."
        link = reverse("overview") if failed else ""
        return Step(
            "Current results", not text, True, text, "Mend what failed" if failed else "Wait for the results", link
        )

    def _people(self) -> Iterator[Step]:
        draft = self.submission if self.submission and self.submission.state == State.DRAFT else None
        lacks = first_accounts.lacking(self.installation.operator, preparer=draft.prepared_by if draft else None)
        for name, title in (("approver", "A second person"), ("authority", "An authority")):
            lack = next((each for each in lacks if each.name == name), None)
            yield Step(
                title, lack is None, True, lack.text if lack else "", f"Add {title.lower()}, as below", lack=lack
            )

    def _submitting(self) -> Step:
        if self.submission is None:
            link = reverse("reports:submission-new", query={"installation": self.installation.pk})
            text = "An editor starts a draft, a second person approves it, and either submits it."
            link = "" if self.user.is_administrator else link  # That role takes no step of a submission.
            return Step("Submission", False, True, text, "Start a draft", link)
        text, action = {
            State.DRAFT: (
                f"The draft waits for an approver other than {self.submission.prepared_by}.",
                "Open the draft",
            ),
            State.APPROVED: (
                "It was approved. If its inputs have changed since, it needs a new approval.",
                "Open it to submit",
            ),
            State.CHANGES_REQUESTED: (f"{self.submission.authority} has asked for changes.", "Answer the request"),
        }.get(State(self.submission.state), ("", ""))
        link = reverse("core:detail", args=["submissions", self.submission.pk])
        return Step("Submission", self.complete, True, text, action, link)
