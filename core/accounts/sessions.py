"""How long ago a session's user proved who they are. Making a new credential asks for a recent proof."""

import time

from django.http import HttpRequest

RECENT_MINUTES = 15
_STARTED = "signin.started"


def note_start(request: HttpRequest) -> None:
    request.session[_STARTED] = time.time()


def is_recent(request: HttpRequest) -> bool:
    return bool(time.time() - request.session.get(_STARTED, 0) < RECENT_MINUTES * 60)
