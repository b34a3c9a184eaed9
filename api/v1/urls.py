"""The routes under /api/v1/. Whatever is asked there, a refusal is a problem document and never a page."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.urls import URLPattern, path, re_path
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe

from api.v1 import problems
from api.v1.openapi import document
from api.v1.root import api
from core.limits import rates

View = Callable[..., HttpResponseBase]


def _served(view: View) -> View:
    """Tokens stand in for the sign-in, and no cookie is read, so there is no request to forge."""

    @wraps(view)
    def serve(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        try:
            response = view(request, **arguments)
        except Exception as error:
            return problems.answer(request, error)
        if response.status_code != 405:
            return response
        refusal = problems.Refusal("method_not_allowed", f"This address takes {response['Allow']}.").response()
        refusal["Allow"] = response["Allow"]
        return refusal

    return login_not_required(csrf_exempt(serve))


@require_safe
def openapi(request: HttpRequest) -> JsonResponse:
    """Open to all: it describes the program, and holds nothing from the register."""
    rates.take("anonymous", rates.client_address(request))
    return JsonResponse(document())


def unknown(request: HttpRequest) -> HttpResponseBase:
    hint = "Addresses have no slash at the end." if request.path.endswith("/") else "There is no such address."
    raise problems.Refusal("not_found", f"{hint} /api/v1/openapi.json lists them.")


app_name = "v1"
urlpatterns = [
    path("openapi.json", _served(openapi), name="openapi"),
    *(
        URLPattern(each.pattern, _served(each.callback), name=each.name)
        for each in api.urls[0]
        if isinstance(each, URLPattern) and each.name != "api-root"
    ),
    re_path("", _served(unknown), name="unknown"),
]
