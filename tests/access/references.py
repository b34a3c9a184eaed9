"""The columns by which a row could be tied to another operator's record, and requests that try it."""

import csv
import io
import json

from core import audit
from core.models import Organisation, User
from core.tables import Reference
from tests.access.people import EDITOR, NOBODY
from tests.access.rules import Patch, Post
from tests.access.tables import every_table
from tests.pages.support import csv_file


def private():
    """A reference `within` another is looked up inside that one, which is tried itself."""
    return [
        (subject, column)
        for subject in every_table()
        if subject.has_forms and subject.private
        for column in subject.table.input_columns
        if isinstance(column, Reference) and not column.within
        if column.model in (Organisation, User) or column.model.owner
    ]


def rivals(w, column):
    """The name of a record of the other operator that would fit the column, made if need be."""
    known = {Organisation: w.rival, User: w.users["rival editor"], type(w.installation): w.rival_installation}
    if column.model in known:
        return getattr(known[column.model], column.by)
    record, owner = column.choices(w.editor).order_by("pk").last(), column.model.owner.partition("__")[0]
    record.pk = None
    setattr(record, column.by, "Walrus copy")
    setattr(record, owner, known[record._meta.get_field(owner).related_model])
    record.save(force_insert=True)
    return "Walrus copy"


def asks(subject, record, column, name):
    texts, file, refused = subject.texts(record), io.StringIO(), {"declined": EDITOR, "scratch": ["core_filechunk"]}
    row = texts | {column.name: name}
    csv.writer(file).writerows([row, row.values()])
    form = row | {"_reason": "Why", "_version": audit.version(record), "_opened": json.dumps(texts)}
    change = {"row": {column.name: name}, "reason": "Why"}
    yield "core:edit", Post(NOBODY, subject.name, record.pk, data=form, **refused)
    yield "core:upload", Post(NOBODY, subject.name, data={"file": csv_file(file.getvalue())}, **refused)
    yield "api:v1:update_row", Patch(NOBODY, subject.name, record.pk, data=change, headers={"If-Match": "*"}, **refused)
