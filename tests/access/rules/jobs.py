"""Background jobs. Whoever may have a file may ask for it as a job, and a job is its own user's alone."""

from core._background import running, services
from reports._jobs import Summary
from reports.submissions import services as submissions
from simulation.coastal.models import CoastalStudy
from tests.access.people import ADMINISTRATOR, EDITOR, READERS, REVIEWER, SIGNED_IN, STAFF
from tests.access.rules import Get, Post, rule

AS_JOB = {"headers": {"Prefer": "respond-async"}, "ok": [202], "writes": True}


def _waiting(w):
    order = Summary.order(w.installation, "xlsx")
    return services.ask(order.kind, order.arguments, title=order.title, user=w.editor)


def _done(w):
    job = _waiting(w)
    assert running.run(job)
    return job


@rule("core:jobs", "api:v1:list_background_jobs")
def _(w):
    _done(w)
    yield Get(SIGNED_IN)


@rule("core:job", "api:v1:get_background_job")
def _(w):
    yield Get(EDITOR, _waiting(w).pk, contains="Zebra")
    yield Get(EDITOR, _done(w).pk, contains="Zebra")


@rule("core:job-file", "api:v1:get_background_job_file")
def _(w):
    yield Get(EDITOR, _done(w).pk, contains="Zebra")


@rule("core:job-cancel", "core:job-run", "api:v1:cancel_background_job")
def _(w):
    yield Post(EDITOR, _waiting(w).pk)


rule("reports:summary", "reports:annual")(lambda w: [Post(READERS, w.installation.pk)])
rule("reports:operator-annual")(lambda w: [Post(READERS, w.operator.pk)])
rule("reports:coastal")(lambda w: [Post(READERS, CoastalStudy.objects.get().pk)])
rule("reports:sea-area")(lambda w: [Post(SIGNED_IN)])
rule("reports:overview")(lambda w: [Post(REVIEWER | ADMINISTRATOR, w.authority.pk, w.year, "pdf")])
rule("core:export")(lambda w: [Post(SIGNED_IN, "scenarios")])


@rule("reports:comparison")
def _(w):
    yield Post(READERS, query={"first": w.installation.pk, "second": w.installation.pk})


@rule("api:v1:get_summary_report", "api:v1:get_annual_report")
def _(w):
    yield Get(READERS, query={"installation": w.installation.name}, **AS_JOB)


@rule("api:v1:export_rows")
def _(w):
    yield Get(SIGNED_IN, "scenarios", **AS_JOB)


@rule("api:v1:submit_submission")
def _(w):
    submissions.approve(submission=w.draft, actor=w.approver)
    yield Post(STAFF, w.draft.pk, data={}, forbidden=READERS, **AS_JOB)
