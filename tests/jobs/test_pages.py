"""Jobs as a user meets them, run in this process."""

import io
from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models import F
from django.urls import reverse

from core import audit
from core._background import files, loads, running, services, waiting, workers
from core.db import fetch, roles
from core.models import BackgroundJob, SourceFile, User
from installations.models import Installation
from reports.bundle import keys
from reports.submissions.models import FrozenSubmission
from riskregister.backup import writing
from spills.scenarios.models import Scenario
from tests.factories import load_text, make_organisation, make_user
from tests.installations.workbooks import workbook
from tests.jobs.support import BLOWOUT, Killed, held_elsewhere, idle_worker, job_behind, now, summary_of
from tests.pages.support import SCENARIO_HEADER, Page, body, csv_file, signed_in, url
from tests.reports.submissions.support import state


@pytest.fixture
def every_file_is_large(monkeypatch):
    monkeypatch.setattr(loads, "LARGE_FILE_BYTES", 0)
    with idle_worker():
        yield


def page_of(client, job):
    return Page(client.get(url("job", job.pk))).text


def export(client, **query):
    return job_behind(client.post(url("export", "scenarios", **query)))


def test_a_report_waits_runs_and_gives_its_file_to_its_user_alone(desk, editor, rendered):
    job = job_behind(editor.post(summary_of(desk.installation)))
    assert "No worker is running" in page_of(editor, job)
    with idle_worker():
        assert "No worker is running" not in page_of(editor, job)
    assert editor.get(url("job-file", job.pk)).status_code == 404
    assert job_behind(editor.post(summary_of(desk.installation))) == job

    running.run_next()
    assert "Open alpha-summary.pdf" in page_of(editor, job)
    assert body(editor.get(url("job-file", job.pk))) == rendered[0]
    assert "Summary report: Alpha (PDF)" in Page(editor.get(url("jobs"))).text
    for other in map(signed_in, (desk.approver, desk.administrator)):
        assert "Summary report" not in Page(other.get(url("jobs"))).text
        assert other.get(url("job-file", job.pk)).status_code == 404


def test_a_failure_gives_its_cause(desk, editor, monkeypatch):
    empty = make_organisation("Empty Oil")
    owner = signed_in(make_user("viewer", empty))
    job = job_behind(owner.post(reverse("reports:operator-annual", args=[empty.pk])))
    running.run_next()
    assert "Failed" in page_of(owner, job) and "Empty Oil has no installation" in page_of(owner, job)

    monkeypatch.setattr("reports.services.summary_pdf", lambda **_: {}["a secret"])
    answer = editor.get(summary_of(desk.installation))
    assert answer.status_code == 500
    assert "Internal error (KeyError)" in answer.text and "a secret" not in answer.text


def test_only_a_waiting_job_can_be_cancelled(editor):
    job = export(editor)
    with held_elsewhere(workers.LEASE, job.pk):
        assert "has started" in Page(editor.post(url("job-cancel", job.pk), follow=True)).text
    editor.post(url("job-cancel", job.pk))
    running.run_next()
    assert (now(job).state, now(job).started_at) == ("cancelled", None)


def test_an_export_holds_the_rows_of_the_direct_download(editor):
    job = export(editor, code="L1", format="json")
    editor.post(url("job-run", job.pk))
    exported = body(editor.get(url("job-file", job.pk)))
    assert '"L1"' in exported and '"B1"' not in exported
    assert exported == body(editor.get(url("export", "scenarios", code="L1", format="json")))


def test_only_a_long_list_exports_through_a_job(editor, monkeypatch):
    assert "data-job" not in editor.get(url("list", "scenarios")).text
    monkeypatch.setattr("core.views.lists._LARGE_EXPORT_ROWS", 2)
    assert "data-job" in editor.get(url("list", "scenarios")).text


@pytest.mark.parametrize("change", [{"role": "viewer"}, {"is_active": False}])
def test_rights_are_checked_when_the_job_runs(desk, editor, change):
    job = export(editor)
    User.objects.filter(pk=desk.editor.pk).update(**change)
    running.run_next()
    assert (now(job).state, now(job).code, now(job).output_name) == ("failed", "forbidden", "")


def test_rights_are_checked_when_the_file_is_fetched(desk, editor, rendered):
    report, exported = job_behind(editor.post(summary_of(desk.installation))), export(editor)
    assert running.run(report) and running.run(exported)
    rival = make_organisation("Rival Oil")
    Installation.objects.update(operator=rival)
    assert editor.get(url("job-file", report.pk)).status_code == 404
    assert "You may no longer see that installation" in page_of(editor, report)

    assert editor.get(url("job-file", exported.pk)).status_code == 200
    User.objects.filter(pk=desk.editor.pk).update(organisation=rival)
    assert editor.get(url("job-file", exported.pk)).status_code == 404


def test_jobs_and_their_files_expire(editor):
    done, forgotten = export(editor), export(editor, format="json")
    running.run(done)
    services.drop_expired()
    assert len(default_storage.listdir(files.FOLDER)[1]) == 1

    day = timedelta(hours=24, seconds=1)
    BackgroundJob.objects.update(created_at=F("created_at") - day, finished_at=F("finished_at") - day)
    assert editor.get(url("job-file", done.pk)).status_code == 404
    running.run_next()
    assert list(BackgroundJob.objects.all()) == [forgotten]
    assert "given up" in page_of(editor, forgotten)
    assert default_storage.listdir(files.FOLDER)[1] == []


def test_the_restricted_role_runs_a_job_and_drops_its_file(editor):
    roles.restrict("jobs_test_role")
    fetch("SET LOCAL ROLE jobs_test_role")
    job = export(editor)
    running.run_next()
    assert "L1" in body(editor.get(url("job-file", job.pk)))
    BackgroundJob.objects.update(finished_at=F("finished_at") - timedelta(days=2))
    services.drop_expired()
    assert default_storage.listdir(files.FOLDER)[1] == []


def test_a_backup_holds_no_job(editor):
    export(editor)
    saved = writing.write(io.BytesIO(), say=print).tables
    assert (saved["core_backgroundjob"].rows, saved["spills_scenario"].rows) == (0, 2)


def test_organisations_take_turns_and_each_has_a_cap(desk, editor, monkeypatch):
    rival = signed_in(make_user("editor", make_organisation("Rival Oil")))
    first, second, theirs = export(editor), export(editor, format="json"), export(rival)
    running.run_next()
    running.run_next()
    assert [now(job).state for job in (first, second, theirs)] == ["done", "waiting", "done"]

    with held_elsewhere(f"background turn of {desk.editor.organisation_id}"):
        later = export(rival, format="json")
        running.run_next()
        assert [now(job).state for job in (second, later)] == ["waiting", "done"]

    monkeypatch.setattr(services, "MAX_UNFINISHED_PER_ORGANISATION", 1)
    refused = signed_in(desk.viewer).post(summary_of(desk.installation))
    assert (refused.status_code, refused["Retry-After"]) == (429, "15")
    assert "Your organisation has 1 jobs" in refused.text
    assert export(rival, format="xlsx").state == "waiting"
    assert editor.get(summary_of(desk.installation, format="xlsx")).status_code == 200  # With no worker.


def test_a_request_that_may_not_wait_leaves_no_job(desk, editor, monkeypatch):
    monkeypatch.setattr(waiting, "MAX_WAITING_PER_ORGANISATION", 0)
    assert editor.get(summary_of(desk.installation)).status_code == 429
    assert not BackgroundJob.objects.exists()


def test_a_job_goes_to_its_own_queue_or_else_to_simulation(editor, monkeypatch):
    sent = []
    monkeypatch.setattr(workers, "_send_limited", lambda task, args, queue, **_: sent.append(queue))
    export(editor, code="1")
    with idle_worker("simulation"):
        export(editor, code="2")
        with idle_worker("background"):
            export(editor, code="3")
    assert sent == ["simulation", "background"]


def through_job(client, address, data):
    """Send a form as the page does, and follow the job's page to where it leads."""
    job = job_behind(client.post(address, data | {"background": "yes"}))
    running.run_next()
    return client.get(client.get(url("job", job.pk), headers={"HX-Request": "true"})["HX-Redirect"])


def test_a_large_file_is_previewed_and_stored_by_jobs(desk, editor, every_file_is_large):
    address, report = url("upload", "scenarios"), export(editor)
    preview = Page(through_job(editor, address, {"file": csv_file(BLOWOUT), "reason": "A new well"}))
    assert "1 created, 0 changed" in preview.text and not Scenario.objects.filter(code="B2").exists()
    assert now(report).state == "waiting"  # The load went first.

    stored = Page(through_job(editor, address, preview.form | preview.confirmation))
    assert "Stored rows.csv: 1 created" in stored.text
    event = audit.history(Scenario.objects.get(code="B2")).get()
    assert (event.user, event.channel, event.reason) == ("editor", "web", "A new well")
    previewing = BackgroundJob.objects.get(title__startswith="Preview")
    assert "stored already" in Page(editor.get(address, {"job": previewing.pk})).text


def test_a_large_file_is_not_stored_if_its_preview_no_longer_holds(editor, every_file_is_large):
    address = url("upload", "scenarios")
    preview = Page(through_job(editor, address, {"file": csv_file(BLOWOUT)}))
    load_text("scenarios", BLOWOUT.replace(",9,9,", ",7,9,"))
    again = Page(through_job(editor, address, preview.form | preview.confirmation))
    assert "changed after the preview" in again.text and "Alpha / B2 rate_t_per_day 7 9" in again.text
    assert Scenario.objects.get(code="B2").rate_t_per_day == 7
    # Without the job form's field, the released route waits and answers.
    assert editor.post(address, again.form | again.confirmation | {"background": ""}).url == url("list", "scenarios")
    assert Scenario.objects.get(code="B2").rate_t_per_day == 9


def test_a_large_workbook_shows_its_problems_by_sheet_and_loads_once_mended(editor, every_file_is_large):
    def preview(duration_h):
        data = workbook(
            installations=[["name", "kind", "latitude", "longitude"], ["Beta", "FPSO", 58, 2]],
            scenarios=[
                SCENARIO_HEADER.strip().split(",")[1:],
                ["L1", "Leak", "Statfjord C", "subsea", 1, duration_h, 1],
            ],
        )
        return Page(through_job(editor, address, {"file": SimpleUploadedFile("beta.xlsx", data)}))

    address = reverse("installations:workbook")
    assert "scenarios 2 duration_h soon not a number" in preview("soon").text
    mended = preview(3)
    assert "Stored beta.xlsx: 2 created" in Page(through_job(editor, address, mended.form | mended.confirmation)).text


def die_before_the_commit(job, monkeypatch):
    def finish_and_die(*arguments):
        finish(*arguments)
        raise Killed

    finish = running._finish
    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(running, "_finish", finish_and_die)
        running.run(job)


def test_an_interrupted_load_stores_nothing_and_then_everything_once(editor, every_file_is_large, monkeypatch):
    address = url("upload", "scenarios")
    preview = Page(through_job(editor, address, {"file": csv_file(BLOWOUT)}))
    job = job_behind(editor.post(address, preview.form | preview.confirmation))
    assert job_behind(editor.post(address, preview.form | preview.confirmation)) == job
    die_before_the_commit(job, monkeypatch)
    assert not Scenario.objects.filter(code="B2").exists()
    assert "Its worker stopped" in page_of(editor, job)

    assert running.run(job) and not running.run(job)
    assert "1 created" in now(job).message
    assert SourceFile.objects.filter(name="rows.csv").count() == 1


def test_a_job_that_keeps_killing_its_worker_is_given_up(desk, editor, every_file_is_large, monkeypatch):
    job = job_behind(editor.post(url("upload", "scenarios"), {"file": csv_file(BLOWOUT), "background": "yes"}))
    for _ in range(3):
        die_before_the_commit(job, monkeypatch)
    running.run_next()
    assert "The worker died 3 times" in page_of(editor, job)


def ask_to_submit(client, submission):
    with idle_worker():
        address = reverse("reports:submission-submit", args=[submission.pk])
        return job_behind(client.post(address, {"seen": submission.state, "background": "yes"}))


def test_an_interrupted_submission_is_sent_once(desk, editor, unsigned, monkeypatch):
    submission = desk.approved()
    job = ask_to_submit(editor, submission)
    die_before_the_commit(job, monkeypatch)
    assert (state(submission), FrozenSubmission.objects.count()) == ("approved", 0)

    assert running.run(job) and not running.run(job)
    assert (state(submission), FrozenSubmission.objects.count()) == ("submitted", 1)
    assert audit.history(submission).first().user == "editor"
    assert "is submitted" in page_of(editor, job)


def test_a_worker_without_the_signing_key_sends_nothing(desk, editor, unsigned, settings, tmp_path):
    submission = desk.approved()
    job = ask_to_submit(editor, submission)
    settings.RISKREGISTER_HOME = tmp_path
    running.run_next()
    assert "lacks the web server's signing key" in now(job).message
    assert (state(submission), keys.key_file().exists()) == ("approved", False)
