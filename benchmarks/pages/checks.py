"""What every page is held to in a browser. The sweep and the browser tests share these checks."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from playwright.sync_api import BrowserContext, Page

# No name but this machine's resolves, so a request to another host is recorded and goes nowhere.
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
]
WIDE = {"width": 1280, "height": 900}
NARROW = {"width": 375, "height": 740}

_DRAWN = """() => !document.querySelector(
    'figure.chart:has([data-plot]):not([data-drawn]), [data-map]:not([data-map=drawn]), .htmx-request:not(.panel)')"""
# Axe would fetch the stylesheets again, for rules on media that no page here has.
_AXE = """() => axe.run({ resultTypes: ['violations'], preload: false }).then(({ violations }) => violations.map(
    (each) => [each.id, each.impact, each.nodes.length, each.nodes[0].html.slice(0, 160)]))"""
_OVERFLOW = "() => document.documentElement.scrollWidth - document.documentElement.clientWidth"


@dataclass(frozen=True)
class Finding:
    """A rule of axe-core that a page breaks."""

    rule: str
    impact: str
    count: int
    example: str

    @property
    def is_serious(self) -> bool:
        return self.impact in ("serious", "critical")

    def __str__(self) -> str:
        return f"axe, {self.impact}: {self.rule} in {self.count} places, such as {self.example}"


def watch(context: BrowserContext, origin: str) -> list[str]:
    """A list that collects console errors, uncaught exceptions and requests to any other origin.

    Chromium reports each breach of the content security policy as a console error.
    """
    complaints: list[str] = []
    own = (f"{origin}/", f"blob:{origin}/", "data:")
    context.on("console", lambda message: complaints.append(message.text) if message.type == "error" else None)
    context.on("weberror", lambda error: complaints.append(str(error.error)))
    context.on(
        "request",
        lambda each: None if each.url.startswith(own) else complaints.append(f"A request to another host: {each.url}"),
    )
    return complaints


def settle(page: Page) -> None:
    """Wait until the charts and maps are drawn."""
    page.wait_for_load_state()
    page.wait_for_function(_DRAWN)


def overflow_px(page: Page) -> int:
    """How far the page as a whole scrolls sideways."""
    return int(page.evaluate(_OVERFLOW))


@cache
def _axe_source() -> str:
    return (files("axe_playwright_python") / "axe.min.js").read_text(encoding="utf-8")


def axe_findings(page: Page) -> list[Finding]:
    """Axe enters through the debugging protocol, so the page keeps its own security policy."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(_axe_source())
    return [Finding(*each) for each in page.evaluate(_AXE)]
