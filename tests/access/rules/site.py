"""The overview, files, results, messages and users."""

from core import audit, calculations
from core.models import Message, Result, SourceFile
from tests.access.people import (
    ADMINISTRATOR,
    ANYONE,
    EDITOR,
    KEEPERS,
    NOBODY,
    PARTIES,
    READERS,
    SIGNED_IN,
    VIEWER,
    WRITERS,
)
from tests.access.rules import Get, Post, rule
from tests.factories import PASSWORD


@rule("overview", "core:inbox")
def _(w):
    yield Get(SIGNED_IN, shown_to=PARTIES)


@rule("overview")
def _(w):
    yield Get(SIGNED_IN, query={"q": "ebra"}, shown_to=PARTIES)


@rule("/favicon.ico")
def _(w):
    yield Get(ANYONE, ok=[302])


@rule("core:tables")
def _(w):
    yield Get(SIGNED_IN)


@rule("core:file")
def _(w):
    yield Get(READERS, SourceFile.objects.get(name="zebra-scenarios.csv").pk, contains="Zebra leak")
    yield Get(SIGNED_IN, SourceFile.objects.get(table="accidents").pk, contains="grounding")


@rule("core:retry", each=calculations.calculations)
def _(w, calculation):
    subject, own = w.subject_of(calculation)
    allowed, forbidden = (WRITERS, VIEWER) if own else (KEEPERS, SIGNED_IN)
    yield Post(allowed, calculation.name, subject.pk, forbidden=forbidden, ok=[302], writes=False)


@rule("core:retry")
def _(w):
    w.cancel_risk_indexes()
    yield Post(WRITERS, "risk-indexes", w.installation.pk, forbidden=VIEWER)


@rule("core:trace", each=calculations.calculations)
def _(w, calculation):
    results = Result.objects.filter(calculation=calculation.name)
    subject, own = w.subject_of(calculation)
    if result := (results.filter(subject_id=subject.pk) if own else results).order_by("pk").last():
        yield Get(READERS if own else SIGNED_IN, result.pk)


@rule("core:attachment")
def _(w):
    yield Get(EDITOR | ADMINISTRATOR, w.message.pk, 0, contains="Zebra")
    yield Get(NOBODY, w.message.pk, 99)


@rule("core:outbox", "core:users")
def _(w):
    yield Get(ADMINISTRATOR, forbidden=SIGNED_IN, contains="zebra")
    yield Get(ADMINISTRATOR, forbidden=SIGNED_IN, contains="zebra", query={"format": "csv"})


@rule("core:send_again")
def _(w):
    Message.objects.filter(pk=w.message.pk).update(state=Message.State.FAILED, attempts=1)
    yield Post(ADMINISTRATOR, w.message.pk, forbidden=SIGNED_IN)


@rule("core:user_create")
def _(w):
    form = {"username": "newcomer", "role": "administrator", "is_active": "on", "new_password": PASSWORD}
    yield Get(ADMINISTRATOR, forbidden=SIGNED_IN)
    yield Post(ADMINISTRATOR, data=form, forbidden=SIGNED_IN)


@rule("core:user_edit")
def nobody_promotes_themselves(w):
    form = {"role": "approver", "organisation": w.operator.pk, "is_active": "on", "version": audit.version(w.editor)}
    yield Get(ADMINISTRATOR, w.editor.pk, forbidden=SIGNED_IN)
    yield Post(ADMINISTRATOR, w.editor.pk, data=form, forbidden=SIGNED_IN)
