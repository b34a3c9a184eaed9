"""The search, the overview's full lists and the validation."""

from tests.access.people import PARTIES, SIGNED_IN
from tests.access.rules import Get, rule


@rule("core:search")
def _(w):
    """A part of the marker, since the page repeats what was typed. The authority finds the submission."""
    yield Get(SIGNED_IN, query={"q": "ebra"}, shown_to=PARTIES)
    yield Get(SIGNED_IN, query={"q": "ebra leak"})


@rule("overview")
def _(w):
    for topic in ("criteria", "barriers", "results", "due"):
        yield Get(SIGNED_IN, query={"list": topic})


@rule("validation")
def _(w):
    yield Get(SIGNED_IN, contains="screening model")
