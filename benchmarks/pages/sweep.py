"""Opening each page once, at two widths, and noting what is wrong with it."""

import re
import threading
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from django.conf import settings
from django.core.servers.basehttp import ThreadedWSGIServer, WSGIRequestHandler
from django.core.wsgi import get_wsgi_application
from django.test import Client
from playwright.sync_api import Browser, Error, Page

from benchmarks.pages import checks, visits
from benchmarks.pages.visits import Visit
from core.models import User

_LINKS = "() => [...document.links].filter((a) => a.origin === location.origin).map((a) => a.pathname + a.search)"
# Pages with the same route, panels and parts come from the same templates.
_PARTS = """() => [...document.querySelectorAll('.panel[id]')].map((each) => each.id).join()
    + ['table', '.empty', 'textarea', '.chart', '.map'].filter((each) => document.querySelector(each)).join()"""


class _Quiet(WSGIRequestHandler):
    def log_message(self, *_: object) -> None:
        pass


@contextmanager
def serving() -> Iterator[str]:
    """The site on a free port of loopback, with no worker: looking changes no result."""
    with ThreadedWSGIServer(("127.0.0.1", 0), _Quiet) as server:
        server.daemon_threads = False  # Leaving waits for them: a thread inside a C library can crash the exit.
        server.set_app(get_wsgi_application())
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@dataclass
class Sweep:
    browser: Browser
    origin: str
    folder: Path
    only: str = ""
    axe: bool = True
    routes: dict[str, str] = field(default_factory=dict)  # By the name of each page that was opened.
    faults: int = 0
    checked_by_axe: set[tuple[str, str]] = field(default_factory=set)

    def visit_as(self, user: User | None, first: Iterable[Visit]) -> None:
        """These pages and those that they link to, unless an earlier user has opened them."""
        with self.browser.new_context(base_url=self.origin) as context:
            if user:
                client = Client()
                client.force_login(user)
                cookie = client.cookies[settings.SESSION_COOKIE_NAME]
                context.add_cookies([{"name": cookie.key, "value": cookie.value, "url": self.origin}])
            complaints, page, waiting = checks.watch(context, self.origin), context.new_page(), deque(first)
            while waiting:
                visit = waiting.popleft()
                if visit.name in self.routes or not re.search(self.only, visit.name):
                    continue
                self.routes[visit.name] = visit.route
                try:
                    complaints += self._look(page, visit)
                    waiting += visits.linked(page.evaluate(_LINKS))
                except Error as error:
                    complaints.append(error.message.splitlines()[0])
                for text in complaints:
                    print(f"{visit.name} ({visit.url}): {text}", flush=True)
                self.faults += len(complaints)
                complaints.clear()

    def _look(self, page: Page, visit: Visit) -> list[str]:
        faults = []
        page.set_viewport_size(checks.WIDE)
        page.goto(visit.url)
        for name, size in {"wide": checks.WIDE, "narrow": checks.NARROW}.items():
            page.set_viewport_size(size)
            page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
            checks.settle(page)
            if too_wide_px := checks.overflow_px(page):
                faults.append(f"{too_wide_px} px too wide at {size['width']} px")
            page.screenshot(path=self.folder / f"{visit.name}.{name}.png", full_page=True)
        # At the narrow width, where tables scroll and must take the focus.
        if self.axe and (kind := (visit.route, page.evaluate(_PARTS))) not in self.checked_by_axe:
            self.checked_by_axe.add(kind)
            faults += map(str, checks.axe_findings(page))
        return faults
