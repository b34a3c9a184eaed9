"""The register's state for Prometheus. It is read from the database, so every web process gives the same answer.

Labels hold names from the code only, never one that a user entered.
"""

from collections.abc import Iterator, Mapping
from datetime import datetime

from django.db.models import Count, F, Min
from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from core import audit
from core._background import workers
from core.calculations.base import calculations
from core.calculations.parts import open_parts
from core.calculations.status import JOB_LEASE, PART_LEASE, State
from core.db import fetch, leased, snapshot
from core.models import AuditSeal, BackgroundJob, DispatchCursor, Job, Message
from reports.schedules.models import ScheduledReport
from riskregister import __version__
from riskregister.models import Pulse
from riskregister.monitoring import pulses


def exposition() -> bytes:
    registry = CollectorRegistry(auto_describe=False)
    registry.register(_Register())
    return generate_latest(registry)


class _Register(Collector):
    def collect(self) -> list[Metric]:
        with snapshot():
            now = fetch("SELECT statement_timestamp()")[0][0]  # The database's clock wrote the other times.
            version = _gauge("info", "The version of the process that answered.", {__version__: 1}, "version")
            return [version, *_queue(now), *_background(now), *_periodic(), *_trail(now), *_deliveries()]


def _gauge(name: str, meaning: str, values: float | Mapping[str, float], label: str = "") -> Metric:
    if not isinstance(values, Mapping):
        return GaugeMetricFamily(f"riskregister_{name}", meaning, value=values)
    family = GaugeMetricFamily(f"riskregister_{name}", meaning, labels=[label])
    for key, value in sorted(values.items()):
        family.add_metric([key], value)
    return family


def _age_s(now: datetime, since: datetime | None) -> float:
    return max((now - since).total_seconds(), 0) if since else 0


def _queue(now: datetime) -> Iterator[Metric]:
    queues = {each.name: each.queue for each in calculations()}
    lengths = dict.fromkeys(queues.values(), 0.0)
    ages = dict(lengths)
    pending = Job.objects.filter(requested__gt=F("handled"), calculation__in=queues).values_list("calculation")
    by_calculation = dict.fromkeys(queues, 0.0)
    for name, count, since in pending.annotate(Count("pk"), Min("pending_since")):
        by_calculation[name] = count
        lengths[queues[name]] += count
        ages[queues[name]] = max(ages[queues[name]], _age_s(now, since))
    yield _gauge("queue_length", "Jobs that wait or run.", lengths, "queue")
    yield _gauge("queue_oldest_age_seconds", "For how long the oldest of them has been pending.", ages, "queue")
    yield _gauge("jobs_pending", "Jobs that wait or run, by calculation.", by_calculation, "calculation")
    yield _gauge("jobs_running", "Jobs that a worker holds now.", len(leased(JOB_LEASE)))
    yield _gauge("parts_open", "Parts of studies that are not done.", open_parts().count())
    yield _gauge("parts_running", "Parts of studies that a worker holds now.", len(leased(PART_LEASE)))


def _background(now: datetime) -> Iterator[Metric]:
    waiting = workers.unattended().aggregate(count=Count("pk"), since=Min("created_at"))
    failed = BackgroundJob.objects.filter(state=BackgroundJob.State.FAILED, code="server_error")
    states = {"waiting": waiting["count"], "running": len(leased(workers.LEASE)), "broken": failed.count()}
    yield _gauge("background_jobs", "Reports, exports, loads and submissions that users asked for.", states, "state")
    yield _gauge("background_wait_seconds", "For how long the oldest has waited.", _age_s(now, waiting["since"]))
    present = {queue: workers.present(queue) for queue in workers.QUEUES}
    yield _gauge("background_workers", "Workers that can take background jobs.", present, "queue")


def _periodic() -> Iterator[Metric]:
    noted = Pulse.objects.in_bulk()
    times = {
        task: noted[task].finished_at.timestamp() if task in noted else 0
        for task in (*pulses.TASKS.values(), pulses.SWEEP)
    }
    yield _gauge("last_run_timestamp_seconds", "When a periodic task last finished; 0 if never.", times, "task")
    # Before the first sweep nothing is known, and a zero would say that all is well.
    found = noted[pulses.SWEEP].found if pulses.SWEEP in noted else {}
    for name, states in {
        "fresh": [State.FRESH],
        "stale": [State.STALE, State.RUNNING],
        "failed": [State.FAILED],
        "cancelled": [State.CANCELLED],
    }.items():
        counts = {calculation: sum(each.get(state, 0) for state in states) for calculation, each in found.items()}
        yield _gauge(f"{name}_results", f"Results that were {name} at the last sweep.", counts, "calculation")


def _trail(now: datetime) -> Iterator[Metric]:
    """Positions have no gaps, so nothing is counted."""
    head = audit.head().position
    dispatched = DispatchCursor.objects.values_list("position", flat=True).first() or 0
    since = AuditSeal.objects.filter(position=dispatched + 1).values_list("committed_at", flat=True).first()
    yield CounterMetricFamily("riskregister_audit_events", "Events in the audit chain.", value=head)
    yield _gauge("undispatched_events", "Audit events that no worker has looked at.", max(head - dispatched, 0))
    yield _gauge("undispatched_age_seconds", "The age of the oldest of them.", _age_s(now, since))


def _deliveries() -> Iterator[Metric]:
    pending = Message.objects.filter(state=Message.State.PENDING)
    mail = {
        "waiting": pending.filter(attempts=0).count(),
        "retrying": pending.filter(attempts__gt=0).count(),
        "failed": Message.objects.filter(state=Message.State.FAILED).count(),
    }
    yield _gauge("mail_messages", "Messages that are not delivered.", mail, "state")
    runs = ScheduledReport.objects.filter(schedule__retired=False).exclude(state=ScheduledReport.State.DONE)
    states = {state: 0 for state in ScheduledReport.State.values if state != ScheduledReport.State.DONE}
    states.update(runs.values_list("state").annotate(Count("pk")))
    yield _gauge("scheduled_reports", "Scheduled reports that are due and not produced.", states, "state")
