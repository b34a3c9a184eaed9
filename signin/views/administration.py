"""Where a site administrator helps a user who cannot sign in."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from core.errors import InputError
from core.models import User
from core.views import history
from core.views.lookup import Request
from core.views.posting import posted, refusals_shown
from core.views.records import HISTORY_ROWS
from signin import events, identities, mfa, selectors, throttle
from signin.forms import ReasonForm
from signin.views.account import facts, form_page


@form_page
def user_sign_in(request: Request, pk: int) -> HttpResponse:
    if not request.user.is_administrator:
        raise PermissionDenied
    user = get_object_or_404(User, pk=pk)
    form = ReasonForm(posted(request))
    if form.is_valid():
        with refusals_shown(form):
            messages.success(request, _act(request, user, request.POST.get("action"), form.cleaned_data["reason"]))
            return redirect(request.path)
    context = {
        "title": f"Sign-in of {user}",
        "form": form,
        "locked": throttle.is_locked(user.username),
        "entries": history.entries(request.user, selectors.history(user)[:HISTORY_ROWS]),
    }
    return render(request, "signin/user.html", context | facts(user))


def _act(request: Request, user: User, action: str | None, reason: str) -> str:
    if user == request.user:  # Else an open session could shed its second factor, or guess codes without end.
        raise InputError("Change your own sign-in under Your account, or ask another site administrator.")
    match action:
        case "unlock":
            throttle.unlock_account(user.username)
            event, done = "unlocked", f"{user} may try again now."
        case "reset-mfa":
            mfa.remove(user=user, actor=request.user, reason=reason or "Two-step sign-in reset")
            event, done = "mfa_reset", f"The two-step sign-in of {user} was reset."
        case "unlink":
            identities.unlink(user=user, actor=request.user, reason=reason or "Single sign-on unlinked")
            event, done = "unlinked", f"The next single sign-on with the address of {user} links the account anew."
        case _:
            raise InputError("Choose one of the buttons.")
    events.log(event, request, user, cause=f"By {request.user}")
    return done
