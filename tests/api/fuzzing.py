"""Schemathesis in this process. Made-up names and ids would all end at 404, so real ones are mixed in."""

import json
import random
from collections import Counter

import hypothesis
import schemathesis
from django.core import signals
from django.core.handlers.wsgi import WSGIHandler
from django.db import close_old_connections, transaction
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from api.v1 import cells
from core import calculations, tables
from core.models import Result
from core.tables import ModelTable, RecordTable
from reports.submissions.models import Submission

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]
AWKWARD = [
    None,
    "",
    " ",
    "\0",
    "=1+1",
    "x" * 300,
    "0001-01-01",
    "9999-12-31T23:59:59-23:59",
    0,
    -1,
    1e308,
    5e-324,
    2**63,
]


class Mixer:
    def __init__(self, actor, seed):
        self.actor, self.random = actor, random.Random(seed)
        self.samples = {each.name: each.rows(actor)[:3] for each in tables.tables()}

    def maybe(self, share=0.85):
        return self.random.random() < share

    def mix(self, case):
        path, pick = case.operation.path, self.random.choice
        if not self.maybe():
            return
        if "{table}" in path:
            self._table(case)
        elif "{calculation}" in path:
            result = pick(list(Result.objects.order_by("pk").values("calculation", "subject_id")))
            case.path_parameters.update(calculation=result["calculation"], id=result["subject_id"])
        elif "{id}" in path:
            model = Result if "/results/" in path else Submission
            case.path_parameters["id"] = pick(list(model.objects.order_by("pk").values_list("pk", flat=True)))
            if "{input}" in path:
                case.path_parameters["input"] = pick(["installations", "scenarios", "sea-areas"])
        for given in (case.query, case.body):
            if isinstance(given, dict) and "installation" in given and self.maybe(0.2):
                given["installation"] = "Zebra Field"
        if path.endswith("/jobs") and isinstance(case.query, dict) and "subject" in case.query and self.maybe():
            case.query.update(subject="Zebra Field", calculation=pick(calculations.calculations()).name)

    def _table(self, case):
        writes, single = case.method.upper() != "GET", "{id}" in case.operation.path
        kind = RecordTable if writes and "/rows" in case.operation.path else ModelTable if single else tables.Table
        fitting = [each for each in tables.tables() if isinstance(each, kind) and (each.loadable or not writes)]
        table = self.random.choice([each for each in fitting if self.samples[each.name]])
        stored = self.random.choice(self.samples[table.name])
        row = cells.row_json(table, stored)
        case.path_parameters.update({"table": table.name} | ({"id": stored["_pk"]} if single else {}))
        if single and writes and self.maybe():
            case.headers["If-Match"] = "*"
        if not writes and not single:
            self._query(case, table, row)
        if isinstance(case.body, dict):
            self._body(case.body, table, row)

    def _query(self, case, table, row):
        made_up, case.query = case.query or {}, {}
        name = self.random.choice(table.columns).name
        value = self.random.choice([row[name], row[name], *made_up.values(), self.random.choice(AWKWARD)])
        case.query.update({key: made_up[key] for key in ("q", "retired", "fresh", "format") if key in made_up})
        case.query[name + self.random.choice(["__eq", "__gte", "__lt"])] = "" if value is None else str(value)
        case.query["sort"] = self.random.choice(["", "-"]) + self.random.choice(table.columns).name

    def _body(self, body, table, row):
        """A real row, with some cells that schemathesis made up for any table, or that are awkward."""
        row = {column.name: row[column.name] for column in table.input_columns}
        made_up = [value for key in ("row", "set") if isinstance(body.get(key), dict) for value in body[key].values()]
        for name in self.random.sample(list(row), self.random.choice([0, 1, 1, 1, 2])):
            row[name] = self.random.choice([*made_up, *AWKWARD])
        if "row" in body:
            body["row"] = row
        if "rows" in body:
            body["rows"] = [row]
            body.pop("set", None)
        if "file" in body and self.maybe(0.7):
            body["file"] = json.dumps([row], default=str).encode()
            for name in ("set", "encoding", "separator", "sheet"):
                if self.maybe():
                    body.pop(name, None)


def run(secrets, actor, *, examples, seed):
    """Each operation with valid and with invalid requests, each rolled back. Returns how often each status came."""
    signals.request_started.disconnect(close_old_connections)
    signals.request_finished.disconnect(close_old_connections)
    try:
        schema = schemathesis.openapi.from_wsgi("/api/v1/openapi.json", WSGIHandler())
        mixer, statuses = Mixer(actor, seed), Counter()
        for operation in schema.get_all_operations():
            for mode in schemathesis.GenerationMode:
                for case in _cases(operation.ok(), mode, examples if mode.is_positive else examples // 2, seed):
                    mixer.mix(case)
                    statuses[_send(case, secrets[0] if mixer.maybe(0.5) else mixer.random.choice(secrets))] += 1
        return statuses
    finally:
        signals.request_started.connect(close_old_connections)
        signals.request_finished.connect(close_old_connections)


def _cases(operation, mode, count, seed):
    found = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=count, deadline=None, database=None, suppress_health_check=list(hypothesis.HealthCheck)
    )
    @hypothesis.given(operation.as_strategy(generation_mode=mode))
    def collect(case):
        found.append(case)

    collect()
    return found


def _send(case, secret):
    with transaction.atomic():
        # Schemathesis' client for WSGI asks for gzip and cannot unpack it.
        response = case.call(headers={"Authorization": f"Bearer {secret}", "Accept-Encoding": "identity"})
        transaction.set_rollback(True)
    case.validate_response(response, checks=CHECKS)
    return response.status_code
