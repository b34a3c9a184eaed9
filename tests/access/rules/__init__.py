"""Who may use each route. Write a rule from docs/architecture.md's "Who sees what", never from what the view does.

A rule names a route as `reverse` does, gets the `World`, and yields requests with those who are allowed to make them:

    @rule("cranes:lift")
    def _(w):
        yield Get(READERS, w.installation.pk)
        yield Post(WRITERS, w.installation.pk, data={"load_t": "5"}, forbidden=VIEWER)

Each request is sent as everyone in `people` (but see `tables.CHOSEN`) and undone. What a rule stores before a
`yield` holds until the rule ends. Give a valid body: those allowed must succeed, and a write must store something.
Everyone else must be refused, and change nothing. Nobody may be shown another's marker text. `Ask` has the options.

A route without a name goes by its pattern, as "/favicon.ico". An API operation is "api:v1:OPERATION_ID", and is sent
with each person's token, and with spoiled ones. Every module in this folder is read.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from tests.access.people import NOBODY, READERS


class Ask:
    def __init__(
        self,
        method,
        allowed,
        *args,  # The route's arguments, in order.
        query=None,
        data=None,  # A form's fields, or the API's JSON.
        headers=None,
        given=None,  # A function of client and user that prepares each person. It may return the `data`.
        multipart=False,  # For the API: send `data` as a form.
        ok=None,  # The statuses of a success. By default 200 for GET; for a write a redirect, or the API's 2xx.
        writes=None,  # Whether a success stores something. By default every method but GET does.
        then=None,  # A function of client and response that takes a second step, such as confirming a preview.
        contains=None,  # Text that a success must show, so that its absence for others proves something.
        forbidden=NOBODY,  # They get 403. Others who are refused get 404; signed out leads to sign-in, or is 401.
        declined=NOBODY,  # They get the form again, or a message, and nothing is stored.
        signed_out=None,  # The status that refuses those who are signed out, if it is not the usual one.
        shown_to=READERS,  # Who may be shown the owner's marker.
        scratch=(),  # Database tables that even a refusal may write to.
    ):
        vars(self).update({name: value for name, value in locals().items() if name != "self"})
        self.writes = method != "GET" if writes is None else writes


Get, Post, Put, Patch, Delete = (partial(Ask, method) for method in ("GET", "POST", "PUT", "PATCH", "DELETE"))


@dataclass(frozen=True)
class Rule:
    route: str
    asks: Callable
    each: Callable | None


RULES = []


def rule(*routes, each=None):
    """With `each`, a function that lists things such as tables, the rule runs for each as `asks(w, thing)`."""

    def register(asks):
        RULES.extend(Rule(route, asks, each) for route in routes)
        return asks

    return register
