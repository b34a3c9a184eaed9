"""Adding to the correspondence. Both sides comment and reply; only the authority raises and closes findings."""

import hashlib
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field

from django.core.files import File
from django.db.models import Max
from django.urls import reverse

from core import audit, mail
from core.access import OPERATOR_WRITERS, Role
from core.db import lock_for_transaction
from core.errors import ConflictError, InputError
from core.files import blobs
from core.models import User
from reports.review import frozen, selectors
from reports.review.models import Attachment, Post, Thread
from reports.submissions.models import Submission
from reports.submissions.rules import BOTH_SIDES, organisation_for

MAX_SECTION_CHARACTERS = 200
MAX_TEXT_CHARACTERS = 10_000
MAX_FILES = 5
MAX_FILE_MB = 10


@dataclass(frozen=True)
class Writing:
    text: str
    files: Sequence["File[bytes]"] = ()
    token: uuid.UUID = field(default_factory=uuid.uuid4)  # The same writing under the same token is stored once.


def may_write(actor: User, submission: Submission) -> bool:
    """A site administrator belongs to neither side."""
    on_a_side = actor.role in BOTH_SIDES and actor.organisation_id == organisation_for(actor.role, submission)
    return actor.is_active and on_a_side and submission.submitted_at is not None


def open_thread(
    *,
    submission: Submission,
    actor: User,
    writing: Writing,
    severity: str = "",
    section: str = "",
    table: str = "",
    row: int | None = None,
) -> Thread:
    """With a ``severity`` it is a finding. It is about a report's ``section``, or a frozen ``table`` or ``row``."""
    _check_writer(actor, submission)
    if severity and actor.role != Role.REVIEWER:
        raise InputError("Only the authority raises a finding. Write a comment instead.")
    if severity not in ("", *Thread.Severity.values):
        raise InputError(f"A finding's severity is one of: {', '.join(Thread.Severity.values)}.")
    about = _text(section, "section", MAX_SECTION_CHARACTERS)
    if table or row is not None:
        about = frozen.place(frozen.table_of(frozen.bundle(submission), table), row)
    post, files = _prepare(actor, writing, (submission.pk, severity, about, row))
    with audit.recording(actor, "New finding" if severity else "New comment"):
        if earlier := _lock_and_find(submission, post):
            return earlier.thread
        last = Thread.objects.filter(selectors.same_series(submission, "submission__")).aggregate(n=Max("number"))["n"]
        post.thread = Thread.objects.create(
            submission=submission, number=(last or 0) + 1, severity=severity, about=about, table=table, row=row
        )
        _store(post, files, f"raised this {severity} finding" if severity else "commented")
        return post.thread


def reply(*, thread: Thread, actor: User, writing: Writing, effect: str = "") -> Post:
    """``effect`` closes or reopens a finding."""
    _check_writer(actor, thread.submission)
    if effect not in ("", *Post.Effect.values):
        raise InputError("A reply can close a finding or reopen it, and do nothing else.")
    if effect and not (actor.role == Role.REVIEWER and thread.severity):
        raise InputError("Only a finding is closed or reopened, and only by the authority.")
    post, files = _prepare(actor, writing, (thread.pk, effect))
    with audit.recording(actor, f"Reply to {thread}"):
        if earlier := _lock_and_find(thread.submission, post):
            return earlier
        is_open = selectors.threads(actor).filter(pk=thread.pk, is_open=True).exists()  # type: ignore[misc]
        if effect and is_open != (effect == Post.Effect.CLOSE):
            raise ConflictError(f"{thread} is already {'open' if is_open else 'closed'}. Your reply was not sent.")
        post.thread, post.effect = thread, effect
        _store(post, files, post.get_effect_display() or "replied")
        return post


def _check_writer(actor: User, submission: Submission) -> None:
    if not may_write(actor, submission):
        raise InputError(
            "Only the operator's editors and approvers and the authority's reviewers write here, once it is submitted."
        )


def _text(typed: str, name: str, limit: int) -> str:
    text = typed.replace("\r\n", "\n").strip()
    if len(text) > limit or "\0" in text:
        raise InputError(f"The {name} must be plain text of up to {limit:,} characters.")
    return text


def _prepare(actor: User, writing: Writing, target: object) -> tuple[Post, list[tuple[str, bytes]]]:
    if not (text := _text(writing.text, "text", MAX_TEXT_CHARACTERS)):
        raise InputError("Write some text.")
    if len(writing.files) > MAX_FILES:
        raise InputError(f"Attach {MAX_FILES} files at most.")
    files = []
    for file in writing.files:
        name = "".join(filter(str.isprintable, file.name or ""))[-255:] or "attachment"
        if not 0 < file.size <= MAX_FILE_MB * 10**6:
            raise InputError(f"{name} is {f'larger than {MAX_FILE_MB} MB' if file.size else 'empty'}.")
        files.append((name, b"".join(file.chunks())))
    content = (target, text, [(name, hashlib.sha256(data).hexdigest()) for name, data in files])
    token = uuid.uuid5(writing.token, repr(content))
    return Post(author=actor, by_authority=actor.role == Role.REVIEWER, text=text, token=token), files


def _lock_and_find(submission: Submission, post: Post) -> Post | None:
    lock_for_transaction("review", submission.installation_id)
    earlier: Post | None = Post.objects.filter(author=post.author, token=post.token).first()
    return earlier


def _store(post: Post, files: Sequence[tuple[str, bytes]], deed: str) -> None:
    post.save()
    for name, data in files:
        Attachment.objects.create(post=post, name=name, size_bytes=len(data), sha256=blobs.keep(data))
    thread, roles = post.thread, OPERATOR_WRITERS if post.by_authority else (Role.REVIEWER,)
    lines = [
        f"{post.author} of {post.author.organisation} {deed}.",
        thread.about and f"About: {thread.about}",
        post.text,
        f"Attached, to download from the page: {', '.join(name for name, _ in files)}" if files else "",
    ]
    mail.notify(
        User.objects.filter(role__in=roles, organisation=organisation_for(roles[0], thread.submission)),
        f"{thread} on {thread.submission}",
        "\n\n".join(filter(None, lines)),
        reverse("reports:review-thread", args=[thread.pk]),
        key=f"review-post-{post.pk}",
    )
