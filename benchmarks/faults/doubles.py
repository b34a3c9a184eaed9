"""Faults of too much at once: every message twice, and many clients on one record."""

import json
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from benchmarks.faults import checks, inputs, reading
from benchmarks.faults.client import Broken
from benchmarks.faults.ledger import Key, Outcome
from benchmarks.faults.site import SIMULATION, WORKER, Site
from benchmarks.faults.trial import Trial
from core.db import fetch
from core.models import User
from core.work.queue import send
from riskregister.celery import app

LAST_COPIES_S = 30
MIN_RACING = 4  # The threads of one web process.
RESET = "signin.tasks.mail_reset_links"
BACKGROUND = "core.tasks._run_background_job"
WOKEN = {RESET, BACKGROUND, "core.tasks.run_job", "core.tasks.run_part", "reports.tasks.run_scheduled_report"}
PERIODIC = {entry["task"] for entry in app.conf.beat_schedule.values()}


@contextmanager
def _echo(site: Site) -> Iterator[None]:
    """Queue a copy of each message the moment that anyone sends it, so that two processes run them side by side."""
    copied: set[str] = set()

    def repeat() -> None:
        while (command := monitor.next_command()["command"]) != "ECHO end":
            verb, queue, text = (*command.split(" ", 2), "", "")[:3]
            if verb.upper() == "LPUSH" and queue in (WORKER, SIMULATION):
                message = json.loads(text)
                if message["headers"]["id"] not in copied:
                    copied.add(message["headers"]["id"])
                    message["properties"]["delivery_tag"] = str(uuid.uuid4())
                    server.lpush(queue, json.dumps(message))

    with site.broker() as server, server.monitor() as monitor, ThreadPoolExecutor(1) as pool:
        repeating = pool.submit(repeat)
        try:
            yield
        finally:
            server.echo("end")
        repeating.result()


def delivered_twice(trial: Trial, _turn: int) -> str:
    site, earlier = trial.site, len(trial.site.tasks_run())

    def all_twice() -> bool:
        return checks.run_twice(site.tasks_run()[earlier:]) >= WOKEN | PERIODIC

    with _echo(site):
        trial.strike()
        trial.restart_study()
        trial.start_report()
        send(RESET, [User.objects.get().pk])  # The form would refuse so many requests in an hour.
        trial.ledger.mails.append("asked for a new password")
        send(BACKGROUND, queue=SIMULATION)
        for task in sorted(PERIODIC):  # The scheduler would send them too, but some only after minutes.
            send(task)
        trial.await_(lambda: not reading.has_work(), "the doubled work to end", every_s=0.2)
    deadline = time.monotonic() + LAST_COPIES_S
    trial.catch(all_twice, over=lambda: time.monotonic() > deadline, every_s=0.1)
    return f"each of the {len(WOKEN | PERIODIC)} tasks ran twice on one message"


def _all_at_once(trial: Trial, keys: list[Key]) -> tuple[int, int, int]:
    """Everyone opens a form, and then all press Save. Returns the winners, the conflicts, and how many overlapped.

    The records stay locked until several saves wait for them, so that those certainly race.
    """
    client, earlier = trial.client, len(trial.ledger.answers)
    values = [{"frequency_per_year": inputs.frequency(trial.random)} for _ in keys]
    with ThreadPoolExecutor(len(keys)) as pool:
        forms = list(pool.map(client.open_form, keys))
        if None in forms:
            raise Broken("A form did not open.")
        with trial.site.postgres.connect() as gate, gate.transaction():
            rows = [client.primary_keys[key] for key in keys]
            gate.execute("SELECT FROM spills_scenario WHERE id = ANY(%s) FOR NO KEY UPDATE", [rows])
            saves = [pool.submit(client.save, *each) for each in zip(keys, forms, values, strict=True)]
            racing = trial.catch(_racing, over=lambda: all(each.done() for each in saves), every_s=0.02)
    won = sum(each.result().outcome is Outcome.ACKNOWLEDGED for each in saves)
    return won, sum(answer.status == 409 for answer in trial.ledger.answers[earlier:]), racing


def _racing() -> int:
    [(waiting,)] = fetch("SELECT count(*) FROM pg_stat_activity WHERE wait_event IN ('tuple', 'transactionid')")
    return waiting if waiting >= MIN_RACING else 0


def many_clients(trial: Trial, _turn: int) -> str:
    trial.strike()
    won, conflicts, on_one = _all_at_once(trial, [trial.random.choice(inputs.EDITED)] * inputs.CLIENTS)
    if (won, conflicts) != (1, inputs.CLIENTS - 1):
        trial.note([f"Of {inputs.CLIENTS} saves of one record, {won} were stored and {conflicts} got a conflict."])
    won, _, on_many = _all_at_once(trial, inputs.EDITED)
    if won != inputs.CLIENTS:
        trial.note([f"Of {inputs.CLIENTS} saves of different records, only {won} were stored."])
    return f"{on_one} saves of one record were in open transactions together, then {on_many} of different ones"
