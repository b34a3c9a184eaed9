"""An installation's part of the annual report. Build it inside ``audit.as_of``."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from barriers.escalation.calculations import ESCALATION
from barriers.escalation.summary import Summary as EscalationSummary
from barriers.incidents.selectors import Log
from barriers.register.calculations import BARRIER_PFD
from barriers.register.summary import findings
from core.errors import InputError
from reports.annual import basis, nearby
from reports.annual.changes import Changes
from reports.annual.subject import LackingError, YearSubject
from reports.document import Part, Section
from reports.sections import (
    barriers,
    coastal,
    controls,
    costs,
    criteria,
    drift,
    escalation,
    incidents,
    response,
    spill_risk,
)
from reports.selectors import StaleResultError
from spills.criteria import judging
from spills.risk.calculations import RISK_INDEXES
from spills.risk.summary import Summary

MOST_VERDICTS = 6  # More would not leave the summary on one page.


@dataclass(frozen=True)
class Topic:
    title: str
    build: Callable[[YearSubject], Iterable[Section]]
    when_empty: str


def _spill_risk(subject: YearSubject) -> Iterator[Section]:
    yield spill_risk.installation_section(subject.installation, with_assumptions=True)
    if result := subject.result(RISK_INDEXES):
        yield from spill_risk.index_sections(Summary(subject.installation, result))


def _incidents(subject: YearSubject) -> Iterable[Section]:
    return incidents.sections(subject, subject.period.year)


BARRIERS = Topic(
    "Barrier performance", partial(barriers.sections, unflagged_charts=7), "No barriers or leaks are recorded."
)
INCIDENTS = Topic("Incidents of the year", _incidents, "No incident is recorded for this year.")
TOPICS = (
    Topic("Acceptance criteria", criteria.sections, "No acceptance criterion applies, so there is no verdict."),
    Topic("Scenarios, F(m) and EXm", _spill_risk, ""),
    Topic("Response effectiveness", response.sections, "No response plan is in force."),
    Topic("Drift maps", drift.sections, "No drift study was run, so there are no maps."),
    Topic("Coastal arrival", coastal.sections, "There are no drift runs with sensitive coastal points in reach."),
    BARRIERS,
    Topic("Escalation", escalation.sections, "No escalation model is set up."),
    INCIDENTS,
    Topic(nearby.TITLE, nearby.sections, f"No accident list is loaded for the last {nearby.YEARS} years."),
    Topic("Expected cost of spills", costs.sections, "There are no spill scenarios to price."),
    Topic("Controls and decisions", controls.sections, "No control option or decision is recorded."),
)


@dataclass(frozen=True)
class Draft:
    """A part that waits for its changes. It holds all it needs, so it can be finished outside ``audit.as_of``."""

    subject: YearSubject
    subtitle: str
    figures: dict[str, Any]
    body: list[Section]

    def part(self, changes: Changes) -> Part:
        if changes.problem:
            self.subject.lack(changes.problem)
        summary = Section("Summary", "reports/annual/summary.html", self.figures | {"changes": changes.headline})
        return Part(self.subject.installation.name, self.subtitle, [summary, changes.section, *self.body])


def _topic(topic: Topic, subject: YearSubject) -> list[Section]:
    """Every topic gets a heading, so that the reader sees what is not there."""
    found = []
    try:
        for section in topic.build(subject):
            found.append(section.rendered())
    except InputError as error:
        unfinished = isinstance(error, StaleResultError)
        cause = "the simulation had not been run on the inputs of this state." if unfinished else error
        problem = str(error) if isinstance(error, LackingError) else f"{topic.title}: {cause}"
        subject.lack(problem)
        found.append(Section(topic.title, "reports/annual/lacking.html", {"problem": problem}))
    if not found:
        subject.absent.append(topic.title.lower())
        found.append(Section(topic.title, "reports/annual/nothing.html", {"text": topic.when_empty}))
    return found


def _verdicts(subject: YearSubject) -> list[judging.Verdict] | None:
    try:
        return criteria.verdicts(subject)
    except LackingError:
        return None


def draft(subject: YearSubject) -> Draft:
    body = [section for topic in TOPICS for section in _topic(topic, subject)]
    body += [section.rendered() for section in basis.sections(subject)]
    verdicts, risk = _verdicts(subject), basis.risk_summary(subject)
    pfds, escalated = subject.current(BARRIER_PFD), subject.current(ESCALATION)
    log = Log(subject.installation, subject.period.year)
    context = {"summary": risk, "installation": subject.installation}
    figures = {
        "subject": subject,
        "risk": risk and Section("", "reports/annual/risk.html", context).html(),
        "has_scenarios": subject.installation.scenarios.active().exists(),
        "released": risk and risk.released,
        "judged": verdicts is not None,
        "verdicts": (verdicts or [])[:MOST_VERDICTS],
        "more_verdicts": max(len(verdicts or []) - MOST_VERDICTS, 0),
        "verdict_headline": judging.headline(verdicts or []),
        "escalation": escalated and EscalationSummary(escalated).latest,
        "barrier_year": pfds and pfds.output["present_year"],
        "barriers": pfds and {finding: len(names) for finding, names in findings(pfds).items()},
        "incidents": len(log.lines) - log.examples,
    }
    return Draft(subject, _subtitle(subject), figures, body)


def records_only(subject: YearSubject) -> Part:
    """For an installation that was not in the register in the reported state. It has no risk figures."""
    notice = Section("No risk figures for this year", "reports/annual/unregistered.html", {"subject": subject})
    history = Topic(BARRIERS.title, barriers.history_sections, f"None is recorded up to {subject.period.year}.")
    records = [section for topic in (history, INCIDENTS) for section in _topic(topic, subject)]
    cited = {"files": basis.input_files(subject, with_risk=False), "statuses": list(subject.used.values())}
    last = Section("Input checksums and audit head", "reports/annual/checksums.html", cited | {"head": subject.head})
    return Part(subject.installation.name, _subtitle(subject), [each.rendered() for each in (notice, *records, last)])


def _subtitle(subject: YearSubject) -> str:
    installation = subject.installation
    mark = f" · design option of {installation.design_option_of}" if installation.design_option_of else ""
    return f"{installation.operator.name}{mark}"
