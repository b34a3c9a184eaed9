"""A user's own messages, and the whole outbox for site administrators."""

import io

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models.functions import Now
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from core.errors import InputError
from core.files import blobs
from core.mail import selectors, services
from core.models import Message
from core.views.lookup import Request
from core.views.plain_lists import PlainList

PAGE_ROWS = 25
_OUTBOX = PlainList(
    "outbox",
    {
        "time": "created_at",
        "to": "recipient__username",
        "subject": "subject",
        "state": "state",
        "cause": "cause",
        "attempts": "attempts",
        "read": "read_at",
    },
    searched=("to", "subject", "state"),
    page_rows=PAGE_ROWS,
)


@require_safe
def inbox(request: Request) -> HttpResponse:
    """Showing a message marks it as read."""
    own = selectors.inbox(request.user)
    page = Paginator(own, PAGE_ROWS).get_page(request.GET.get("page"))
    own.filter(pk__in=[each.pk for each in page], read_at=None).update(read_at=Now())
    return render(request, "core/inbox.html", {"title": "Messages", "page": page})


@require_safe
def outbox(request: Request) -> HttpResponse:
    if not request.user.is_administrator:
        raise PermissionDenied
    every = selectors.readable(request.user).select_related("recipient")
    troubled = every.filter(state__in=[Message.State.PENDING, Message.State.FAILED], attempts__gt=0)
    context = {"title": "Outbox", "failing": troubled.count(), "server": settings.EMAIL_HOST}
    return _OUTBOX.answer(request, troubled if "failing" in request.GET else every, "core/outbox.html", context)


@require_POST
def send_again(request: Request, pk: int) -> HttpResponse:
    if not request.user.is_administrator:
        raise PermissionDenied
    if services.send_again(pk):
        messages.success(request, "The message is queued.")
    return redirect("core:outbox")


@require_safe
def attachment(request: Request, pk: int, number: int) -> FileResponse:
    message = get_object_or_404(selectors.readable(request.user), pk=pk)
    try:
        file = message.attachments[number]
        content = io.BytesIO(blobs.read(file["sha256"]))
    except (IndexError, InputError):
        raise Http404 from None
    return FileResponse(content, as_attachment=True, filename=file["name"], content_type="application/octet-stream")
