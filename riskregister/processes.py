"""The web server, the workers and the scheduler as child processes."""

import ctypes
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.conf import settings

from riskregister.embedded.presence import wait_until

PR_SET_PDEATHSIG = 1  # from <linux/prctl.h>
CELERY = ("celery", "--app=riskregister.celery", "--quiet")
BEAT = (*CELERY, "beat", "--loglevel=WARNING")
MAX_SIMULATION_WORKERS = 16  # Each holds a database connection.
_WEB_WORKER = "riskregister._gunicorn.Worker"
WORKER_MEMORY_BYTES = 2 * 10**9


def simulation_workers() -> int:
    """One for each core that this process may use, as far as the memory goes."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # A container's quota; "max" where it has none.
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, -(-int(quota) // int(period)))
    memory_bytes = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return max(min(cores, round(memory_bytes / WORKER_MEMORY_BYTES), MAX_SIMULATION_WORKERS), 1)


def worker_arguments(queue: str, concurrency: int) -> list[str]:
    return [
        *CELERY,
        "worker",
        f"--queues={queue}",
        f"--concurrency={concurrency}",
        f"--hostname={queue}-{os.getpid()}@%h",
        "--loglevel=WARNING",
        "--without-mingle",
        "--without-gossip",
        "--without-heartbeat",
    ]


def web_arguments(listener_fd: int) -> list[str]:
    return [
        "gunicorn",
        "riskregister.wsgi",
        f"--bind=fd://{listener_fd}",
        "--workers=2",
        "--threads=4",
        f"--worker-class={_WEB_WORKER}",
        "--preload",
        "--timeout=300",
        "--graceful-timeout=3",
        "--no-control-socket",
        "--log-level=warning",
    ]


class Children:
    """Python modules run as processes, which all end with the `with` block."""

    def __init__(self, *, grace_s: float = 10) -> None:
        self.grace_s = grace_s
        self.processes: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> "Children":
        return self

    def __exit__(self, *_: object) -> None:
        for process in self.processes.values():
            process.terminate()
        wait_until(lambda: len(self.ended()) == len(self.processes), self.grace_s)
        for process in self.processes.values():
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)  # a task that is cut short runs again when its lease ends
            process.wait()

    def start(self, name: str, arguments: Sequence[str], **options: Any) -> None:
        self.processes[name] = subprocess.Popen(
            [sys.executable, "-m", *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,  # only banners: they log to stderr
            # Celery and gunicorn import from the working folder, so it must not be the user's.
            cwd=Path(__file__).resolve().parent.parent,
            env={**os.environ, "RISKREGISTER_HOME": str(settings.RISKREGISTER_HOME)},
            start_new_session=True,  # Ctrl-C reaches only the parent, which ends them in order
            preexec_fn=_end_with_parent if sys.platform == "linux" else None,
            **options,
        )

    def ended(self) -> dict[str, int]:
        """The exit status of each child that has ended."""
        return {name: status for name, process in self.processes.items() if (status := process.poll()) is not None}


def _end_with_parent() -> None:
    """Even `kill -9` of the parent leaves no worker behind."""
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)
