"""The barriers' status, their PFD trends and the leak history."""

from collections.abc import Iterator

from barriers.register.calculations import BARRIER_PFD, LEAK_FREQUENCY
from barriers.register.models import StatedLeaks
from barriers.register.summary import MAX_CHARTS, BarrierSummary
from reports.document import Section
from reports.selectors import Subject

MOST_YEARS = 8


def sections(subject: Subject, *, unflagged_charts: int = MAX_CHARTS) -> Iterator[Section]:
    if result := subject.result(BARRIER_PFD):
        summary = BarrierSummary(subject.installation, result)
        yield Section("Barrier status", "reports/sections/barrier_status.html", {"summary": summary})
        flagged = sum(bool(line.flags) for line in summary.charted)
        if charts := summary.charts[: flagged + unflagged_charts]:
            yield Section("PFD trends", "reports/sections/pfd_trends.html", {"summary": summary, "charts": charts})
    yield from _leak_sections(subject)


def history_sections(subject: Subject) -> Iterator[Section]:
    """Only what is dated. An outage is today's, so a year's PFD that it sets is left out."""
    elements = result.output["elements"] if (result := subject.result(BARRIER_PFD)) else {}
    by_year = {
        name: {row["year"]: row for row in each["years"] if row["basis"] != "out_of_service"}
        for name, each in elements.items()
    }
    if years := sorted({year for each in by_year.values() for year in each if year is not None})[-MOST_YEARS:]:
        rows = [(name, [each.get(year) for year in years]) for name, each in by_year.items()]
        yield Section("Barrier history", "reports/sections/barrier_history.html", {"years": years, "rows": rows})
    yield from _leak_sections(subject)


def _leak_sections(subject: Subject) -> Iterator[Section]:
    if result := subject.result(LEAK_FREQUENCY):
        stated = StatedLeaks.objects.active().filter(installation=subject.installation)
        context = {"rows": result.output["years"], "sources": sorted(set(stated.values_list("citation", flat=True)))}
        yield Section("Leak history", "reports/sections/leak_history.html", context)
