"""Which tables and results each calculation really reads, by the SQL that it runs."""

import importlib
import json
import re
from collections import defaultdict
from contextlib import contextmanager
from unittest import mock

from django.apps import apps
from django.db import connection

from core import calculations
from core.calculations._graph import graph
from core.models import FileChunk, Job, Part, Result

_status = importlib.import_module("core.calculations.status")
# The state of the work itself, and stored files, which inputs name by their checksum.
NO_INPUT = {Job, Part, Result, FileChunk}


@contextmanager
def noting_reads():
    """Gives the reads by calculation, and the stack of readers. What an upstream calculation reads is its own."""
    models = {model._meta.db_table: model for model in apps.get_models(include_auto_created=True)}
    reads, readers, read = defaultdict(set), [], _status._read

    def note(execute, sql, *rest):
        if readers:
            reads[readers[-1]] |= {models[word] for word in re.findall(r"\w+", sql) if word in models} - NO_INPUT
        return execute(sql, *rest)

    def as_reader(name, pks):
        if readers:
            reads[readers[-1]].add(name)
        readers.append(name)
        try:
            return read(name, pks)
        finally:
            readers.pop()

    # With a list in `readings`, no status is remembered, so each one that is asked for is read.
    token = _status.readings.set([])
    try:
        with connection.execute_wrapper(note), mock.patch.object(_status, "_read", as_reader):
            yield reads, readers
    finally:
        _status.readings.reset(token)


def all_reads(*, computing):
    with noting_reads() as (reads, readers):
        for declared in calculations.calculations():
            for status in calculations.statuses(declared.name).values():
                if computing and status.fresh:
                    readers.append(declared.name)
                    declared.compute(json.loads(status.inputs_json))
                    readers.pop()
    return reads


def _upstream(name):
    """A job that ends requests its dependants, and so on down: a result that is needed at one remove is covered."""
    return {each for need in graph()[name].needs for each in (need, *_upstream(need))}


def undeclared(reads):
    found = []
    for name, node in graph().items():
        declared = {node.calculation.model, *node.tables, *node.calculation.unwatched, *_upstream(name)}
        found += [f"{name} reads {getattr(each, '__name__', each)}" for each in reads[name] - declared]
    return sorted(found)
