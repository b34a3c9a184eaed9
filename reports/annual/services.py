"""Writing the annual report."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from django.db.models import Q
from django.utils import timezone
from django.utils.text import slugify

from barriers.incidents.models import Incident
from barriers.register.calculations import BARRIER_PFD, LEAK_FREQUENCY
from core import audit
from core.calculations import refresh
from core.calculations._earlier import earlier_simulations
from core.calculations.reading import one_reading
from core.errors import InputError
from core.models import Organisation
from core.work import progress
from installations.models import Installation
from reports import selectors, sheets
from reports.annual import changes, parts
from reports.annual.period import Period, check_year, end_of, hide_later_records
from reports.annual.subject import YearSubject
from reports.document import Document, Part, Section
from reports.pdf import Attachment, html_to_pdf
from reports.services import refresh_installations
from reports.workbook import Sheet, register_sheets, workbook

TITLE = "Annual oil-spill risk report"


@dataclass(frozen=True)
class Report:
    pdf: bytes
    workbook: bytes
    filename: str  # Without an ending.
    title: str
    head: audit.Head


@dataclass
class _Contents:
    period: Period
    name: str = ""
    drafts: list[tuple[parts.Draft, changes.Baseline | None]] = field(default_factory=list)
    unassessed: list[str] = field(default_factory=list)
    unregistered: list[Part] = field(default_factory=list)
    sheets: list[Sheet] = field(default_factory=list)


def annual_report(
    *,
    installations: Sequence[Installation] = (),
    operator: Organisation | None = None,
    year: int,
    position: int | None = None,
    keep_later_records: bool = False,
    with_pdf: bool = True,
) -> Report:
    """Of some installations, or of an operator. The caller checks who may see them. Call it outside a transaction.

    ``position`` is the audit position whose state is reported: by default the end of the year, or now for the present
    year. The same position gives the same bytes. Records dated after the year are left out, unless
    ``keep_later_records``: a submission's report must show the figures that are frozen beside it.
    Without ``with_pdf``, only the workbook is written.
    """
    check_year(year)
    if bool(installations) == bool(operator):
        raise InputError("An annual report is either of installations or of an operator.")
    if position is not None and not 0 <= position <= audit.head().position:
        raise InputError(f"The audit trail has no position {position}.")
    scope = Q(pk__in=[each.pk for each in installations])
    if operator:
        scope = Q(operator=operator, retired=False, design_option_of="")
    is_over = year < timezone.now().year
    if position is None and not is_over:
        refresh_installations(list(Installation.objects.filter(scope).values_list("pk", flat=True)))
    position = end_of(year) if position is None else position
    # A former operator's criteria and costs are not for the present one to see.
    owners = Installation.objects.filter(scope).values_list("pk", "operator")
    then = scope if operator else Q(*(Q(pk=pk, operator=owner) for pk, owner in owners), _connector=Q.OR) & scope
    contents = _read(
        then, operator, year, position, closed=is_over and position == end_of(year), keep=keep_later_records
    )
    known = [draft.subject.installation.pk for draft, _ in contents.drafts]
    if not (operator and (known or contents.unassessed)):
        _read_unregistered(contents, scope & ~Q(pk__in=known), operator)
    if not (known or contents.unassessed or contents.unregistered):
        raise InputError(f"{operator} has no installation, so there is no report.")
    return _write(contents, of_operator=bool(operator), with_pdf=with_pdf)


def _worth_a_part(found: list[Installation], operator: Organisation | None, year: int) -> list[Installation]:
    """An operator may have a hundred from a public list, of which the register knows only the position."""
    if not operator:
        return found
    with_incidents = Q(pk__in=Incident.objects.active().filter(occurred_on__year=year).values("installation"))
    keys = set(Installation.objects.filter(selectors.assessed() | with_incidents).values_list("pk", flat=True))
    return [each for each in found if each.pk in keys]


def _installations(scope: Q) -> list[Installation]:
    return list(Installation.objects.filter(scope).select_related("operator", "source").order_by("name"))


def _read(scope: Q, operator: Organisation | None, year: int, position: int, *, closed: bool, keep: bool) -> _Contents:
    with progress.task("Reading the register"), audit.as_of(position) as head, earlier_simulations(accept=closed):
        contents = _Contents(replace(Period.at(year, head, closed=closed), keeps_later_records=keep))
        if not (found := _installations(scope)):
            return contents
        contents.name = found[0].operator.name if operator else ""
        chosen = _worth_a_part(found, operator, year)
        contents.unassessed = [each.name for each in found if each not in chosen]
        baselines = [changes.baseline(each, year) for each in chosen]
        if not keep:
            hide_later_records(year)
        refresh_installations([each.pk for each in chosen])
        with one_reading():
            pairs = list(zip(chosen, baselines, strict=True))
            for installation, baseline in progress.counted(pairs, "Writing the sections", unit="installations"):
                contents.drafts.append((parts.draft(YearSubject.of(installation, contents.period)), baseline))
                contents.sheets += register_sheets(installation)
    return contents


def _read_unregistered(contents: _Contents, scope: Q, operator: Organisation | None) -> None:
    """The dated records, as known today, of the installations that the reported state does not hold."""
    if not Installation.objects.filter(scope).exists():
        return
    year = contents.period.year
    with audit.as_of(audit.head().position) as head:
        today, found = Period.at(year, head), _installations(scope)
        chosen = _worth_a_part(found, operator, year) or found[:1]
        hide_later_records(year)
        for name in (BARRIER_PFD, LEAK_FREQUENCY):
            refresh(name, chosen)
        for installation in chosen:
            contents.unregistered.append(parts.records_only(YearSubject.of(installation, today)))
            contents.sheets += sheets.dated(installation)
        contents.name = found[0].operator.name if operator else ""
        if not contents.drafts:
            contents.period = replace(today, closed=contents.period.closed)


def _overview(contents: _Contents) -> Part:
    """Design options do not exist, so no total holds them."""
    rows = [draft.figures for draft, _ in contents.drafts]
    real = [row for row in rows if not row["subject"].installation.design_option_of]
    known = [row["released"] for row in real if row["released"]]
    context = {
        "rows": rows,
        "unassessed": contents.unassessed,
        "counted": len(known),
        "left_out": len(real) - len(known) + len(contents.unassessed) + len(contents.unregistered),
        "total_t_per_year": math.fsum(each.expected_t_per_year for each in known),
        "total_per_year": math.fsum(each.spill_frequency_per_year for each in known),
    }
    return Part("All installations", contents.name, [Section("Summary", "reports/annual/operator.html", context)])


def _write(contents: _Contents, *, of_operator: bool, with_pdf: bool) -> Report:
    period = contents.period
    own = [
        draft.part(changes.since(baseline, draft.subject.installation, period)) for draft, baseline in contents.drafts
    ] + contents.unregistered
    name = contents.name or (own[0].title if len(own) == 1 else f"{len(own)} installations")
    has_figures = bool(contents.drafts or contents.unassessed)
    overview = [_overview(contents)] if has_figures and (of_operator or len(own) > 1) else []
    filename = f"{slugify(name, allow_unicode=True)[:60] or 'report'}-annual-{period.year}"
    cover = {
        "name": name,
        "subtitle": own[0].subtitle if len(own) == 1 and not of_operator else "",
        "period": period,
        "has_figures": has_figures,
        "unregistered": [part.title for part in contents.unregistered],
    }
    title = f"{TITLE} {period.label if has_figures else period.year}"
    document = Document(
        title, overview + own, period.head, period.changed_at, name, Section("", "reports/annual/cover.html", cover)
    )
    data = workbook([sheets.about(f"{title}: {name}", period.head), *contents.sheets])
    attachment = Attachment("annual-report-data.xlsx", data, "The report's input and result tables", period.changed_at)
    pdf = html_to_pdf(document.html(), archived_with=[attachment]) if with_pdf else b""
    return Report(pdf, data, filename, f"{title}: {name}", period.head)
