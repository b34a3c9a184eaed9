"""Reading the correspondence and the inbox. Everything here starts from what the actor may see."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import Coalesce
from django.utils import timezone

from core.access import Actor
from reports.review import frozen
from reports.review.models import Post, Thread
from reports.submissions.models import SERIES, State, Submission
from riskcalc.criteria import Band
from spills.criteria.judging import BREACHED, UNJUDGED
from spills.risk.indexes import RELEASED

DUE_SOON_DAYS = 90
_IS_OPEN = ~Q(severity="") & ~Q(last_effect=Post.Effect.CLOSE)


def submitted(actor: Actor) -> QuerySet[Submission]:
    found: QuerySet[Submission] = Submission.objects.restrict(actor).filter(submitted_at__isnull=False)
    return found.select_related("authority")


def same_series(submission: Submission, prefix: str = "") -> Q:
    return Q(**{prefix + name: getattr(submission, f"{name}_id") for name in SERIES})


def latest(actor: Actor, submission: Submission) -> Submission:
    """The last one submitted for the same installation to the same authority."""
    return submitted(actor).filter(same_series(submission)).latest("pk")


def threads(actor: Actor) -> QuerySet[Thread]:
    """Each with ``is_open``, which only a finding can be."""
    effects = Post.objects.filter(thread=OuterRef("pk")).exclude(effect="").order_by("-pk").values("effect")[:1]
    found: QuerySet[Thread] = (
        Thread.objects.restrict(actor)
        .annotate(last_effect=Coalesce(Subquery(effects), Value("")), is_open=_IS_OPEN)
        .select_related("submission")
        .prefetch_related("posts__author", "posts__attachments")
    )
    return found


def threads_on(actor: Actor, submission: Submission) -> list[Thread]:
    """Its own, and the earlier findings that are open or were closed only after it was submitted. Open ones first."""
    carried = _IS_OPEN
    if submission.submitted_at:
        closings = Post.objects.filter(effect=Post.Effect.CLOSE, posted_at__gte=submission.submitted_at)
        carried |= Q(Exists(closings.filter(thread=OuterRef("pk"))))
    earlier = same_series(submission, "submission__") & Q(submission__lt=submission.pk)
    return list(threads(actor).filter(Q(submission=submission) | earlier & carried).order_by("-is_open", "number"))


def _released(figures: Any) -> float | None:
    return next((i["expected_t_per_year"] for i in figures.get("indexes", ()) if i["compartment"] == RELEASED), None)


@dataclass(frozen=True)
class Entry:
    submission: Submission
    open_findings: int
    today: date
    figures_before: Any = None  # The headline figures of the previous submission, if there is one.

    @property
    def verdicts(self) -> Counter[str]:
        return Counter(each["outcome"] for each in self.submission.figures.get("verdicts", ()))

    @property
    def criteria(self) -> tuple[str, str]:
        """The worst verdict in words, and the class of its badge."""
        for outcome, badge in ((BREACHED, "failed"), (UNJUDGED, "warning")):
            if count := self.verdicts[outcome]:
                return f"{count} {outcome.replace('_', ' ')}", badge
        if alarp := sum(each["band"] == Band.ALARP for each in self.submission.figures.get("verdicts", ())):
            return f"{self.verdicts.total()} met, {alarp} in the ALARP band", "warning"
        return (f"{self.verdicts.total()} met", "fresh") if self.verdicts else ("none applied", "")

    @property
    def has_assumptions(self) -> bool:
        return any(each["name"] == "assumed-values" for each in self.submission.frozen.checks)

    @property
    def released(self) -> float | None:
        return _released(self.submission.figures)

    @property
    def change(self) -> str:
        if self.figures_before is None:
            return "first submission"
        before = _released(self.figures_before)
        return "–" if before is None or self.released is None else frozen.change_text(before, self.released) or "same"

    @property
    def days_waiting(self) -> int:
        """Since it reached whoever must act next."""
        since = self.submission.decided_at or self.submission.submitted_at
        return (self.today - since.date()).days if since else 0

    @property
    def due(self) -> str:
        if (review := self.submission.next_review) is None:
            return ""
        days = (review - self.today).days
        return "overdue" if days < 0 else "due soon" if days <= DUE_SOON_DAYS else ""


@dataclass(frozen=True)
class Inbox:
    waiting: list[Entry]  # For the authority, the oldest first.
    with_operator: list[Entry]
    decided: list[Entry]  # Accepted, or rejected and not followed up; the next to be reviewed first.


def open_finding_counts(actor: Actor) -> Counter[tuple[int, ...]]:
    """By the numbers of the installation, the operator and the authority."""
    found = threads(actor).filter(_IS_OPEN).prefetch_related(None)
    return Counter(found.values_list(*(f"submission__{name}" for name in SERIES)))


def inbox(actor: Actor) -> Inbox:
    counts, today = open_finding_counts(actor), timezone.now().date()

    series = submitted(actor).filter(**{name: OuterRef(name) for name in SERIES})
    later, earlier = series.filter(pk__gt=OuterRef("pk")), series.filter(pk__lt=OuterRef("pk")).order_by("-pk")

    def entries(found: QuerySet[Any], order: str) -> list[Entry]:
        return [
            Entry(each, counts[tuple(getattr(each, f"{name}_id") for name in SERIES)], today, vars(each).get("before"))
            for each in found.order_by(order, "pk")
        ]

    every = submitted(actor)
    waiting = every.filter(state__in=(State.SUBMITTED, State.UNDER_REVIEW)).select_related("frozen")
    return Inbox(
        entries(waiting.annotate(before=Subquery(earlier.values("frozen__figures")[:1])), "submitted_at"),
        entries(every.filter(state=State.CHANGES_REQUESTED), "decided_at"),
        entries(every.filter(Q(state=State.ACCEPTED) | Q(~Exists(later), state=State.REJECTED)), "next_review"),
    )
