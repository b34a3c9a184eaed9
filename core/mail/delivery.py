"""Handing stored messages to the mail server."""

import hashlib
import logging
from datetime import timedelta
from email.utils import format_datetime
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import Error
from django.db.models.functions import Now

from core.db import lease
from core.files import blobs
from core.mail import _sending
from core.models import Message

logger = logging.getLogger(__name__)
RETRY_AFTER_MINUTES = (1, 5, 15, 60, 240, 720)
BATCH = 50


def deliver() -> None:
    """Send what is due. Each message is leased while it is sent, so any number of workers may call this.

    No transaction stays open meanwhile: its row lock would keep the recipient from opening their messages.
    """
    due = Message.objects.filter(state=Message.State.PENDING, due_at__lte=Now())
    for pk in list(due.order_by("due_at", "pk").values_list("pk", flat=True)[:BATCH]):
        if _sending.stopping.is_set():
            return
        with lease("mail", pk) as won:
            message = due.select_related("recipient").filter(pk=pk).first() if won else None
            if message is None:
                continue
            _attempt(message)
            message.save(update_fields=["state", "attempts", "due_at", "sent_at", "cause"])
        if message.state == Message.State.PENDING:
            return  # A server in trouble is left alone until the next tick.


def _obstacle(message: Message) -> str:
    user = message.recipient
    if not settings.EMAIL_HOST:
        return "No mail server is configured."
    if not user.may_sign_in or user.organisation_id != message.organisation_id:
        return "The user has left the organisation."
    return "" if user.email else "The user has no mail address."


def _attempt(message: Message) -> None:
    if obstacle := _obstacle(message):
        message.state, message.cause = Message.State.LOCAL, obstacle
        return
    message.attempts += 1
    try:
        _email(message).send()
    except Error:
        raise
    except Exception as error:  # Whatever one message raises must not hold up the others.
        message.cause = f"{type(error).__name__}: {error}".replace("\0", "")[:500]
        logger.warning("Message %s was not delivered (%s).", message.pk, message.cause)
        if _sending.is_final(error) or message.attempts > len(RETRY_AFTER_MINUTES):
            message.state = Message.State.FAILED
        else:
            message.due_at = Now() + timedelta(minutes=RETRY_AFTER_MINUTES[message.attempts - 1])
    else:
        message.state, message.sent_at, message.cause = Message.State.SENT, Now(), ""


def _email(message: Message) -> EmailMessage:
    # The same on every attempt, so that a mail client can drop the copy that a crash after sending would cause.
    identity = hashlib.sha256(f"{message.pk} {message.created_at}".encode()).hexdigest()[:32]
    email = EmailMessage(
        subject=message.subject,
        body=f"{message.body}\n\n{settings.SITE_URL}{message.link}\n",
        to=[message.recipient.email],
        headers={
            "Message-ID": f"<{identity}@{urlsplit(settings.SITE_URL).hostname}>",
            "Date": format_datetime(message.created_at),
            "Auto-Submitted": "auto-generated",
        },
    )
    for each in message.attachments:
        email.attach(each["name"], blobs.read(each["sha256"]), each["content_type"])
    return email
