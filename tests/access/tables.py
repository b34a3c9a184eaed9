"""Whose each table is, and valid writes to it.

A RecordTable or ResultTable that is not listed here is held to the strictest rule: it is one operator's alone. So
showing a table to anyone else always takes a line here, as well as its declaration.
"""

import csv
import io
import os
from contextlib import contextmanager
from contextvars import ContextVar

from django.db import connection

from barriers.networks.selectors import current_graph
from core import tables
from core.calculations import calculation
from core.errors import InputError
from core.intake import Boolean, Choice
from core.tables import ModelTable, RecordTable, Reference, ResultTable, services
from tests.access.evidence import rolled_back
from tests.access.people import (
    ADMINISTRATOR,
    ANY_OPERATORS_WRITERS,
    ANYONE,
    EDITOR,
    KEEPERS,
    NOBODY,
    PARTIES,
    READERS,
    REVIEWERS,
    SIGNED_IN,
    WRITERS,
)
from tests.access.world import OWNED
from tests.factories import SYSTEM
from tests.pages.rows import needs_a_row
from tests.pages.support import BUDGET_HEADER, csv_file

OPERATORS = "oil-budgets"
ORGANISATIONS = "criteria severity-classes report-schedules"  # An authority keeps its own too.
OPERATORS_OR_REFERENCE = """
    networks evidence metocean metocean-files generated-weather constant-weather coastlines depth-grids coastal-studies
    coastal-points accident-sites coastal-sizes wind-tables cost-functions cost-conversions control-thresholds
"""
REFERENCE = """
    sea-areas oils calibrations shipping-scenarios shipping-measures collision-spill-fractions grounding-areas
    grounding-points parameter-departures transfer-sites platforms wind-farms route-nodes route-legs ship-classes
    traffic sea-area-options sea-area-decisions accidents detected-spills passage-crossings accident-scopes
    sailed-mileage published-accidents published-pollution
"""
OPERATORS_RESULTS = """
    source-files results audit scheduled-reports budget-sets breaches risk-changes design-comparison
    network-marginals coastal-risk coastal-ranking coastal-arrivals
"""
REFERENCE_RESULTS = """
    traffic-sets scenario-spill-frequencies spill-frequencies ship-spill-tonnes ship-spill-curves model-against-history
    sea-area-indexes shipping-parameters ship-class-values sea-area-costs sea-area-ranking sea-area-sets accident-rates
    pollution-shares accident-counts accident-funnel detected-spill-sizes accident-findings
"""
# Who sees the sample row, who changes it, and who may write rows of their own to the table.
_KINDS = {
    OPERATORS: (READERS, WRITERS, ANY_OPERATORS_WRITERS),
    ORGANISATIONS: (READERS, WRITERS, ANY_OPERATORS_WRITERS | REVIEWERS),
    OPERATORS_OR_REFERENCE: (READERS, WRITERS, ANY_OPERATORS_WRITERS | REVIEWERS),
    REFERENCE: (SIGNED_IN, KEEPERS, KEEPERS),
    OPERATORS_RESULTS: (READERS, NOBODY, NOBODY),
    REFERENCE_RESULTS: (SIGNED_IN, NOBODY, NOBODY),
    "submissions": (PARTIES, NOBODY, NOBODY),
    "organisations": (READERS, ADMINISTRATOR, ADMINISTRATOR),
}
RIGHTS = {name: rights for names, rights in _KINDS.items() for name in names.split()}

# Every table on every route as everyone is 30,000 requests: ACCESS_TABLES=all does that, and ACCESS_TABLES="oils
# traffic" does it for those. By default only the TYPICAL tables get it all, and the others get up to four people on
# the routes that use `every_table`. The thorough test adds what `further_tables` says.
CHOSEN = os.environ.get("ACCESS_TABLES", "").split()
TYPICAL = {"scenarios", "oils", "risk-indexes", "submissions", "audit"}
FURTHER = {"oil-budgets", "criteria", "networks", "spill-frequencies", "organisations"}
_further = ContextVar("further", default=False)
FEW = frozenset({"viewer", "editor", "rival editor", "reviewer"})
CHANGES = {  # Where no guess is valid.
    "risk-owners": lambda _: {"owner": "zebra-approver"},
    "evidence": lambda finding: {"weight": "" if finding.weight else "1"},
    "escalation-models": lambda model: {"outcome_state": _other_outcome(model)},
    "wind-tables": lambda _: {"probability": "0.99"},
    "metocean-files": lambda _: {},
}
FILES = {
    "oil-budgets": BUDGET_HEADER + "Zebra Field,Zebra1,2002-01-01,no,4,3,2,1\n",
    "traffic": "year,leg,direction,ship_type,size_class,passages_per_year,lateral_sd_m\n"
    "2023,Gate leg,forward,liquid_bulk,4,100,300\n",
}


def _rights(table):
    if table.name in RIGHTS:
        return RIGHTS[table.name]
    advice = f'Add "{table.name}" to the list in tests/access/tables.py that says whose it is, such as REFERENCE.'
    assert isinstance(table, RecordTable | ResultTable), advice
    is_result = isinstance(table, ResultTable)
    assert not (calculation(table.calculation) if is_result else table).model.reference_data, advice
    return _KINDS[OPERATORS_RESULTS if is_result else OPERATORS]


class Subject:
    """A table, with one of its rows as the sample."""

    def __init__(self, table, in_full):
        self.table, self.name = table, table.name
        self.readers, self.writers, self.contributors = _rights(table)
        self.people = ANYONE if in_full else FEW
        # Such a row comes with a load of another table, and can only be retired.
        fixed = self.name == "metocean-files"
        self.creators = NOBODY if fixed else self.writers
        self.success = {"writes": False, "ok": (200, 302)} if fixed else {}
        self.private = self.readers != SIGNED_IN
        # The trail holds what was submitted too.
        self.shown_to = PARTIES if self.name in ("submissions", "audit") else READERS
        self.everything = {"since": "2000-01-01"} if self.name == "risk-changes" else {}
        self.has_pages, self.has_forms = isinstance(table, ModelTable), isinstance(table, RecordTable)

    def people_for(self, ask):
        """The owner's staff all read the same rows, and tests/pages has them read what is open to everyone."""
        if self.people != FEW or ask.method != "GET" or "viewer" not in ask.allowed:
            return self.people
        return FEW - READERS if ask.allowed == SIGNED_IN and not ask.contains else FEW - EDITOR

    def sample(self, w):
        chosen = {"organisations": w.operator, "installations": w.installation, "submissions": w.submitted}
        if self.name in chosen:
            return self.table.model.objects.get(pk=chosen[self.name].pk)
        rows = self.table.visible(SYSTEM).order_by("pk")
        if self.private:
            rows = rows.filter(pk__in=self.table.visible(w.editor)).exclude(pk__in=self.table.visible(w.reviewer))
        assert rows.exists(), needs_a_row(self.table)
        return rows.last()

    def in_state(self, w, *, retired):
        """A sample that is retired or in use, and who sees it."""
        if retired and self.name == "organisations":  # The users of a retired one cannot ask at all.
            return self.table.model.objects.create(name="Closed down", retired=True), ADMINISTRATOR
        record = self.sample(w)
        type(record).objects.filter(pk=record.pk).update(retired=retired)
        return record, self.readers

    def texts(self, record):
        return services.record_texts(table=self.table, actor=SYSTEM, pk=record.pk)

    def change(self, record):
        """The first small change of one column that the table accepts."""
        if not hasattr(self, "_change"):
            self._change = CHANGES[self.name](record) if self.name in CHANGES else next(self._changes(record), None)
            assert self._change is not None, f"Give a valid change of {self.name} in CHANGES."
        return self._change

    def _changes(self, record):
        texts = self.texts(record)
        columns = [each for each in self.table.input_columns if not isinstance(each, Reference)]
        for column in sorted(columns, key=lambda each: (each.name in self.table.key, each.required)):
            for text in _other_values(column, texts[column.name]):
                try:
                    with rolled_back():
                        services.save_record(table=self.table, actor=SYSTEM, texts={column.name: text}, pk=record.pk)
                        if self.texts(record) == texts:
                            continue
                except InputError:
                    continue
                yield {column.name: text}

    def file(self, w):
        if not self.has_forms:
            return csv_file(FILES[self.name] if self.contributors else "name\nA row\n")
        record, text = self.sample(w), io.StringIO()
        row = self.texts(record) | self.change(record)
        csv.writer(text).writerows([row, row.values()])
        return csv_file(text.getvalue())

    def new_row(self, w):
        """The sample's values, which are valid for a new record once the sample is deleted past triggers and keys."""
        texts = self.texts(record := self.sample(w))
        if self.name in ("organisations", "installations"):  # Too much hangs on these.
            return texts | {"name": "Newcomer"}
        with connection.cursor() as cursor:
            cursor.execute("SET LOCAL session_replication_role = replica")
            cursor.execute(f'DELETE FROM "{record._meta.db_table}" WHERE id = %s', [record.pk])
            cursor.execute("SET LOCAL session_replication_role = origin")
        return texts

    def make_reference(self, record):
        """Takes away the owner of a row that may have none. Returns whether it is such a row."""
        if self.name not in OPERATORS_OR_REFERENCE.split():
            return False
        for step in record.owner.split("__"):
            if record._meta.get_field(step).null:
                return bool(type(record).objects.filter(pk=record.pk).update(**{step: None}))
            record = getattr(record, step)

    @property
    def marker(self):
        return OWNED if self.private else None


def _other_outcome(model):
    return min(set(current_graph(model.network).node(model.outcome_node).states) - {model.outcome_state})


def _other_values(column, text):
    if isinstance(column.kind, Choice | Boolean):
        return [each for each in getattr(column.kind, "values", ("yes", "no")) if each != text]
    try:
        return [f"{float(text) + 1:g}", f"{float(text) / 2:g}"]
    except ValueError:
        return [f"{text} 2".strip()]


@contextmanager
def further_tables():
    """Inside, the three lists below hold only what they otherwise leave out.

    That is the FURTHER tables as everyone, and for `more_tables` all the rest too, as up to four people.
    """
    token = _further.set(True)
    try:
        yield
    finally:
        _further.reset(token)


def every_table():
    """For the routes on which a table's own code decides what is shown or stored."""
    if _further.get():
        return typical_tables()
    named = set(CHOSEN) - {"all"}
    chosen = [each for each in tables.tables() if not named or each.name in named]
    return [Subject(each, in_full=bool(CHOSEN) or each.name in TYPICAL) for each in chosen]


def typical_tables():
    if _further.get():
        return [each for each in more_tables() if each.people == ANYONE]
    return [each for each in every_table() if each.people == ANYONE]


def more_tables():
    if not _further.get():
        return typical_tables()
    left_out = [each for each in tables.tables() if not CHOSEN and each.name not in TYPICAL]
    return [Subject(each, in_full=each.name in FURTHER) for each in left_out]
