"""Refusals: a page for people, and problem details (RFC 9457) for programs."""

from http import HTTPStatus
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.cache import add_never_cache_headers

API_PREFIX = "/api/v1/"


def is_api(request: HttpRequest) -> bool:
    return request.path_info.startswith(API_PREFIX)


def problem(status: int, code: str, detail: str, **more: Any) -> JsonResponse:
    """`code` is stable, for programs to test. A `retry_after_s` also becomes the Retry-After header."""
    body = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "detail": detail, "code": code}
    response = JsonResponse(body | more, status=status, content_type="application/problem+json")
    if "retry_after_s" in more:
        response["Retry-After"] = str(more["retry_after_s"])
    return response


def refusal(request: HttpRequest, status: int, code: str, *, title: str, detail: str, **more: Any) -> HttpResponse:
    response: HttpResponse
    if is_api(request):
        response = problem(status, code, detail, **more)
    else:
        # Drawn without the request, and so without the menus: a refusal must cost less than an answer.
        context = {"title": title, "detail": detail, "sent_form": request.method == "POST"}
        response = HttpResponse(render_to_string("core/refused.html", context), status=status)
        if "retry_after_s" in more:
            response["Retry-After"] = str(more["retry_after_s"])
    add_never_cache_headers(response)
    return response
