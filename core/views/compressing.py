"""Compressing pages on their way out."""

from django.http import HttpRequest, HttpResponseBase
from django.middleware.gzip import GZipMiddleware

_TEXT = ("text/html", "application/json")


class CompressPages(GZipMiddleware):
    """Django pads what it compresses with random bytes, against BREACH.

    Downloads are left alone: most are packed already. So is whatever has an ETag, which compressing would weaken, so
    that it could not be sent back in If-Match.
    """

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        if response.streaming or response.has_header("ETag") or not response.get("Content-Type", "").startswith(_TEXT):
            return response
        return super().process_response(request, response)
