"""The web server's threads. One whose request waits for a job is replaced, so that waiting delays nobody's page."""

import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeVar

from django.db import connections

T = TypeVar("T")


class Pool(Executor):
    """Always has this many threads for requests, besides those that have stepped aside."""

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self.calls: SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None] = SimpleQueue()
        for _ in range(threads):
            _Thread(self).start()

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        future: Future[T] = Future()
        self.calls.put((future, partial(fn, *args, **kwargs)))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Never waits: the server watches its open requests itself."""
        for _ in range(self.threads):
            self.calls.put(None)


class _Thread(threading.Thread):
    def __init__(self, pool: Pool) -> None:
        super().__init__(daemon=True)
        self.pool, self.is_replaced = pool, False

    def run(self) -> None:
        while not self.is_replaced and (call := self.pool.calls.get()):
            future, function = call
            if not future.set_running_or_notify_cancel():
                continue
            try:
                future.set_result(function())
            except BaseException as error:
                future.set_exception(error)
        connections.close_all()


def step_aside() -> None:
    """This thread ends with its request, and a new one takes its place now. Under another server, nothing happens."""
    thread = threading.current_thread()
    if isinstance(thread, _Thread) and not thread.is_replaced:
        _Thread(thread.pool).start()
        thread.is_replaced = True
