"""Reading submissions. The caller checks who may see the one that it passes."""

from django.db.models import QuerySet

from core.access import Actor
from core.errors import InputError
from core.files import blobs
from reports.submissions.models import SERIES, FrozenSubmission, Submission, Transition

BUNDLE_ENDING = ".zip"


def numbered(actor: Actor, number: int) -> Submission:
    found: Submission | None = Submission.objects.restrict(actor).filter(pk=number).first()
    if found is None:
        raise InputError(
            f"There is no submission {number} that you may see. `riskregister export submissions` lists them."
        )
    return found


def series(submission: Submission) -> QuerySet[Submission]:
    """The operator's other submissions for the same installation and authority, drafts included."""
    same = {name: getattr(submission, f"{name}_id") for name in SERIES}
    found: QuerySet[Submission] = Submission.objects.filter(**same).exclude(pk=submission.pk)
    return found


def previous(submission: Submission) -> Submission | None:
    """The last one that the authority received before this one."""
    return series(submission).filter(submitted_at__isnull=False, pk__lt=submission.pk).order_by("pk").last()


def steps(submission: Submission, actor: Actor) -> QuerySet[Transition]:
    """Oldest first. An authority gets none from before the submitting."""
    found: QuerySet[Transition] = Transition.objects.restrict(actor).filter(submission=submission)
    return found


def just_done(submission: Submission, action: str, actor: Actor, seen: str) -> bool:
    """Whether the latest step is this very one, as after a double click."""
    last = steps(submission, actor).last()
    return bool(last and (last.action, last.username, last.from_state) == (action, actor.username, seen))


def frozen_of(submission: Submission) -> FrozenSubmission:
    if submission.submitted_at is None:
        raise InputError(f"{submission} has not been submitted, so it has no bundle or signed PDF.")
    return submission.frozen


def bundle_of(submission: Submission) -> bytes:
    return blobs.read(frozen_of(submission).bundle_sha256)


def pdf_of(submission: Submission) -> bytes:
    return blobs.read(frozen_of(submission).pdf_sha256)
