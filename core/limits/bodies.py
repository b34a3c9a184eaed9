"""How large a request's body may be. It is judged by its headers, before any of it is read."""

import re
from typing import IO

from django.conf import settings
from django.core.exceptions import BadRequest
from django.core.handlers.wsgi import LimitedStream
from django.http import HttpRequest

from core.limits.responses import is_api

MAX_UPLOAD_BYTES = 256 * 2**20  # core.intake.limits.MAX_FILE_BYTES, which would import pandas.
MAX_ATTACHED_BYTES = 50 * 2**20  # All files of one review comment.
_FILES_BY_ROUTE = {
    "core:upload": MAX_UPLOAD_BYTES,
    "installations:workbook": MAX_UPLOAD_BYTES,
    "reports:review-comment": MAX_ATTACHED_BYTES,
    "reports:review-thread": MAX_ATTACHED_BYTES,
}
_API_LOAD = re.compile(r"/loads?/?$")


class CutShort(BadRequest):
    """The body ended before its Content-Length."""


def form_bytes() -> int:
    return settings.DATA_UPLOAD_MAX_MEMORY_SIZE


def file_bytes(request: HttpRequest) -> int:
    """What the files in this request may weigh. Nothing, for a client that has not said who it is."""
    if is_api(request):  # The API checks the token before it reads a body.
        return MAX_UPLOAD_BYTES if "Authorization" in request.headers and _API_LOAD.search(request.path_info) else 0
    allowed = _FILES_BY_ROUTE.get(request.resolver_match.view_name, 0) if request.resolver_match else 0
    return allowed if allowed and request.user.is_authenticated else 0


class _Insisting:
    """Django takes a body that ends early for a whole one, and half a table would load as if it were all."""

    def __init__(self, stream: IO[bytes], length: int) -> None:
        self.stream, self.left = stream, length

    def read(self, size: int) -> bytes:
        data = self.stream.read(size)
        while len(data) < size and (more := self.stream.read(size - len(data))):
            data += more
        return self._counted(data, whole=len(data) == size)

    def readline(self, size: int) -> bytes:
        line = self.stream.readline(size)
        return self._counted(line, whole=len(line) == size or line.endswith(b"\n"))

    def _counted(self, data: bytes, *, whole: bool) -> bytes:
        self.left -= len(data)
        if not whole:
            raise CutShort(f"The request ended {self.left:,} bytes before its Content-Length. Send it again.")
        return data


def insist_on_length(request: HttpRequest, length: int) -> None:
    """Reading gives exactly `length` bytes, or raises CutShort."""
    request._stream = LimitedStream(_Insisting(request._stream, length), length)  # type: ignore[arg-type, assignment]
