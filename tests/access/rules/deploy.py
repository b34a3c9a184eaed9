"""Health is open to all. The metrics count every operator's work, so they are for site administrators."""

from tests.access.people import ADMINISTRATOR, ANYONE, NOBODY, SIGNED_IN
from tests.access.rules import Get, rule


@rule("healthz")
def _(w):
    yield Get(ANYONE, shown_to=NOBODY)


@rule("readyz")
def _(w):
    yield Get(ANYONE, ok=[200, 503], contains="database", shown_to=NOBODY)  # No worker runs here.


@rule("metrics")
def _(w):
    for headers in ({}, {"Authorization": "Bearer "}, {"Authorization": f"Bearer {w.tokens['editor']['full']}"}):
        yield Get(ADMINISTRATOR, headers=headers, forbidden=SIGNED_IN, signed_out=401, shown_to=NOBODY)
