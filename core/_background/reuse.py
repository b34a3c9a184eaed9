"""Knowing that a report would come out as it did before.

It would if the same user, in the same role and organisation, asks the same of the same program on the same day, and
the register has not changed. Any audit event counts as a change, since every report prints the audit head.
"""

import hashlib
from functools import cache
from importlib import metadata
from pathlib import Path

from django.conf import settings
from django.db.models import Q
from django.template import Engine

from core.audit.moments import settled_head
from core.calculations.confirmed import stamp
from core.db import snapshot
from core.models import BackgroundJob, Job

RENDERERS = ("weasyprint", "matplotlib")


@cache
def _layout_digest() -> str:
    """The part of the program that ``stamp`` leaves out."""
    digest = hashlib.sha256(repr([metadata.version(name) for name in RENDERERS]).encode())
    paths = [path for folder in Engine.get_default().dirs for path in Path(folder).rglob("*.html")]
    paths += [path for folder in settings.STATICFILES_DIRS for path in Path(folder).glob("css/*.css")]
    for path in sorted(paths):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def key_now(job: BackgroundJob) -> str:
    """Empty inside a transaction that may hold changes which the audit head does not show yet."""
    with snapshot():
        head = settled_head()
        # A workbook shows failed and cancelled results, and neither leaves an audit event.
        halted = Job.objects.filter(~Q(error="") | Q(cancelled=True)).order_by("pk")
        failures = list(halted.values_list("pk", "fingerprint", "error", "cancelled"))
    if head is None:
        return ""
    asked = (job.user_id, job.role, job.organisation_id, job.kind, job.arguments_json)
    return hashlib.sha256(repr((asked, head, failures, stamp(), _layout_digest())).encode()).hexdigest()


def done_with(key: str) -> BackgroundJob | None:
    return BackgroundJob.objects.filter(state=BackgroundJob.State.DONE, reuse_key=key).last() if key else None
