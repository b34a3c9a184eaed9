import random
import threading
from collections import Counter
from unittest import mock

import pytest
from django.db import connection

from core import calculations, tasks
from core.audit.verify import verify
from core.calculations import SplitCalculation, State, base, dispatch, parts, running
from core.calculations._sharing import jobs_in_turn
from core.errors import InputError
from core.files import blobs
from core.models import FileChunk, Job, Part
from installations.models import Installation
from tests.factories import make_installation, make_organisation

pytestmark = pytest.mark.django_db


class Counting(SplitCalculation):
    """Spells out the metres of depth, one part each."""

    name, title, version = "counting", "Counting", "1"
    model = Installation
    computed = []

    def inputs(self, subject):
        return {"depth_m": int(subject.water_depth_m)}

    def parts(self, inputs):
        return [{"metre": metre, "weight": metre} for metre in range(1, inputs["depth_m"] + 1)]

    def compute_part(self, spec):
        self.computed.append(spec["metre"])
        return str(spec["metre"]).encode()

    def combine(self, inputs, outputs):
        return {"text": b" ".join(outputs).decode()}


@pytest.fixture
def alpha(monkeypatch):
    monkeypatch.setattr(base, "_registry", {"counting": Counting()})
    monkeypatch.setattr(Counting, "computed", [])
    installation = make_installation(water_depth_m=4)
    running.run("counting", installation.pk)
    return installation


def status(subject):
    return calculations.status("counting", subject)


def test_parts_show_progress_by_weight_and_combine_in_order(alpha):
    assert parts.work() and parts.work()
    assert status(alpha).progress == pytest.approx(3 / 10)
    assert status(alpha).seconds_left is not None
    assert calculations.recompute() == []
    assert (status(alpha).result.output, Counting.computed) == ({"text": "1 2 3 4"}, [1, 2, 3, 4])
    assert not Part.objects.exists()


def test_cancel_keeps_finished_parts_for_the_resume(alpha):
    parts.work()
    calculations.cancel("counting", alpha.pk)
    assert (parts.work(), status(alpha).state) == (False, State.CANCELLED)
    calculations.retry("counting", alpha.pk)
    while parts.work():
        pass
    running.run("counting", alpha.pk)
    assert (status(alpha).state, Counting.computed) == (State.FRESH, [1, 2, 3, 4])


def test_new_inputs_drop_old_parts_and_an_undone_edit_computes_nothing(alpha):
    parts.work()
    Installation.objects.update(water_depth_m=2)
    assert status(alpha).progress is None
    for depth, computed in [(2, [1, 1, 2]), (1, [1, 1, 2, 1]), (2, [1, 1, 2, 1])]:
        Installation.objects.update(water_depth_m=depth)
        calculations.recompute()
        assert Counting.computed == computed
    assert status(alpha).result.output == {"text": "1 2"}


def test_a_failed_part_fails_the_job_and_a_killed_one_runs_again(alpha):
    with mock.patch.object(Counting, "compute_part", side_effect=SystemExit), pytest.raises(SystemExit):
        parts.work()
    assert status(alpha).state is State.STALE
    with mock.patch.object(Counting, "compute_part", side_effect=ValueError("No wind.")):
        parts.work()
    assert (status(alpha).error, parts.work()) == ("No wind.", False)
    assert calculations.recompute() == []
    assert status(alpha).result.output == {"text": "1 2 3 4"}


def test_a_worker_of_another_method_version_takes_no_part(alpha, monkeypatch):
    monkeypatch.setattr(Counting, "version", "2")
    assert not parts.work()


@pytest.mark.django_db(transaction=True)
def test_several_workers_compute_each_part_once(alpha):
    def work():
        while parts.work():
            pass
        connection.close()

    Installation.objects.update(water_depth_m=30)
    running.run("counting", alpha.pk)
    threads = [threading.Thread(target=work) for _ in range(4)]
    for thread in threads:
        thread.start()
    calculations.recompute()
    for thread in threads:
        thread.join()
    assert sorted(Counting.computed) == list(range(1, 31))
    assert status(alpha).result.output["text"] == " ".join(map(str, range(1, 31)))


def test_a_blob_is_stored_once_and_never_read_when_altered():
    checksum = blobs.keep(b"grid")
    assert (blobs.keep(b"grid"), blobs.read(checksum), FileChunk.objects.count()) == (checksum, b"grid", 1)
    FileChunk.objects.update(data=b"grit")
    with pytest.raises(InputError, match="checksum"):
        blobs.read(checksum)
    assert any(checksum[:12] in finding for finding in verify().findings)


def planned(name, operator, count):
    installation = make_installation(name, make_organisation(operator), water_depth_m=count)
    dispatch.request("counting", [installation.pk])
    running.run("counting", installation.pk)
    return Job.objects.get(subject_id=installation.pk).pk


def test_a_small_study_does_not_wait_behind_a_large_one(alpha, monkeypatch):
    monkeypatch.setattr(dispatch, "dispatch", lambda: None)
    Installation.objects.update(water_depth_m=500)
    running.run("counting", alpha.pk)
    small = planned("Beta", "Beta Oil", 3)
    for _ in range(3):
        tasks.run_part()
    assert Counting.computed == [1, 2, 3]
    # The worker that finished its last part has combined it too.
    assert status(Job.objects.get(pk=small).subject_id).result.output == {"text": "1 2 3"}


def test_organisations_share_the_workers_however_many_jobs_each_has(alpha):
    Part.objects.all().delete()
    many, one = [planned(f"Site {number}", "Many", 40 + number) for number in range(3)], planned("Only", "One", 200)
    held = []
    for _ in range(6):  # Six workers, which each keep their part.
        job = jobs_in_turn(parts.open_parts(), held)[0]
        held.append(Part.objects.filter(job=job).exclude(pk__in=held).earliest("pk").pk)
    assert Counter(Part.objects.filter(pk__in=held).values_list("job", flat=True)) == {many[0]: 3, one: 3}

    random.seed(1)  # With one worker, lots are drawn.
    assert 30 <= sum(jobs_in_turn(parts.open_parts(), [])[0] == one for _ in range(100)) <= 70
