"""What the register does when its database, its broker or one of its own processes fails."""

import os
import time
from pathlib import Path
from unittest import mock

import pytest
import redis
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import DatabaseError, OperationalError, connection, transaction
from django.test import RequestFactory

from core import calculations, tasks
from core.calculations import State, base, parts, running
from core.db import fetch, outages
from core.errors import InputError
from core.files import uploads
from core.tables import services
from installations.models import Installation
from riskregister.celery import app
from simulation.metocean import stored
from tests.core.test_calculations import Pressure
from tests.core.test_parts import Counting
from tests.factories import make_installation, make_user
from tests.pages.support import Page, csv_file, signed_in, submit, url


def raise_in_database(state):
    """A real error from PostgreSQL, after which the test's own transaction is still usable."""

    def fail(*args, **options):
        with transaction.atomic():
            fetch(f"DO $$ BEGIN RAISE EXCEPTION 'made to fail' USING ERRCODE = '{state}'; END $$")

    return fail


SHUT_DOWN, DISK_FULL, DEADLOCK, PAST_A_LIMIT, DIVISION_BY_ZERO = "57P01", "53100", "40P01", "54000", "22012"


@pytest.fixture
def editor(db):
    client = signed_in(make_user("editor"))
    client.raise_request_exception = False
    return client


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("state", "passes"),
    [(SHUT_DOWN, True), (DISK_FULL, True), (DEADLOCK, True), (PAST_A_LIMIT, False), (DIVISION_BY_ZERO, False)],
)
def test_only_errors_that_pass_are_outages(state, passes):
    with pytest.raises(DatabaseError) as raised:
        raise_in_database(state)()
    assert outages.is_outage(raised.value) is passes


def test_without_a_database_a_request_is_told_that_nothing_was_stored(editor):
    def refuse(*args):
        raise OperationalError("connection refused")

    with connection.execute_wrapper(refuse):
        read, write = editor.get(url("list", "installations")), editor.post(url("create", "installations"))
    assert (read.status_code, write.status_code, write["Retry-After"]) == (503, 503, "5")
    assert "Try again" in Page(read).text and "Nothing was stored" in Page(write).text
    assert "no-store" in read["Cache-Control"]


@pytest.mark.parametrize(("state", "status"), [(SHUT_DOWN, 503), (DIVISION_BY_ZERO, 500)])
def test_a_write_that_may_have_committed_is_not_called_unstored(editor, state, status):
    address = url("edit", "installations", make_installation().pk)
    with mock.patch.object(services, "save_record", raise_in_database(state)):
        answer = submit(editor, address, kind="jacket", _reason="Survey")
    assert answer.status_code == status
    assert "whether it was stored" in Page(answer).text and "Nothing was stored" not in Page(answer).text


def test_a_program_gets_the_outage_as_a_problem():
    answer = outages.unavailable(RequestFactory().get("/api/v1/tables/"))
    assert (answer.status_code, answer["Content-Type"]) == (503, "application/problem+json")
    assert b"database_unavailable" in answer.content


def test_a_broker_that_refuses_does_not_fail_a_stored_edit(editor, django_capture_on_commit_callbacks):
    address = url("edit", "installations", make_installation().pk)
    full = mock.patch.object(app, "send_task", side_effect=redis.exceptions.OutOfMemoryError)
    with full as sent, django_capture_on_commit_callbacks(execute=True):
        assert submit(editor, address, kind="jacket", _reason="Survey").status_code == 302
    assert sent.called and Installation.objects.get().kind == "jacket"


@pytest.mark.django_db
def test_outages_do_not_count_as_deaths_of_a_worker(monkeypatch):
    monkeypatch.setattr(base, "_registry", {"pressure": Pressure(), "counting": Counting()})
    alpha = make_installation(water_depth_m=1)
    running.run("counting", alpha.pk)
    for declared, method, work in [
        (Pressure, "compute", lambda: running.run("pressure", alpha.pk)),
        (Counting, "compute_part", parts.work),
    ]:
        for _ in range(running.MAX_ATTEMPTS + 1):
            with mock.patch.object(declared, method, raise_in_database(SHUT_DOWN)), pytest.raises(OperationalError):
                work()
        work()
        running.run(declared.name, alpha.pk)
        assert calculations.status(declared.name, alpha).state is State.FRESH


@pytest.mark.django_db
def test_a_part_that_keeps_killing_its_worker_still_fails(monkeypatch):
    monkeypatch.setattr(base, "_registry", {"counting": Counting()})
    alpha = make_installation(water_depth_m=1)
    running.run("counting", alpha.pk)
    for _ in range(running.MAX_ATTEMPTS):
        with mock.patch.object(Counting, "compute_part", side_effect=SystemExit), pytest.raises(SystemExit):
            parts.work()
    parts.work()
    assert "worker died 5 times" in calculations.status("counting", alpha).error


def test_a_large_upload_has_no_name_on_disk(editor, settings, tmp_path):
    settings.FILE_UPLOAD_MAX_MEMORY_SIZE, settings.FILE_UPLOAD_TEMP_DIR = 10, tmp_path
    text = "name,operator,kind,latitude,longitude\nBravo,Alpha Energy,jacket,58,2\n"
    named, hold = [], uploads.hold

    def look_and_hold(file, user):
        named.extend(tmp_path.iterdir())
        return hold(file, user)

    with mock.patch.object(uploads, "hold", look_and_hold):
        preview = editor.post(url("upload", "installations"), {"file": csv_file(text)})
    assert "1 created" in Page(preview).text and named == []


@pytest.mark.django_db
def test_the_sweep_drops_a_preview_that_nobody_came_back_for():
    user = make_user()
    with mock.patch.object(time, "time_ns", return_value=time.time_ns() - (uploads.KEPT_S - 60) * 10**9):
        abandoned = uploads.hold(ContentFile(b"a", "a.csv"), user)
    recent = uploads.hold(ContentFile(b"b", "b.csv"), user)
    with mock.patch.object(time, "time_ns", return_value=time.time_ns() + 120 * 10**9):
        tasks.sweep()
    assert default_storage.exists(recent.stored_as)
    with pytest.raises(InputError, match="no longer held"):
        abandoned.open()


def test_the_netcdf_copy_of_a_killed_process_is_cleared_away(settings, tmp_path):
    settings.RISKREGISTER_HOME = tmp_path
    with stored.scratch_folder() as abandoned, stored.scratch_folder() as in_use:
        Path(abandoned, "data.nc").write_bytes(b"CDF")
        os.utime(abandoned, (time.time() - stored.ABANDONED_S - 1,) * 2)
        with stored.scratch_folder():
            assert (Path(abandoned).exists(), Path(in_use).exists()) == (False, True)
