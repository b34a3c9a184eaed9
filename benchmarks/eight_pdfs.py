"""Ordinary pages while eight PDFs are asked for at once, against the same pages on the idle server.

Eight users each ask a released route for a report and keep their request open, so nothing is reused and every request
waits in the web server. First they belong to one operator, and then to two, which keeps both job processes busy.
"""

import argparse
import http.client
import os
import socket
import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass

from benchmarks import harness
from benchmarks.annual_report import LOAD_CASES

PDFS = 8
TARGET_RATIO = 2
IDLE_ROUNDS = 10
PAUSE_S = 0.1  # Between two pages, in both states.
START_S = 300


@dataclass(frozen=True)
class Reader:
    port: int
    cookie: str

    def get(self, url: str) -> bytes:
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=1800)) as connection:
            connection.request("GET", url, headers={"Cookie": self.cookie})
            response = connection.getresponse()
            harness.expect(response.status == 200, f"{url} answered {response.status}")
            return response.read()


def new_reader(port: int, operator_id: int) -> Reader:
    from django.conf import settings
    from django.test import Client

    from core.models import User

    client = Client()
    client.force_login(User.objects.create_user(f"reader-{time.time_ns()}", organisation_id=operator_id))
    cookie = client.cookies[settings.SESSION_COOKIE_NAME]
    return Reader(port, f"{cookie.key}={cookie.value}")


@contextmanager
def site() -> Iterator[int]:
    """The processes of `serve`, less the simulation worker, which would be idle. Yields the port."""
    from core._background import workers
    from riskregister.embedded.presence import wait_until
    from riskregister.processes import Children, web_arguments, worker_arguments
    from riskregister.server import DEFAULT_WORKERS, HOST

    with Children() as children:
        with socket.create_server((HOST, 0)) as listener:
            port = listener.getsockname()[1]
            children.start("web server", web_arguments(listener.fileno()), pass_fds=[listener.fileno()])
        children.start("background worker", worker_arguments(workers.QUEUE, DEFAULT_WORKERS))
        harness.expect(wait_until(lambda: workers.present(workers.QUEUE) > 0, START_S), "no worker started")
        yield port


def visit(reader: Reader, pages: list[str], goes_on: Callable[[int], bool]) -> dict[str, list[float]]:
    """Each page's times in ms, in rounds for as long as `goes_on(rounds so far)`."""
    times: dict[str, list[float]] = {url: [] for url in pages}
    while goes_on(len(times[pages[0]])):
        for url in pages:
            start = time.perf_counter()
            reader.get(url)
            times[url].append(1000 * (time.perf_counter() - start))
            time.sleep(PAUSE_S)
    return times


def measure(title: str, reader: Reader, pages: list[str], orders: list[tuple[Reader, str]]) -> None:
    from core.models import BackgroundJob

    idle = visit(reader, pages, lambda rounds: rounds < IDLE_ROUNDS)
    earlier, start = BackgroundJob.objects.count(), time.perf_counter()
    with ThreadPoolExecutor(PDFS) as pool:
        asked = [pool.submit(asker.get, url) for asker, url in orders]
        busy = visit(reader, pages, lambda rounds: not rounds or not all(each.done() for each in asked))
    harness.expect(all(each.result().startswith(b"%PDF") for each in asked), "an answer is no PDF")
    rendered = BackgroundJob.objects.values("output_name").distinct().count() - earlier
    harness.expect(rendered == PDFS, f"{rendered} reports were rendered")
    print(f"{title}: all {PDFS} PDFs after {time.perf_counter() - start:.0f} s.")
    ratios = []
    for url in pages:
        at_rest, at_work = statistics.median(idle[url]), statistics.median(busy[url])
        ratios.append(at_work / at_rest)
        print(
            f"  {url}: median {at_rest:.0f} ms idle, {at_work:.0f} ms busy ({ratios[-1]:.2f} times);"
            f" worst {max(idle[url]):.0f} and {max(busy[url]):.0f} ms; {len(busy[url])} visits"
        )
    verdict = "met" if max(ratios) <= TARGET_RATIO else "MISSED"
    print(f"  Largest ratio {max(ratios):.2f}; target {TARGET_RATIO}: {verdict}.", end=" ")
    print(f"Load {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores.", flush=True)


def run(port: int, report: str) -> None:
    from django.urls import reverse

    from barriers.networks.models import Network
    from core.calculations import recompute
    from core.calculations.confirming import confirm
    from core.models import Organisation
    from installations.models import Installation

    prudence, goliat = (Installation.objects.get(name=name) for name in ("Prudence", "Goliat"))
    goliat.operator = Organisation.objects.get_or_create(name="Second Operator")[0]
    goliat.save(update_fields=["operator"])
    Network.objects.filter(pk=goliat.escalation_model.network_id).update(operator=goliat.operator)
    harness.expect(not recompute(), "a calculation failed")
    reader = new_reader(port, prudence.operator_id)
    pages = [
        reverse("overview"),
        reverse("core:list", args=["scenarios"]),
        reverse("core:list", args=["risk-indexes"]),
        reverse("core:detail", args=["installations", prudence.pk]),
    ]
    for title, subjects in {
        "One operator": [prudence] * PDFS,
        "Two operators": [prudence, goliat] * (PDFS // 2),
    }.items():
        orders = [
            (new_reader(port, each.operator_id), reverse(f"reports:{report}", args=[each.pk])) for each in subjects
        ]
        confirm(wait=True)  # The workers would do it too, a second at a time.
        visit(reader, pages, lambda rounds: rounds < 4)  # Warms both web processes.
        measure(title, reader, pages, orders)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--report", choices=["summary", "annual"], default="summary")
    report = parser.parse_args().report
    with harness.throw_away_register():
        harness.command("shell", "-c", LOAD_CASES)
        harness.command("recompute")
        with harness.worker(), site() as port:
            run(port, report)


if __name__ == "__main__":
    main()
