"""Faults that hit a user's upload. Each returns what it saw in flight when it struck."""

import os
import socket
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
from django.db import connection

from benchmarks.faults import inputs, reading
from benchmarks.faults.client import PATIENCE_S, Broken
from benchmarks.faults.ledger import Outcome, as_csv
from benchmarks.faults.site import WEB, frozen, kill
from benchmarks.faults.trial import Missed, Trial

LOAD_LOCK = "table scenarios"
LARGE_FILE_ROWS = 50_000  # About 3 MB: Django receives a smaller file in memory.


def _mid_load(trial: Trial, *, at_commit: bool, blow: Callable[[], None], mend: Callable[[], None]) -> str:
    """Strike among a load's rows, or hold its commit back on the audit chain's lock and strike there."""
    site, client = trial.site, trial.client
    load = inputs.new_load(len(trial.ledger.loads), trial.random)
    form, web = client.preview(load), site.family(WEB)

    def in_flight() -> str | None:
        for holder in reading.holders(LOAD_LOCK):
            if at_commit and holder.waits and holder.statement.startswith("COMMIT"):
                return "the load had written every row and was in its COMMIT"
            if not at_commit and holder.statement.startswith('UPDATE "spills_scenario"'):
                return "the load had stored its file and was updating rows"
        return None

    def attempt() -> str | None:
        if not in_flight():
            return None
        with frozen(web):
            if seen := in_flight():
                trial.strike()
                blow()
        return seen

    with trial.traffic(), ThreadPoolExecutor(1) as pool:
        with ExitStack() as stack:
            if at_commit:
                gate = site.postgres.connect()
                stack.callback(gate.close)
                gate.execute("SELECT pg_advisory_lock(hashtext('riskregister.audit_seal'))")
            sent = pool.submit(client.confirm, load, form)
            seen = trial.catch(attempt, over=sent.done, every_s=0.002)
        mend()
    sent.result()
    if load.outcome is Outcome.ACKNOWLEDGED:
        raise Missed
    trial.await_(lambda: not reading.holders(LOAD_LOCK), "the interrupted load's transaction to end")
    trial.check_writes()
    client.confirm(load, form)  # The user presses the button again.
    if load.outcome is not Outcome.ACKNOWLEDGED:
        raise Broken(f"{load.mark} could not be stored after the fault either.")
    return seen


def database_mid_load(trial: Trial, turn: int) -> str:
    site = trial.site

    def mend() -> None:
        connection.close()
        trial.client.open_form(inputs.STUDY)  # So that a reader certainly meets the outage too.
        site.postgres.start()

    return _mid_load(trial, at_commit=bool(turn % 2), blow=lambda: kill(site.server_family(site.postgres)), mend=mend)


def web_mid_load(trial: Trial, turn: int) -> str:
    site = trial.site
    return _mid_load(trial, at_commit=not turn % 2, blow=lambda: kill(site.family(WEB)), mend=lambda: site.start(WEB))


def _spooled_bytes(process: psutil.Process, folder: Path) -> int:
    """The size of the largest temporary file that it has open, with or without a name."""
    sizes = [0]
    for link in Path(f"/proc/{process.pid}/fd").glob("*"):
        with suppress(OSError):
            if os.readlink(link).startswith(str(folder)):
                sizes.append(link.stat().st_size)
    return max(sizes)


def web_mid_body(trial: Trial, _turn: int) -> str:
    """Only the process that receives the file is killed, and gunicorn replaces it."""
    site = trial.site
    rows = [inputs.scenario("Charlie", f"X{number}") for number in range(LARGE_FILE_ROWS)]
    request = trial.client.upload_bytes(as_csv(rows))
    part = int(len(request) * trial.random.uniform(0.2, 0.9))

    def receiver() -> tuple[psutil.Process, int] | None:
        spooled = ((each, _spooled_bytes(each, site.folder / "tmp")) for each in site.family(WEB))
        return next((found for found in spooled if found[1]), None)

    with trial.traffic(), socket.create_connection(site.address, PATIENCE_S) as wire:
        wire.sendall(request[:part])
        process, size = trial.await_(receiver, "the web server to receive the file", every_s=0.05)
        trial.strike()
        kill([process])
    trial.edit_frequency(inputs.STUDIED)  # It has recovered only when it takes writes again.
    return f"{part:,} of {len(request):,} bytes were sent and {size:,} were in a temporary file"
