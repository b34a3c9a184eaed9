"""The correspondence on a submission. Rows are only ever added, so a finding's state follows from its posts."""

from __future__ import annotations

from typing import ClassVar

from django.db import models
from django.utils import timezone

from core.access import NOTHING, Action, Actor
from core.models import Audited, User
from reports.submissions.models import Submission


class Correspondence(Audited):
    """Read by whoever may see the submission, and written only through the services."""

    submission_path: ClassVar[str]
    frozen_except = ()

    class Meta:
        abstract = True

    @classmethod
    def scope(cls, actor: Actor, action: Action) -> models.Q:
        if action != "view":
            return NOTHING
        return models.Q(**{f"{cls.submission_path}__in": Submission.objects.restrict(actor).values("pk")})


class Thread(Correspondence):
    """A comment or a finding, about the whole submission, a section or a record. Its text is its first post."""

    class Severity(models.TextChoices):
        MAJOR = "major"
        MINOR = "minor"
        OBSERVATION = "observation"

    submission_path = "submission"

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="threads")
    number = models.PositiveIntegerField()  # Counts on through an installation's submissions to one authority.
    severity = models.CharField(max_length=20, choices=Severity, blank=True)  # Only a finding has one.
    about = models.TextField(blank=True)  # A section of the report, or a table's title and a row's natural key.
    table = models.CharField(max_length=100, blank=True)  # Its name in the bundle.
    row = models.PositiveIntegerField(null=True, blank=True)  # From 1. A frozen table keeps its order.

    class Meta:
        verbose_name = "review thread"
        constraints = (models.UniqueConstraint(fields=["submission", "number"], name="review_thread_number"),)

    def __str__(self) -> str:
        return f"{'Finding' if self.severity else 'Comment'} {self.number}"


class Post(Correspondence):
    class Effect(models.TextChoices):
        CLOSE = "close", "closed the finding"
        REOPEN = "reopen", "reopened the finding"

    submission_path = "thread__submission"

    thread = models.ForeignKey(Thread, models.PROTECT, related_name="posts")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    by_authority = models.BooleanField()
    posted_at = models.DateTimeField(default=timezone.now)
    text = models.TextField()
    effect = models.CharField(max_length=10, choices=Effect, blank=True)
    token = models.UUIDField()  # Of the form and what it held, so that a form sent twice is stored once.

    class Meta:
        verbose_name = "review post"
        ordering = ("pk",)
        constraints = (models.UniqueConstraint(fields=["author", "token"], name="review_post_once"),)

    def __str__(self) -> str:
        return f"Post on {self.thread}"


class Attachment(Correspondence):
    submission_path = "post__thread__submission"

    post = models.ForeignKey(Post, models.PROTECT, related_name="attachments")
    name = models.CharField(max_length=255)
    size_bytes = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64)  # Names the content in core.files.blobs.

    class Meta:
        verbose_name = "review attachment"
        ordering = ("pk",)

    def __str__(self) -> str:
        return self.name
