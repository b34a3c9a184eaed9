"""Whether this process can do its work. Causes go to the log only: they name hosts and roles."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import cache

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from core.db import fetch
from riskregister.celery import app

logger = logging.getLogger(__name__)
KEEP_S = 1.0
PATIENCE_S = 5.0


class Probe:
    """A check in a thread of its own. Anyone may ask, so a flood of requests shares one run, and a server that hangs
    holds up no request for longer than our patience."""

    def __init__(self, name: str, check: Callable[[], None]) -> None:
        self.name, self.check = name, check
        self.lock = threading.Lock()
        self.run: Future[bool] | None = None
        self.started = self.ended = 0.0

    def ask(self) -> Future[bool]:
        with self.lock:
            if self.run is None or (self.run.done() and time.monotonic() - self.ended >= KEEP_S):
                self.run, self.started = Future(), time.monotonic()
                threading.Thread(target=self._check, args=[self.run], daemon=True).start()
            return self.run

    def _check(self, run: Future[bool]) -> None:
        passed = False
        try:
            self.check()
            passed = True
        except Exception as error:
            logger.warning("Not ready (%s): %s", self.name, str(error).strip().partition("\n")[0] or repr(error))
        finally:
            connection.close()
            self.ended = time.monotonic()
            run.set_result(passed)


def _database() -> None:
    # A standby answers queries and takes no edit.
    if fetch("SHOW transaction_read_only")[0][0] == "on":
        raise OSError("The database is read-only.")


@cache
def _known_migrations() -> set[tuple[str, str]]:
    return set(MigrationLoader(None).graph.nodes)


def _migrations() -> None:
    known, applied = _known_migrations(), set(MigrationRecorder(connection).applied_migrations())
    if known - applied:
        raise OSError("The database needs `riskregister migrate`.")
    if {label for label, _ in applied - known} & {label for label, _ in known}:
        raise OSError("The database is from a newer version.")


def _broker() -> None:
    with app.connection_for_write() as broker:
        broker.ensure_connection(max_retries=0)
        broker.channel().close()  # Redis is first spoken to here.


PROBES = [Probe("database", _database), Probe("migrations", _migrations), Probe("broker", _broker)]


def parts() -> dict[str, str]:
    """Each part is "ok", "failed", or "unknown" where it cannot be checked."""
    runs = {probe.name: probe.ask() for probe in PROBES}
    for probe in PROBES:
        wait([runs[probe.name]], max(probe.started + PATIENCE_S - time.monotonic(), 0))
    found = {name: "ok" if run.done() and run.result() else "failed" for name, run in runs.items()}
    return found | {"migrations": "unknown"} if found["database"] == found["migrations"] == "failed" else found
