"""Every way in which a request is refused, as RFC 9457 problem details."""

import logging
from typing import Any

from django.core.exceptions import BadRequest, PermissionDenied, RequestDataTooBig, SuspiciousOperation
from django.http import Http404, HttpRequest, HttpResponse, UnreadablePostError
from django.http.multipartparser import MultiPartParserError
from ninja.errors import HttpError, ValidationError

from core._background.kinds import CodedError
from core.db import outages
from core.errors import ConflictError, InputError
from core.intake import Problem
from core.limits.rates import TooManyRequests
from core.limits.responses import problem
from core.tables import Refused
from installations.workbook.report import SheetProblem

logger = logging.getLogger(__name__)
MAX_ERRORS = 1000
CODES = {
    "malformed": (400, "The request cannot be read."),
    "unauthenticated": (401, "The token is missing, unknown, expired or revoked, or its user may not sign in."),
    "insufficient_scope": (403, "The token lacks the scope, or is limited to other tables."),
    "forbidden": (403, "The user's role does not allow it."),
    "not_found": (404, "There is no such thing that the user may see."),
    "method_not_allowed": (405, "The Allow header lists the methods of this address."),
    "conflict": (409, "The present state of the register does not allow it."),
    "not_fresh": (409, "Fresh results were asked for, and some are stale, running or failed."),
    "length_required": (411, "A body needs a Content-Length."),
    "changed": (412, "The row has changed since its ETag was read."),
    "too_large": (413, "The body is past the limit."),
    "unsupported_media_type": (415, "The body has the wrong Content-Type."),
    "invalid_request": (422, "A parameter or field is unknown, missing or wrong."),
    "invalid_rows": (422, "Values are at fault, so nothing was stored."),
    "refused": (422, "The register cannot use the input."),
    "precondition_required": (428, "A change needs If-Match."),
    "too_many_requests": (429, "Wait for the seconds in Retry-After."),
    "server_error": (500, "A fault of the server. Its log has the details."),
    "database_unavailable": (503, "Try again after Retry-After. A write was stored whole or not at all."),
}


class Refusal(Exception):
    """Ends a request with one of ``CODES``."""

    def __init__(self, code: str, detail: str = "", **more: Any) -> None:
        self.code, self.detail, self.more = code, detail or CODES[code][1], more

    def response(self) -> HttpResponse:
        response = problem(CODES[self.code][0], self.code, self.detail, **self.more)
        if self.code == "unauthenticated":
            response["WWW-Authenticate"] = "Bearer"
        return response


def fault(each: Problem) -> dict[str, Any]:
    sheet = {"sheet": each.sheet} if isinstance(each, SheetProblem) else {}
    return {**sheet, "row": each.row, "field": each.column, "value": each.value, "detail": each.cause}


def invalid(causes: dict[str, str]) -> Refusal:
    """From the cause of each parameter or field that is at fault."""
    errors = [{"field": name[:200], "detail": cause} for name, cause in causes.items()][:MAX_ERRORS]
    detail = " ".join(f"{each['field']}: {each['detail'].removesuffix('.')}." for each in errors[:10])
    return Refusal("invalid_request", detail, errors=errors)


def _refusal(error: BaseException | None) -> Refusal:
    match error:
        case Refusal():
            return error
        case ValidationError():
            # A location opens with "query", or with "body" and the view's name for its body.
            places = (each["loc"][2 if each["loc"][0] == "body" else 1 :] for each in error.errors)
            names = (".".join(map(str, place)) or "body" for place in places)
            return invalid(dict(zip(names, (each["msg"] for each in error.errors), strict=True)))
        case HttpError():  # Ninja wraps whatever the parser of a body raises.
            return _refusal(error.__cause__)
        case TooManyRequests():
            return Refusal("too_many_requests", str(error), retry_after_s=error.retry_after_s)
        case Refused():
            return Refusal("invalid_rows", str(error), errors=[fault(each) for each in error.problems[:MAX_ERRORS]])
        case CodedError():
            return Refusal(error.code, str(error))
        case InputError():
            return Refusal("conflict" if isinstance(error, ConflictError) else "refused", str(error))
        case Http404():
            return Refusal("not_found")
        case PermissionDenied():
            return Refusal("forbidden")
        case RequestDataTooBig():
            return Refusal("too_large")
        case BadRequest() | SuspiciousOperation() | MultiPartParserError() | UnreadablePostError():
            return Refusal("malformed", f"The request cannot be read: {error}")
    logger.error("An API request failed.", exc_info=error)
    return Refusal("server_error")


def answer(request: HttpRequest, error: Any) -> HttpResponse:
    return outages.unavailable(request) if outages.is_outage(error) else _refusal(error).response()
