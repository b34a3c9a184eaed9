"""Runs the web server, the workers and the scheduler together."""

import errno
import os
import select
import shlex
import signal
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import connections

from core.accounts import first_accounts
from core.errors import InputError
from riskregister import startup
from riskregister.embedded import Home, ServiceError
from riskregister.embedded.presence import Presence
from riskregister.processes import BEAT, Children, simulation_workers, web_arguments, worker_arguments

HOST = "127.0.0.1"
DEFAULT_PORT = 8000
DEFAULT_WORKERS = 2
SIMULATION_NICENESS = 10  # Studies use every core, and give way to pages and edits.
POLL_S = 0.2


def serve(port: int = DEFAULT_PORT) -> None:
    """Serve on loopback until Ctrl-C, SIGTERM or `riskregister stop`. Port 0 takes any free port."""
    home = startup.current_home()
    startup.start_services()
    first_commands = first_accounts.commands()
    connections.close_all()
    if _presence(home).is_held():
        raise InputError(f"The register in {home.path} is being served already. `riskregister stop` ends that server.")
    with _presence(home).claim() as pid_file, _stop_requests() as stop_requests, Children() as children:
        print(os.getpid(), file=pid_file)
        with _listen(port) as listener:
            address = listener.getsockname()
            children.start("web server", web_arguments(listener.fileno()), pass_fds=[listener.fileno()])
            probe = socket.create_connection(address)
        children.start("worker", worker_arguments("default", DEFAULT_WORKERS))
        with probe:
            probe.sendall(b"GET /static/ HTTP/1.0\r\nHost: localhost\r\n\r\n")
            while not stop_requests and not _has_answer(probe):
                _watch(children)
        if not stop_requests:
            # These come last, so that the pages are up sooner. With pools of their own, they delay no edit.
            children.start("background worker", worker_arguments("background", DEFAULT_WORKERS))
            children.start("simulation worker", worker_arguments("simulation", simulation_workers()))
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, children.processes["simulation worker"].pid, SIMULATION_NICENESS)
            children.start("scheduler", BEAT)
            print(f"Serving at http://{HOST}:{address[1]}/ (Ctrl-C ends it)", flush=True)
            if first_commands:
                print(_first_steps(first_commands, home), file=sys.stderr)
        while not stop_requests:
            _watch(children)
        print("Stopping.", file=sys.stderr)


def stop_serving(home: Home) -> bool:
    """End this home's `serve`, and say whether there was one."""
    presence = _presence(home)
    was_serving = presence.is_held()
    if not presence.end(signal.SIGTERM, timeout_s=60):
        raise ServiceError(f"The server did not stop. Its process id is in {presence.path}.")
    return was_serving


def _first_steps(commands: list[str], home: Home) -> str:
    setting = f"export RISKREGISTER_HOME={shlex.quote(str(home.path))}"
    return "\n  ".join(
        [
            "The register has no account yet. In another terminal, make one for yourself, one for the colleague who\n"
            "approves your submissions, and one that manages users. Each command prints a password:",
            setting,
            *commands,
        ]
    )


def _presence(home: Home) -> Presence:
    return Presence(home.services / "serve.pid")


def _listen(port: int) -> socket.socket:
    """Bound here and handed to gunicorn, so that a busy port is reported before anything starts."""
    if not 0 <= port <= 65535:
        raise InputError(f"A port is a number from 0 to 65535, not {port}.")
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        cause = (
            "is in use" if error.errno == errno.EADDRINUSE else f"cannot be opened ({os.strerror(error.errno or 0)})"
        )
        raise InputError(f"Port {port} {cause}. Choose another: riskregister serve --port N") from None


def _has_answer(probe: socket.socket) -> bool:
    try:
        return bool(select.select([probe], [], [], 0)[0] and probe.recv(65536))
    except ConnectionError:  # the web server ended before it answered, which _watch reports
        return False


def _watch(children: Children) -> None:
    for name, status in children.ended().items():
        how = f"signal {-status}" if status < 0 else f"status {status}"
        raise ServiceError(f"The {name} ended with {how}, so the rest was stopped too.")
    for service in startup.embedded_services():
        if not service.presence.is_held():
            print(f"The embedded {service.name} ended. Starting it again.", file=sys.stderr)
            service.start()
    time.sleep(POLL_S)


@contextmanager
def _stop_requests() -> Iterator[list[int]]:
    """Collect signals instead of raising on them, so that a second Ctrl-C cannot interrupt the clean-up."""
    received: list[int] = []
    numbers = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        numbers.append(signal.SIGHUP)
    previous = {number: signal.signal(number, lambda number, _: received.append(number)) for number in numbers}
    try:
        yield received
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
