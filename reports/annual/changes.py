"""Changes since the last report. This goes to two states of the register, so it runs outside ``audit.as_of``."""

from dataclasses import dataclass

from core import audit
from core.access import Role, System
from core.errors import InputError
from core.models import AuditEvent, Result
from installations.models import Installation
from reports.annual import period
from reports.document import Section
from reports.sections import changes
from reports.selectors import Subject
from reports.submissions.models import State, Submission
from spills.changes.selectors import Comparison
from spills.changes.states import figures
from spills.risk.calculations import RISK_INDEXES

TITLE = "Changes since the last report"
FIRST = "The register holds no earlier assessment to compare with."


@dataclass(frozen=True)
class Baseline:
    position: int
    name: str


@dataclass(frozen=True)
class Changes:
    section: Section
    headline: str
    problem: str = ""


def baseline(installation: Installation, year: int) -> Baseline | None:
    """Inside ``audit.as_of``: an earlier year's submission, else the previous year's end, else the first figures."""
    moves = (
        audit.history(installation).filter(before__isnull=False).exclude(before__operator_id=installation.operator_id)
    )
    taken_over = moves.values_list("seal__position", flat=True).first()
    found = _last_report(installation, year)
    if found and taken_over and found.position < taken_over:
        return Baseline(taken_over, "the change of operator")
    return found


def _last_report(installation: Installation, year: int) -> Baseline | None:
    sent = Submission.objects.filter(installation=installation, year__lt=year, submitted_at__isnull=False)
    if last := sent.exclude(state__in=(State.WITHDRAWN, State.REJECTED)).order_by("year", "submitted_at").last():
        return Baseline(last.frozen.position, f"the submission for {last.year}")
    names = [RISK_INDEXES, *(each.calculation for each in figures)]
    results = Result.objects.filter(calculation__in=names, subject_id=installation.pk)
    stored = AuditEvent.objects.filter(table_name=Result._meta.db_table, row_id__in=results.values("pk"))
    first = stored.order_by("seal__position").values_list("seal__position", flat=True).first()
    if first is None:
        return None
    if first <= (end := period.end_of(year - 1)):
        return Baseline(end, f"the end of {year - 1}")
    return Baseline(first, "the first assessment in the register")


def since(start: Baseline | None, installation: Installation, reported: period.Period) -> Changes:
    if start is None:
        return Changes(Section(TITLE, "reports/annual/nothing.html", {"text": FIRST}), FIRST)
    # Whoever asks for the report, it shows what the operator's own staff may see.
    reader = System("report", role=Role.VIEWER, organisation_id=installation.operator_id)
    end = reported.head.position
    try:
        (found,) = changes.sections(Subject(installation, reported.head), min(start.position, end), end, actor=reader)
    except InputError as error:
        problem = f"{TITLE}: {str(error).removesuffix(' Choose another date.')}"
        return Changes(Section(TITLE, "reports/annual/lacking.html", {"problem": problem}), "Not known.", problem)
    comparison = found.context["comparison"]
    assert isinstance(comparison, Comparison)
    moved = comparison.lines or any(each.before != each.after for each in comparison.totals + comparison.beside)
    context = {**found.context, "baseline": start, "period": reported, "moved": moved}
    headline = Section("", "reports/annual/change_headline.html", context).html()
    return Changes(Section(TITLE, "reports/annual/changes.html", context), headline)
