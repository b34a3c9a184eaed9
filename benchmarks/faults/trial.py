"""What every fault works with: the site, a client, the ledger, and ways to wait and to look."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from random import Random
from typing import TypeVar

from django.urls import reverse

from benchmarks.faults import checks, inputs, reading
from benchmarks.faults.client import PATIENCE_S, Broken, Client
from benchmarks.faults.ledger import Key, Ledger
from benchmarks.faults.site import Site
from core.db import snapshot
from reports.schedules.models import ReportSchedule

T = TypeVar("T")
PAUSE_S = 0.3


class Missed(Exception):
    """The work ended before the fault could hit it, so this one does not count."""


class Trial:
    def __init__(self, site: Site, seed: int) -> None:
        self.site, self.seed, self.ledger = site, seed, Ledger()
        self.client = Client(site.address, self.ledger, reading.primary_keys())
        self.client.sign_in(reverse("login"), site.password)
        self.random = Random(seed)
        self.struck_at = 0.0
        self.findings: dict[str, None] = {}  # In order, and each once.

    def strike(self) -> None:
        """Recovery is timed from here."""
        self.struck_at = time.monotonic()

    def await_(
        self, look: Callable[[], T | None], what: str, *, every_s: float = 0.01, patience_s: int = PATIENCE_S
    ) -> T:
        deadline = time.monotonic() + patience_s
        while not (seen := look()):
            if time.monotonic() > deadline:
                raise Broken(f"Waited {patience_s} s in vain for {what}.")
            time.sleep(every_s)
        return seen

    def catch(self, look: Callable[[], T | None], over: Callable[[], bool], *, every_s: float = 0.005) -> T:
        """What ``look`` first finds. Raises Missed once the work is over."""
        next_check = time.monotonic()

        def look_or_give_up() -> T | None:
            nonlocal next_check
            if not (seen := look()) and time.monotonic() > next_check:
                if over():
                    raise Missed
                next_check = time.monotonic() + 0.25
            return seen

        return self.await_(look_or_give_up, "work to strike at", every_s=every_s)

    def restart_study(self) -> None:
        self.client.edit(inputs.STUDY, {"seed": str(self.random.randrange(2, 2**31))})

    def edit_frequency(self, key: Key) -> None:
        self.client.edit(key, {"frequency_per_year": inputs.frequency(self.random)})

    def start_report(self) -> None:
        name = f"Schedule {len(self.ledger.reports) + 1}"
        inputs.store({"report-schedules": [inputs.schedule(name)]})
        path = reverse("reports:schedule-run", args=[ReportSchedule.objects.get(name=name).pk])
        self.client.run_now(path, name)

    @contextmanager
    def traffic(self) -> Iterator[None]:
        """Two users who keep editing, whatever answers they get."""
        ended = threading.Event()

        def keep_editing(key: Key, random: Random) -> None:
            while not ended.is_set():
                started = time.monotonic()
                if form := self.client.open_form(key):
                    self.client.save(key, form, {"frequency_per_year": inputs.frequency(random)})
                ended.wait(PAUSE_S + time.monotonic() - started)  # Slower on a machine that is busy.

        with ThreadPoolExecutor(2) as pool:
            keys = (inputs.STUDIED, self.random.choice(inputs.EDITED))
            users = [pool.submit(keep_editing, key, Random(self.random.random())) for key in keys]
            try:
                yield
            finally:
                ended.set()
        for user in users:
            user.result()

    def check_writes(self) -> None:
        with snapshot():
            stored, files = reading.records(), reading.source_files()
        self.note(checks.edits_kept(self.ledger.edits, stored))
        self.note(checks.loads_whole(self.ledger.loads, stored, files))

    def note(self, findings: Iterator[str] | list[str]) -> None:
        self.findings |= dict.fromkeys(findings)

    def recover(self, patience_s: int = PATIENCE_S) -> float:
        """Leave the register alone until it has nothing more to do. Returns the seconds since the strike."""

        def settled() -> tuple[float, list[str]] | None:
            if ended := self.site.children.ended():
                raise Broken(f"Processes that were not killed have ended: {ended}")
            now = time.monotonic()
            return None if (stale := reading.left_stale()) is None else (now, stale)

        at, stale = self.await_(settled, "the register to finish its work", every_s=0.2, patience_s=patience_s)
        self.note([f"No work is pending, yet {each}" for each in stale])
        return at - self.struck_at
