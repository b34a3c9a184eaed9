"""Faults that hit work in the background. Each returns what it saw in flight when it struck."""

import shutil
from collections.abc import Callable

import psutil
from django.db import connection

from benchmarks.faults import inputs, reading
from benchmarks.faults.reading import Holder
from benchmarks.faults.site import SIMULATION, WORKER, frozen, kill
from benchmarks.faults.trial import Missed, Trial
from core.calculations.status import JOB_LEASE, PART_LEASE
from core.models import Job
from reports.schedules.models import ScheduledReport
from reports.schedules.services import LEASE as REPORT_LEASE

Evidence = Callable[[Holder], str | None]


def _half_done_study(holder: Holder) -> str | None:
    done, planned = reading.parts_done(holder.number)
    return f"a part was leased and {done} of {planned} were done" if done else None


def _computing(holder: Holder) -> str | None:
    job = Job.objects.filter(pk=holder.number, attempts__gt=0).first()
    return job and f"{job.calculation} was being computed"


def _writing_report(holder: Holder) -> str | None:
    run = ScheduledReport.objects.filter(pk=holder.number, state=ScheduledReport.State.RUNNING).first()
    return run and f"{run} was being written"


def _while_held(trial: Trial, name: str, lease: str, evidence: Evidence, blow: Callable[[psutil.Process], None]) -> str:
    """Deal the blow while a process of that worker holds the lease, and stands still so that it cannot finish."""

    def attempt() -> str | None:
        for holder in reading.holders(lease):
            if process := trial.site.pool_process(name, holder.pid):
                with frozen([process]):  # First, because on a quick machine the work lasts no longer than the look.
                    held = holder[:2] in [each[:2] for each in reading.holders(lease)]
                    if seen := held and evidence(holder):
                        trial.strike()
                        blow(process)
                        return seen
        return None

    return trial.catch(attempt, over=lambda: not reading.has_work())


def _kill_worker(trial: Trial, name: str, lease: str, evidence: Evidence) -> str:
    seen = _while_held(trial, name, lease, evidence, lambda _: kill(trial.site.family(name)))
    trial.site.start(name)
    return seen


def pool_process(trial: Trial, _turn: int) -> str:
    trial.restart_study()
    return _while_held(trial, SIMULATION, PART_LEASE, _half_done_study, lambda process: kill([process]))


def whole_worker(trial: Trial, _turn: int) -> str:
    trial.restart_study()
    return _kill_worker(trial, SIMULATION, PART_LEASE, _half_done_study)


def calculating_worker(trial: Trial, _turn: int) -> str:
    trial.edit_frequency(inputs.STUDIED)
    return _kill_worker(trial, WORKER, JOB_LEASE, _computing)


def reporting_worker(trial: Trial, _turn: int) -> str:
    trial.start_report()
    return _while_held(trial, SIMULATION, REPORT_LEASE, _writing_report, lambda process: kill([process]))


def database_mid_study(trial: Trial, _turn: int) -> str:
    site = trial.site
    trial.restart_study()
    with trial.traffic():
        seen = _while_held(
            trial, SIMULATION, PART_LEASE, _half_done_study, lambda _: kill(site.server_family(site.postgres))
        )
        connection.close()
        trial.client.open_form(inputs.STUDY)  # So that a user certainly meets the outage.
        site.postgres.start()
    return seen


def broker(trial: Trial, turn: int) -> str:
    """Every other time the broker lives and only loses its contents, so that no worker has cause to reconnect."""
    site, queued = trial.site, []

    def lose_queue(_: psutil.Process) -> None:
        # With the workers standing still, the wake-up of this edit is certainly among what is lost.
        with frozen([site.family(name)[0] for name in (WORKER, SIMULATION)]), site.broker() as server:
            for key in inputs.EDITED[:3]:  # A worker may have asked for one message already.
                trial.edit_frequency(key)
            queued.append(server.llen(WORKER) + server.llen(SIMULATION))
            trial.strike()
            if turn % 2:
                server.flushall()
            else:
                kill(site.server_family(site.valkey))

    trial.restart_study()
    seen = _while_held(trial, SIMULATION, PART_LEASE, _half_done_study, lose_queue)
    if not turn % 2:
        trial.await_(lambda: not site.valkey.presence.is_held(), "the broker to end")
        trial.restart_study()  # It must be acknowledged without a broker, and only the scheduler's tick can find it.
        shutil.rmtree(site.valkey.data)
        site.valkey.start()
    if not queued[0]:
        raise Missed
    return f"{queued[0]} messages were queued, {seen}"
