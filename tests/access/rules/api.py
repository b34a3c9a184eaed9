"""The API has the rights of the pages. A token only ever narrows what its user may do."""

import csv
import io

from api.models import Token
from api.v1.cells import json_type
from core import calculations, provenance
from core.models import Result
from reports.submissions import services
from reports.submissions.standing import Standing
from tests.access.people import (
    ADMINISTRATOR,
    ANYONE,
    APPROVER,
    EDITOR,
    KEEPERS,
    NOBODY,
    PARTIES,
    READERS,
    REVIEWER,
    SIGNED_IN,
    STAFF,
    VIEWER,
    WRITERS,
)
from tests.access.rules import Get, Patch, Post, rule
from tests.access.tables import more_tables, typical_tables

ANY_VERSION = {"If-Match": "*"}
WHY = {"reason": "Why"}
SENT = {"shown_to": PARTIES}


def operation(*names, **options):
    return rule(*(f"api:v1:{name}" for name in names), **options)


@rule("api:docs", "api:tokens")
def _(w):
    yield Get(SIGNED_IN)


@rule("api:tokens")
def _(w):
    yield Post(SIGNED_IN, data={"name": "A script", "days": 1, "scopes": "read"}, ok=[200])


@rule("api:revoke")
def _(w):
    yield Post(EDITOR | ADMINISTRATOR, Token.objects.get(name="zebra-editor full").pk)


@operation("openapi")
def _(w):
    yield Get(ANYONE, shown_to=NOBODY)


@operation("unknown")
def _(w):
    yield Get(NOBODY, signed_out=404)


@operation("get_me", "list_tables")
def _(w):
    yield Get(SIGNED_IN)


@operation("get_table", each=typical_tables)
def _(w, t):
    yield Get(SIGNED_IN, t.name)


@operation("list_rows", each=more_tables)
@operation("export_rows", each=typical_tables)
def _(w, t):
    yield Get(SIGNED_IN, t.name, query=t.everything, shown_to=t.shown_to)


@operation("list_rows", "export_rows")
def naming_anothers_rows(w):
    for table in ("scenarios", "oil-budgets", "risk-indexes"):
        yield Get(SIGNED_IN, table, query={"installation": w.installation.name})


@operation("get_row", each=typical_tables)
def _(w, t):
    yield Get(t.readers if t.has_pages else NOBODY, t.name, t.sample(w).pk if t.has_pages else 1, shown_to=t.shown_to)


def _typed(t, texts):
    read = {"integer": int, "number": float, "boolean": "yes".__eq__, "string": str}
    return {name: read[json_type(t.table.column(name))](text) if text else None for name, text in texts.items()}


@operation("create_row", each=typical_tables)
def _(w, t):
    if not t.has_forms:
        yield Post(NOBODY, t.name, data={"row": {}})
        return
    row = _typed(t, t.new_row(w))
    yield Post(t.creators, t.name, data={"row": row}, forbidden=SIGNED_IN, declined=t.contributors)


def _changing(method, w, t, body, *, retired=False):
    if not t.has_forms:
        yield method(NOBODY, t.name, t.sample(w).pk if t.has_pages else 1, data=body, headers=ANY_VERSION)
        return
    record, readers = t.in_state(w, retired=retired)
    yield method(t.writers, t.name, record.pk, data=body, headers=ANY_VERSION, forbidden=readers, **t.success)


@operation("update_row", each=more_tables)
def _(w, t):
    return _changing(Patch, w, t, WHY | {"row": _typed(t, t.change(t.sample(w))) if t.has_forms else {}})


operation("retire_row", each=typical_tables)(lambda w, t: _changing(Post, w, t, WHY))
operation("restore_row", each=typical_tables)(lambda w, t: _changing(Post, w, t, WHY, retired=True))


@operation("load_file", each=typical_tables)
def _(w, t):
    yield Post(
        t.writers,
        t.name,
        data={"file": t.file(w)},
        multipart=True,
        forbidden=SIGNED_IN,
        declined=t.contributors,
        **t.success,
    )


@operation("load_rows", each=typical_tables)
def _(w, t):
    rows = csv.DictReader(io.StringIO(t.file(w).read().decode()))
    body = {"rows": [_typed(t, row) if t.contributors else row for row in rows]}
    yield Post(t.writers, t.name, data=body, forbidden=SIGNED_IN, declined=t.contributors, **t.success)


@operation("list_jobs")
def _(w):
    yield Get(SIGNED_IN)
    yield Get(READERS, query={"subject": w.installation.name}, contains="Zebra")
    yield Get(NOBODY, query={"subject": "Zebra Fiel"})  # A suggestion must not finish the name for an outsider.


@operation("get_job", each=calculations.calculations)
def _(w, calculation):
    subject, own = w.subject_of(calculation)
    if calculations.status(calculation.name, subject.pk):
        yield Get(READERS if own else SIGNED_IN, calculation.name, subject.pk)


@operation("retry_job")
def _(w):
    w.cancel_risk_indexes()
    yield Post(WRITERS, "risk-indexes", w.installation.pk, forbidden=VIEWER)
    rates = Result.objects.filter(calculation="accident-rates").latest("pk")
    yield Post(KEEPERS, "accident-rates", rates.subject_id, forbidden=SIGNED_IN, writes=False)


def _result(w):
    return Result.objects.filter(calculation="risk-indexes", subject_id=w.installation.pk).latest("pk")


@operation("get_trace")
def _(w):
    yield Get(READERS, _result(w).pk, contains="Zebra")


@operation("list_trace_rows")
def _(w):
    for group in provenance.trace(_result(w), w.editor).groups:
        yield Get(READERS, _result(w).pk, group.name)


def _report(allowed, **query):
    """The PDFs are those of the pages, whose rules read them."""
    return lambda w: [Get(allowed, query=query | {"format": "xlsx"}, contains="Zebra" if query else None)]


operation("get_summary_report", "get_annual_report")(_report(READERS, installation="Zebra Field"))
operation("get_annual_report")(_report(READERS, operator="Zebra Energy"))
operation("get_coastal_report")(_report(READERS, study="Zebra coast"))
operation("get_sea_area_report")(_report(SIGNED_IN))


@operation("list_submissions")
def _(w):
    yield Get(SIGNED_IN, **SENT)


@operation("get_submission", "get_submission_checks")
def _(w):
    yield Get(PARTIES, w.submitted.pk, **SENT)
    yield Get(READERS, w.draft.pk)


@operation("get_submission_pdf", "get_submission_bundle")
def _(w):
    yield Get(PARTIES, w.submitted.pk, contains="Zebra", **SENT)
    yield Get(NOBODY, w.draft.pk)


@operation("create_submission")
def _(w):
    draft = {"installation": w.installation.name, "authority": w.other_authority.name, "year": w.year}
    yield Post(STAFF, data=draft, forbidden=VIEWER | KEEPERS)


@operation("revise_submission")
def _(w):
    w.ask_for_changes()
    yield Post(STAFF, w.submitted.pk, data={}, forbidden=PARTIES, **SENT)


@operation("approve_submission")
def _(w):
    yield Post(
        APPROVER, w.draft.pk, data={"inputs_digest": Standing(w.installation.pk).inputs_digest}, forbidden=READERS
    )


@operation("submit_submission")
def _(w):
    services.approve(submission=w.draft, actor=w.approver)
    yield Post(STAFF, w.draft.pk, data={}, forbidden=READERS)


@operation("withdraw_submission")
def _(w):
    yield Post(STAFF, w.draft.pk, data=WHY, forbidden=READERS)
    yield Post(APPROVER, w.submitted.pk, data=WHY, forbidden=PARTIES, **SENT)


@operation("start_review")
def _(w):
    yield Post(REVIEWER, w.submitted.pk, data={}, forbidden=PARTIES, **SENT)
    yield Post(NOBODY, w.draft.pk, data={}, forbidden=READERS)


@operation("request_changes", "accept_submission", "reject_submission")
def _(w):
    services.start_review(submission=w.submitted, actor=w.reviewer)
    yield Post(REVIEWER, w.submitted.pk, data=WHY, forbidden=PARTIES, **SENT)
    yield Post(NOBODY, w.draft.pk, data=WHY, forbidden=READERS)
