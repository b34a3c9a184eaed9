"""Which control options pay, the best sets, and the decisions."""

from collections.abc import Iterable, Iterator

from controls.options._names import RANKING
from controls.options._types import RankingStatus
from controls.options.summary import Summary
from core.calculations import State
from reports.document import Section
from reports.selectors import StaleResultError, Subject

TITLE, TEMPLATE = "Control options", "reports/sections/controls.html"


def sections(subject: Subject) -> Iterator[Section]:
    summary = Summary(subject.installation, subject.result(RANKING), today=subject.today)
    if summary.result or summary.decisions:
        yield Section(TITLE, TEMPLATE, {"summary": summary})


def area_sections(rankings: Iterable[RankingStatus]) -> Iterator[Section]:
    """One for each sea area's ranking. A failure costs only its own section, which says so."""
    for status in rankings:
        if status.state in (State.STALE, State.RUNNING):
            raise StaleResultError(f"The ranking of {status.subject} is still being computed. Try again after that.")
        context = {"summary": Summary(status.subject, status.result), "problem": status.error or status.state}
        yield Section(f"{TITLE} for {status.subject}, against the baseline", TEMPLATE, context)
