"""The pages about the API. Every command imports this module, so it must not import ``api.v1`` at its top."""

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from api import reference, selectors, services
from api.forms import TokenForm
from core.accounts.sessions import is_recent
from core.errors import InputError
from core.views.lookup import Request
from core.views.plain_lists import PlainList

_TOKENS = PlainList(
    "tokens",
    {
        "name": "name",
        "user": "user__username",
        "state": "state",
        "scopes": "scopes",
        "tables": "tables",
        "created": "created_at",
        "expires": "expires_at",
        "last_used": "last_used_at",
    },
    searched=("name", "user", "state"),
)


@require_http_methods(["GET", "HEAD", "POST"])
def tokens(request: Request) -> HttpResponse:
    user, created, secret = request.user, None, ""
    form = TokenForm(user, request.POST if request.method == "POST" else None)
    if form.is_bound and not is_recent(request):  # Else a passer-by could take a year's access with them.
        messages.info(request, "Sign in again to make a token.")
        return redirect_to_login(request.path)
    if form.is_valid():
        try:
            # Shown in this answer and not after a redirect, which would have to keep the secret somewhere.
            created, secret = services.create_token(user=user, actor=user, **form.cleaned_data)
            form = TokenForm(user)
        except InputError as error:
            form.add_error(None, str(error))
    context = {"title": "API tokens", "form": form, "created": created, "secret": secret}
    return _TOKENS.answer(request, selectors.tokens(user), "api/tokens.html", context)


@require_POST
def revoke(request: Request, pk: int) -> HttpResponse:
    token = get_object_or_404(selectors.tokens(request.user), pk=pk)
    services.revoke_token(number=token.pk, actor=request.user)
    messages.success(request, f"Revoked {token}.")
    return redirect("api:tokens")


@require_safe
def docs(request: Request) -> HttpResponse:
    from api.v1.openapi import document

    context = {"title": "API", "root": request.build_absolute_uri("/api/v1/"), **reference.outline(document())}
    return render(request, "api/docs.html", context)
