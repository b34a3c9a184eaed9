"""The servers and processes under test. Only processes that were started here are ever signalled."""

import shutil
import signal
import socket
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil
import redis
from django.db import connection

from benchmarks.faults import inputs
from core.accounts.services import generate_password, save_user
from core.models import Organisation, User
from riskregister import startup
from riskregister.embedded import Home, Postgres, Service, Valkey, stop_all
from riskregister.processes import BEAT, Children, web_arguments, worker_arguments

WEB, WORKER, SIMULATION, SCHEDULER = "web", "default", "simulation", "scheduler"


class Site:
    def __init__(self, folder: Path) -> None:
        self.folder, self.home, self.clean_home = folder, startup.current_home(), Home(folder / "clean")
        self.postgres, self.valkey = Postgres(self.home), Valkey(self.home)
        self.children, self.password = Children(grace_s=0), generate_password()
        # Held here, as a proxy would hold it, so that the address outlives the web server.
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address: tuple[str, int] = self.listener.getsockname()

    @contextmanager
    def running(self) -> Iterator[None]:
        with ExitStack() as stack:
            stack.enter_context(self.listener)
            for home in (self.home, self.clean_home):
                stack.callback(stop_all, home)
            stack.enter_context(self.children)
            self._prepare()
            for name in (WEB, WORKER, SIMULATION, SCHEDULER):
                self.start(name)
            yield

    def _prepare(self) -> None:
        startup.start_services()
        startup.ensure_schema()
        connection.close()
        stop_all(self.home)
        shutil.copytree(self.home.path, self.clean_home.path)  # Still empty. Copying is quicker than migrating.
        startup.start_services()
        inputs.store(inputs.first_tables())
        operator = Organisation.objects.get(name=inputs.OPERATOR)
        user = User(username=inputs.USER, email=inputs.ADDRESS, role="editor", organisation=operator)
        save_user(user=user, actor=inputs.ACTOR, password=self.password)

    def start(self, name: str) -> None:
        """With the arguments that `serve` uses. After a kill, this is what a supervisor would do."""
        if name in self.children.processes:
            self.children.processes[name].wait()
        descriptors = [self.listener.fileno()] * (name == WEB)
        if name == WEB:
            arguments = web_arguments(*descriptors)
        elif name == SCHEDULER:
            arguments = list(BEAT)
        else:
            arguments = [*worker_arguments(name, 2), "--include=benchmarks.faults.instruments"]
        with (self.folder / f"{name}.log").open("ab") as log:
            self.children.start(name, arguments, stderr=log, pass_fds=descriptors)

    def family(self, name: str) -> list[psutil.Process]:
        """The parent first."""
        return _family(self.children.processes[name].pid)

    def pool_process(self, name: str, pid: int) -> psutil.Process | None:
        """The process with this id, if it is a child of that worker."""
        with suppress(psutil.NoSuchProcess):
            if pid and (process := psutil.Process(pid)).ppid() == self.children.processes[name].pid:
                return process
        return None

    def server_family(self, service: Service) -> list[psutil.Process]:
        return _family(int(service.presence.path.read_text()))

    def broker(self) -> redis.Redis:
        return redis.Redis(unix_socket_path=str(self.valkey.socket))

    def temporary_files(self) -> list[Path]:
        return [path for path in (self.folder / "tmp").rglob("*") if path.is_file() and path.stat().st_size]

    def tasks_run(self) -> list[str]:
        return (self.folder / "tasks.log").read_text().splitlines()


def _family(pid: int) -> list[psutil.Process]:
    parent = psutil.Process(pid)
    if parent.ppid() != psutil.Process().pid:
        raise RuntimeError(f"Process {pid} was not started by this run.")
    return [parent, *parent.children(recursive=True)]


def _signal(processes: Iterable[psutil.Process], number: int) -> None:
    for process in processes:
        with suppress(psutil.NoSuchProcess):  # psutil also refuses an id that has passed to another process.
            process.send_signal(number)


def kill(processes: Iterable[psutil.Process]) -> None:
    _signal(processes, signal.SIGKILL)


@contextmanager
def frozen(processes: list[psutil.Process]) -> Iterator[None]:
    """What these are seen to be doing inside the block, they are still doing when they are killed in it."""
    _signal(processes, signal.SIGSTOP)
    try:
        yield
    finally:
        _signal(processes, signal.SIGCONT)
