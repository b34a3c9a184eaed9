from contextlib import contextmanager

from django.db import connections
from django.urls import resolve, reverse

from core._background import workers
from core.db import _space, lease
from core.models import BackgroundJob
from tests.pages.support import SCENARIO_HEADER

AS_JOB = {"Prefer": "respond-async"}
BLOWOUT = SCENARIO_HEADER + "Alpha,B2,Blowout,Statfjord C,subsea,9,9,1e-4\n"


class Killed(BaseException):
    """Ends a job as its process's death would: nothing handles it, and open transactions roll back."""


def summary_of(installation, **query):
    return reverse("reports:summary", args=[installation.pk], query=query)


def job_behind(response):
    """The job whose page a form led to."""
    route = resolve(response.url)
    assert route.view_name == "core:job", response.url
    return BackgroundJob.objects.get(pk=route.kwargs["pk"])


def now(job):
    return BackgroundJob.objects.get(pk=job.pk)


def idle_worker(queue=workers.QUEUE):
    """Inside, a worker seems to be running. It takes no job: the test does."""
    return lease(f"{queue} worker", 1)


@contextmanager
def held_elsewhere(name, number=0):
    """Another session holds this lease or lock."""
    other = connections.create_connection("default")
    try:
        with other.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s, %s)", [_space(name), number])
            yield
            cursor.execute("SELECT pg_advisory_unlock_all()")
    finally:
        other.close()
