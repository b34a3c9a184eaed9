"""The generic pages, for each table. tests/access/tables.py says whose each table is."""

import json

from core import audit
from core.pages import panels
from tests.access.people import ANYONE, KEEPERS, NOBODY, READERS, SIGNED_IN
from tests.access.rules import Get, Post, rule
from tests.access.tables import every_table, more_tables, typical_tables
from tests.pages.support import Page


@rule("core:list", each=every_table)
def _(w, t):
    yield Get(SIGNED_IN, t.name, query=t.everything, shown_to=t.shown_to)


@rule("core:export", each=more_tables)
def _(w, t):
    yield Get(SIGNED_IN, t.name, query=t.everything, shown_to=t.shown_to)
    yield Post(SIGNED_IN, t.name, query=t.everything)  # As a job.


@rule("core:export")
def _(w):
    for format in ("xlsx", "json", "geojson"):
        yield Get(SIGNED_IN, "installations", query={"format": format})


@rule("core:list", "core:export")
def naming_anothers_rows(w):
    for table in ("scenarios", "oil-budgets", "risk-indexes", "barrier-pfd", "control-ranking", "design-comparison"):
        yield Get(SIGNED_IN, table, query={"q": "Zebra F"})
    for table in ("scenarios", "oil-budgets", "risk-indexes", "barrier-pfd", "control-ranking"):
        yield Get(SIGNED_IN, table, query={"installation": w.installation.name})
    yield Get(SIGNED_IN, "audit", query={"row_id": w.draft.pk, "table": "submissions"})
    yield Get(SIGNED_IN, "results", query={"subject_id": w.installation.pk})


@rule("core:columns", each=typical_tables)
def _(w, t):
    yield Get(SIGNED_IN, t.name)


@rule("core:template", each=typical_tables)
def _(w, t):
    yield Get(SIGNED_IN if t.contributors else NOBODY, t.name)


@rule("core:detail", each=more_tables)
def _(w, t):
    if not t.has_pages:
        yield Get(NOBODY, t.name, 1)
        return
    record = t.sample(w)
    for tab in panels.record_tabs(t.table.model):
        yield Get(t.readers, t.name, record.pk, query={"tab": tab}, shown_to=t.shown_to, contains=t.marker)


@rule("core:detail")
def _(w):
    yield Get(READERS, "submissions", w.draft.pk, contains="Okapi")
    yield Get(SIGNED_IN, "organisations", w.authority.pk)


def _confirm(client, preview):
    if b'name="confirm"' in preview.content:
        page = Page(preview)
        return client.post(preview.request["PATH_INFO"], page.form | page.confirmation)


@rule("core:upload", each=more_tables)
def _(w, t):
    if t.people == ANYONE:
        yield Get(t.contributors, t.name, forbidden=SIGNED_IN)
    data = {"file": t.file(w)}
    held = ["core_filechunk"]  # The file waits there for its sender to correct the options.
    yield Post(
        t.writers,
        t.name,
        data=data,
        then=_confirm,
        forbidden=SIGNED_IN,
        declined=t.contributors,
        scratch=held,
        **t.success,
    )


@rule("core:create", each=typical_tables)
def _(w, t):
    if not t.has_forms:
        yield Post(NOBODY, t.name)
        return
    yield Get(t.contributors, t.name, forbidden=SIGNED_IN)
    yield Post(t.creators, t.name, data=t.new_row(w), forbidden=SIGNED_IN, declined=t.contributors)


@rule("core:edit", each=more_tables)
def _(w, t):
    if not t.has_forms:
        yield Post(NOBODY, t.name, t.sample(w).pk if t.has_pages else 1)
        return
    texts = t.texts(record := t.sample(w))
    form = (
        texts | t.change(record) | {"_reason": "Why", "_version": audit.version(record), "_opened": json.dumps(texts)}
    )
    yield Get(t.writers, t.name, record.pk, forbidden=t.readers, contains=t.marker)
    yield Post(t.writers, t.name, record.pk, data=form, forbidden=t.readers, **t.success)


def _retiring(w, t, *, restore):
    if not t.has_forms:
        yield Post(NOBODY, t.name, t.sample(w).pk if t.has_pages else 1)
        return
    record, readers = t.in_state(w, retired=restore)
    form = {"reason": "Why", "version": audit.version(record)}
    yield Get(t.writers, t.name, record.pk, forbidden=readers)
    yield Post(t.writers, t.name, record.pk, data=form, forbidden=readers)
    if not restore and t.make_reference(record):
        form = {"reason": "Why", "version": audit.version(record)}
        yield Post(KEEPERS, t.name, record.pk, data=form, forbidden=SIGNED_IN, shown_to=SIGNED_IN)


@rule("core:retire", each=typical_tables)
def _(w, t):
    return _retiring(w, t, restore=False)


@rule("core:restore", each=typical_tables)
def _(w, t):
    return _retiring(w, t, restore=True)
