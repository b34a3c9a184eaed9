"""The incidents of one year."""

from collections.abc import Iterator

from barriers.incidents.selectors import Log
from reports.document import Section
from reports.selectors import Subject


def sections(subject: Subject, year: int) -> Iterator[Section]:
    log = Log(subject.installation, year)
    yield Section(f"Incidents in {year}", "reports/sections/incidents.html", {"log": log})
