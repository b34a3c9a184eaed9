"""What every operation has in common: a token with the right scope, a rate, and no parameter that goes unread."""

import inspect
import json
from collections.abc import Callable, Collection, Sequence
from functools import wraps
from typing import Any, NoReturn

from django.http import HttpRequest
from django.utils.datastructures import MultiValueDict
from ninja import Router
from ninja.parser import Parser
from ninja.security import HttpBearer

from api import selectors, services
from api.models import Scope, Token
from api.v1.problems import Refusal, invalid
from core.intake.text import quote
from core.limits import rates
from core.text import suggestion
from core.views import lookup

View = Callable[..., Any]
# From the token, the rate and size limits, the parameters, and the server itself.
ALWAYS = (400, 401, 403, 411, 413, 422, 429, 500, 503)
LIMITED = "This token is limited to these tables: {}."


class Request(lookup.Request):
    """For annotations: a request whose token has passed."""

    auth: Token


class Bearer(HttpBearer):
    """The only way in. A session's cookie counts for nothing, so no other site can make a browser act here."""

    def __init__(self, scope: str, *, spans_tables: bool) -> None:
        super().__init__()
        self.scope, self.spans_tables = scope, spans_tables

    def __call__(self, request: HttpRequest) -> Token:
        token: Token | None = super().__call__(request)
        return token or _turn_away(request, 'Send a token in the header "Authorization: Bearer TOKEN".')

    def authenticate(self, request: HttpRequest, token: str) -> Token:
        found = selectors.token_with(token.strip())
        if found is None:
            _turn_away(request, "The token is not known.")
        if found.state != selectors.ACTIVE:
            _turn_away(request, f"The token no longer works: {found.state}.")
        if not found.user.may_sign_in:
            _turn_away(request, "The token's user may no longer sign in.")
        found.user.channel = "api"
        request.user = found.user
        rates.take("request", f"user:{found.user.pk}")
        services.note_use(found)
        if self.scope and self.scope not in found.scopes:
            raise Refusal("insufficient_scope", f'This needs a token with the scope "{self.scope}".')
        if self.spans_tables and found.tables:
            raise out_of_reach(found)
        passed: Token = found
        return passed


def _turn_away(request: HttpRequest, detail: str) -> NoReturn:
    rates.take("anonymous", rates.client_address(request))
    raise Refusal("unauthenticated", detail)


def out_of_reach(token: Token) -> Refusal:
    return Refusal("insufficient_scope", LIMITED.format(", ".join(token.tables)))


def take_heavy(request: Request) -> None:
    rates.take("heavy", f"user:{request.user.pk}")


def check_names(
    given: "MultiValueDict[str, Any]", known: Collection[str], *, others: bool = False, lists: Collection[str] = ()
) -> None:
    """A mistyped ``dry_run`` must not become a real load. With ``others``, the caller reads the remaining names."""
    causes = {}
    for name, values in given.lists():
        if name not in known and not others:
            causes[name] = f"is not known here.{suggestion(name, known)}"
        elif name in known and name not in lists and len(values) > 1:
            causes[name] = "is given more than once"
        elif any(isinstance(value, str) and "\0" in value for value in values):
            causes[name] = "holds a character that is not text"
    if causes:
        raise invalid(causes)


def operation(
    router: Router,
    route: str,
    scope: Scope | None,
    *,
    response: Any = None,
    refusals: Sequence[int] = (),
    spans_tables: bool = False,
    filtered: bool = False,
    extra: dict[str, Any] | None = None,
    background: bool = False,
) -> Callable[[View], View]:
    """Serve a view at a route such as "GET /tables". Its name is the operation's id, its docstring the description.

    ``spans_tables`` closes it to a token for named tables. ``filtered`` leaves unknown parameters to the view.
    ``background`` says that it can answer with a background job.
    """
    method, path = route.split()

    def decorate(view: View) -> View:
        # A write takes nothing from its query string.
        names = list(inspect.signature(view).parameters)[1:] if method == "GET" else []
        known = [name for name in names if f"{{{name}}}" not in path]

        @wraps(view)
        def checked(request: Request, **arguments: Any) -> Any:
            check_names(request.GET, known, others=filtered)
            return view(request, **arguments)

        summary, _, description = inspect.cleandoc(view.__doc__ or "").partition("\n\n")
        statuses = {*ALWAYS, *refusals}
        if "{" in path:
            statuses.add(404)
        if method != "GET":
            statuses.add(415)
        if background:
            statuses.add(409)  # The job that the request waits for may be cancelled.
        marks = {"x-scope": str(scope or ""), "x-refusals": sorted(statuses), "x-background": background}
        router.add_api_operation(
            path,
            [method],
            checked,
            auth=Bearer(scope or "", spans_tables=spans_tables),
            response=response,
            operation_id=view.__name__,
            url_name=view.__name__,
            summary=summary.removesuffix("."),
            description=" ".join((description or summary).split()),
            openapi_extra=marks | (extra or {}),
        )
        return view

    return decorate


class StrictJson(Parser):
    """Python's reader alone would take NaN, and keep the last of two values under one key."""

    def parse_body(self, request: HttpRequest) -> Any:
        if request.content_type != "application/json":
            raise Refusal("unsupported_media_type", "Send the body as application/json.")
        try:
            return json.loads(request.body.decode(), object_pairs_hook=_object, parse_constant=_no_constant)
        except RecursionError:
            raise Refusal("malformed", "The JSON is nested too deeply.") from None
        except ValueError as error:
            raise Refusal("malformed", f"The body is not valid JSON in UTF-8: {error}.") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"an object has the key {quote(key)} twice")
        found[key] = value
    return found


def _no_constant(word: str) -> NoReturn:
    raise ValueError(f"{word} is no JSON value; write null for an empty cell")
