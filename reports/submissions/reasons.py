"""The operator's reasons for what moved the spill risk since the previous submission, to be signed with the next."""

from typing import Any

from django.utils.text import Truncator

from core.access import Role, System
from core.errors import InputError
from installations.models import Installation
from spills.changes.selectors import compare

MOST = 200  # The largest causes. With the next, it keeps the manifest far below its limit.
MAX_CHARACTERS = 600


def reasons_since(installation: Installation, start: int, end: int) -> list[dict[str, Any]] | None:
    """What the annual report prints for its own period, and no more of the history. None if the split fails."""
    reader = System("report", role=Role.VIEWER, organisation_id=installation.operator_id)
    try:
        lines = compare(installation, start, end, reader).lines
    except InputError:
        return None
    return [
        {"kind": cause.kind, "name": cause.name, "scenarios": line.scenarios}
        | {"who": line.who, "when": line.when, "why": Truncator(line.why).chars(MAX_CHARACTERS)}
        for line in lines[:MOST]
        if line.events or line.method
        for cause in [line.split_as or line.cause]
    ]
