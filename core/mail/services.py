"""Storing messages."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from django.db import transaction
from django.db.models.functions import Now

from core import audit
from core.errors import InputError
from core.files import blobs
from core.models import Message, User
from core.work.queue import send

MAX_SUBJECT_CHARACTERS = 250
MAX_KEY_CHARACTERS = 200
MAX_ATTACHED_BYTES = 20_000_000


class Attachment(NamedTuple):
    name: str
    content: bytes
    content_type: str = "application/octet-stream"


def notify(
    users: Iterable[User], subject: str, body: str, link: str = "", *, key: str, attachments: Sequence[Attachment] = ()
) -> None:
    """Store a message for each active user, in the caller's transaction. Inside ``audit.as_of`` it does nothing.

    ``key`` names the occasion: a user gets one message per key, however often this is called.
    ``link`` is a path on this site. Raises InputError if the attachments are too large to mail.
    """
    if not 0 < len(key) <= MAX_KEY_CHARACTERS or not re.fullmatch(r"(/(?![/\\])\S*)?", link):
        raise ValueError(f"A message needs a key of up to {MAX_KEY_CHARACTERS} characters, and a path as its link.")
    attached = [Attachment(*each) for each in attachments]
    if not all(re.fullmatch(r"[\w.+-]+/[\w.+-]+", each.content_type, re.ASCII) for each in attached):
        raise ValueError("An attachment needs a content type such as application/pdf.")
    if sum(len(each.content) for each in attached) > MAX_ATTACHED_BYTES:
        raise InputError(f"A message's attachments may hold {MAX_ATTACHED_BYTES // 10**6} MB together.")
    recipients = [user for user in users if user.is_active]
    if not recipients or audit.is_past():
        return
    with transaction.atomic():
        files = [
            {"name": _one_line(each.name), "content_type": each.content_type, "sha256": blobs.keep(each.content)}
            for each in attached
        ]
        shared = {"key": key, "subject": _one_line(subject), "body": body.replace("\0", ""), "link": link}
        Message.objects.bulk_create(
            [
                Message(recipient=user, organisation_id=user.organisation_id, attachments=files, **shared)
                for user in recipients
            ],
            ignore_conflicts=True,
        )
        transaction.on_commit(_wake)


def send_again(pk: int) -> bool:
    """Queue a message that failed or was kept here, and say whether there was one."""
    unsent = Message.objects.filter(pk=pk, state__in=[Message.State.FAILED, Message.State.LOCAL])
    queued = unsent.update(state=Message.State.PENDING, attempts=0, due_at=Now(), cause="")
    transaction.on_commit(_wake)
    return bool(queued)


def _one_line(text: str) -> str:
    """For a header. "=?" is parted too, since a mail library would decode what follows it, line breaks and all."""
    printable = "".join(each if each.isprintable() else " " for each in text).replace("=?", "= ?")
    return " ".join(printable.split())[:MAX_SUBJECT_CHARACTERS]


def _wake() -> None:
    send("core.tasks.deliver_mail")
