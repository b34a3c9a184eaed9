"""What needs real commits: reusing a report, the time limit, and a real worker."""

import os
import signal
import threading
from datetime import timedelta

import pytest
from django.utils import timezone

from core import calculations
from core._background import reuse, threads, waiting, workers
from core._background.loads import load_arguments
from core._jobs import TableLoad
from core.models import SourceFile
from riskregister.embedded.presence import wait_until
from riskregister.processes import Children, worker_arguments
from spills.scenarios.models import Scenario
from tests.api.support import Api
from tests.jobs.support import BLOWOUT, held_elsewhere, job_behind, now, summary_of
from tests.pages.support import Page, csv_file, signed_in, url
from tests.reports.submissions.support import Desk


@pytest.fixture
def desk(transactional_db):
    return Desk()


def load(user, *, wait):
    arguments = load_arguments("scenarios", "rows.csv", {}, dry_run=False)
    return waiting.start(TableLoad, arguments, title="Load", user=user, wait=wait, file=csv_file(BLOWOUT))


def test_a_report_is_rendered_again_only_after_a_change(desk, editor, rendered, monkeypatch):
    def renders(client=editor):
        before = len(rendered)
        assert client.get(address).status_code == 200
        return len(rendered) - before

    address, api = summary_of(desk.installation), Api(desk.editor)
    assert [renders(), renders()] == [1, 0]
    assert api.get("reports/summary", installation="Alpha").content.decode() == rendered[0]
    first = job_behind(editor.post(address))
    assert (first.state, len(rendered)) == ("done", 1)
    assert "has changed since" not in Page(editor.get(url("job", first.pk))).text

    desk.set_leak_frequency(0.73, compute=False)  # The report itself has to compute what is stale.
    assert "has changed since" in Page(editor.get(url("job", first.pk))).text
    assert [renders(), renders()] == [1, 0]
    assert "0.73" in editor.get(address).text and "0.73" not in rendered[0]

    assert renders(signed_in(desk.viewer)) == 1
    calculations.cancel("risk-indexes", desk.installation.pk)
    assert renders() == 1
    monkeypatch.setattr(reuse, "_layout_digest", lambda: "another program")
    assert renders() == 1
    editor.logout()
    tomorrow = timezone.now() + timedelta(days=1)
    monkeypatch.setattr(timezone, "now", lambda: tomorrow)
    editor.force_login(desk.editor)
    assert [renders(), renders()] == [1, 0]


def test_a_job_is_stopped_at_its_time_limit(desk, settings):
    settings.JOB_TIME_LIMIT_S = 0.06
    with held_elsewhere("table scenarios"):  # The load would wait for ever.
        job = load(desk.editor, wait=True)
    assert (job.state, Scenario.objects.filter(code="B2").exists()) == ("failed", False)
    assert "time limit of 0.001 min" in job.message


def test_a_killed_worker_s_job_is_done_by_a_worker_of_the_released_queues(desk, editor, monkeypatch):
    monkeypatch.setenv("CELERY_SKIP_CHECKS", "1")
    monkeypatch.setattr(waiting, "_run_here", lambda job: pytest.fail("The web process did the job."))
    with Children(grace_s=0) as children:
        children.start("own", worker_arguments("background", 1))
        children.start("released", worker_arguments("default,simulation", 1))
        assert wait_until(lambda: all(map(workers.present, workers.QUEUES)), 180)
        with held_elsewhere("table scenarios"):
            job = load(desk.editor, wait=False)
            assert wait_until(lambda: now(job).step == "Loading scenarios", 120)
            os.killpg(children.processes["own"].pid, signal.SIGKILL)
            assert wait_until(lambda: workers.served_queue() == "simulation", 60)
        assert waiting.wait_for(job, desk.editor).state == "done"
        assert (job.attempts, SourceFile.objects.filter(name="rows.csv").count()) == (2, 1)
        assert editor.get(summary_of(desk.installation, format="xlsx")).content.startswith(b"PK")


def test_waiting_requests_leave_the_web_threads_free():
    def wait():
        threads.step_aside()
        return answered.wait(60), threading.current_thread()

    pool, answered = threads.Pool(1), threading.Event()
    waiters = [pool.submit(wait) for _ in range(3)]
    assert pool.submit(lambda: "a page").result(60) == "a page"
    assert not any(each.done() for each in waiters)
    answered.set()
    for was_answered, thread in (each.result(60) for each in waiters):
        thread.join(60)
        assert was_answered and not thread.is_alive()
    pool.shutdown()
