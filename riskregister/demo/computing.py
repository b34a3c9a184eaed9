"""Computing the worked cases."""

from collections.abc import Iterator

from core import calculations
from core.calculations import State, Status
from core.work import progress
from riskregister.processes import simulation_workers
from riskregister.working import work_while

TIMEOUT_S = 1800
MAX_WORKERS = 4  # On a first run, each compiles the drift model.


def compute_in_worker() -> list[Status]:
    """Return when nothing is stale, with the calculations that failed."""
    with progress.task("Computing", unit="results") as bar:
        work_while(lambda: _is_pending(bar), workers=min(simulation_workers(), MAX_WORKERS), timeout_s=TIMEOUT_S)
    return [status for status in _statuses() if status.state is State.FAILED]


def _statuses() -> Iterator[Status]:
    return (status for each in calculations.calculations() for status in calculations.statuses(each.name).values())


def _is_pending(bar: progress.Task) -> bool:
    pending = (status.state in (State.STALE, State.RUNNING) for status in _statuses())
    if not progress.is_shown():
        return any(pending)  # The first one settles it, which spares reading the rest.
    each = list(pending)
    bar.total, bar.done = len(each), each.count(False)
    return any(each)
