"""The site as gunicorn serves it, with two more headers: each answer's queries, and the processor time that it took."""

import time
from collections.abc import Callable, Iterable
from typing import Any

from django.db import connection

from riskregister.wsgi import application as site


def application(environ: dict[str, Any], start_response: Callable[..., Any]) -> Iterable[bytes]:
    queries, start = 0, time.thread_time()

    def count(execute: Callable[..., Any], *arguments: Any) -> Any:
        nonlocal queries
        queries += 1
        return execute(*arguments)

    def start_with_counts(status: str, headers: list[tuple[str, str]], *rest: Any) -> Any:
        counts = [("Benchmark-Queries", str(queries)), ("Benchmark-Cpu", f"{time.thread_time() - start:.6f}")]
        return start_response(status, [*headers, *counts], *rest)

    with connection.execute_wrapper(count):
        return site(environ, start_with_counts)
