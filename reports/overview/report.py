"""An authority's overview of a year. It reads submissions and what they froze, and never the live register."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from django.db.models import Prefetch, Q
from django.utils.text import slugify

from core import audit
from core.access import Role, System
from core.db import snapshot
from core.errors import InputError
from core.intake import Column, Raw
from core.models import Organisation
from core.tables import Row
from reports.annual.services import Report
from reports.document import Document, Part, Section
from reports.pdf import Attachment, html_to_pdf
from reports.selectors import time_of
from reports.submissions.models import State, Submission, Transition
from reports.workbook import Sheet, workbook
from spills.risk.indexes import RELEASED

DECISIONS = (State.CHANGES_REQUESTED, State.ACCEPTED, State.REJECTED)
FROZEN = "As submitted. The installation's risk may have moved since."


def received(authority: Organisation, year: int) -> list[Submission]:
    """Those that are for the year or came in during it, by operator and installation."""
    reviewer = System("report", role=Role.REVIEWER, organisation_id=authority.pk)
    found = Submission.objects.restrict(reviewer).filter(Q(year=year) | Q(submitted_at__year=year), authority=authority)
    decisions = Transition.objects.restrict(reviewer).filter(to_state__in=DECISIONS)
    read = found.select_related("frozen").prefetch_related(Prefetch("transitions", decisions, to_attr="decisions"))
    return list(read.order_by("operator_name", "installation_name", "pk"))


def authority_overview(*, authority: Organisation, year: int, with_pdf: bool = True) -> Report:
    """States and decisions are today's. The caller checks who may see it; call it outside a transaction."""
    if authority.kind != Organisation.Kind.AUTHORITY:
        raise InputError(f"{authority.name} is not an authority, so it receives no submissions.")
    title = f"Overview of submissions {year}"
    with snapshot():
        head = audit.head()
        submissions = received(authority, year)
        part = Part(authority.name, f"For {year}, or received in {year}", list(_sections(submissions, year)))
        changed_at = time_of(head)
        html = Document(title, [part], head, changed_at).html()
    filename = f"{slugify(authority.name)[:60] or 'authority'}-overview-{year}"
    data = workbook(sheets(submissions))
    attachment = Attachment("overview-data.xlsx", data, "The overview's tables", changed_at)
    pdf = html_to_pdf(html, archived_with=[attachment]) if with_pdf else b""
    return Report(pdf, data, filename, f"{title}: {authority.name}", head)


def _sections(submissions: list[Any], year: int) -> Iterator[Section]:
    def section(title: str, template: str, **context: object) -> Section:
        return Section(title, f"reports/overview/{template}.html", context)

    states = Counter(each.state for each in submissions)
    yield section(
        "Received",
        "received",
        year=year,
        submissions=submissions,
        states=[(state.label, states[state]) for state in State if states[state]],
        installations=len({each.installation_id for each in submissions}),
        operators=len({each.operator_id for each in submissions}),
    )
    if decided := [each for each in submissions if each.decisions]:
        yield section("Decisions and conditions", "decisions", submissions=decided)
    if submissions:
        yield section("Figures as submitted", "figures", lines=[_headline(each) for each in submissions])


def _headline(submission: Submission) -> dict[str, Any]:
    figures = submission.figures
    by_measure = {(each["compartment"], each["response"]): each for each in figures.get("indexes", ())}
    measures = ((RELEASED, "no"), ("coastline", "no"), ("coastline", "yes"))
    return {
        "submission": submission,
        "masses": [by_measure.get(each) for each in measures],
        "escalation": figures.get("escalation"),
        "verdicts": [each | {"words": _words(each)} for each in figures.get("verdicts", ())],
    }


def _words(verdict: dict[str, Any]) -> str:
    words = ", ".join(filter(None, (verdict["outcome"], verdict["band"])))
    return words.replace("_", " ").capitalize().replace("alarp", "ALARP")


def sheets(submissions: list[Any]) -> list[Sheet]:
    rows: dict[str, list[Row]] = {
        name: [] for name in ("submissions", "decisions", "indexes", "escalation", "verdicts")
    }
    for each in submissions:
        key = {"operator": each.operator_name, "installation": each.installation_name, "year": each.year}
        key |= {"revision": each.revision, "submission": each.pk}
        rows["submissions"].append(
            key
            | {
                name: getattr(each, name)
                for name in ("state", "submitted_at", "decided_at", "conditions", "next_review")
            }
            | {"bundle_sha256": each.frozen.bundle_sha256, "signer_fingerprint": each.frozen.signer_fingerprint}
        )
        rows["decisions"] += [
            key
            | {"decision": step.to_state, "decided_at": step.at}
            | {name: getattr(step, name) for name in ("reason", "conditions", "next_review")}
            for step in each.decisions
        ]
        for name in ("indexes", "verdicts"):
            rows[name] += [key | found for found in each.figures.get(name, ())]
        if escalation := each.figures.get("escalation"):
            rows["escalation"].append(key | {f"escalation_{name}": value for name, value in escalation.items()})
    return [
        Sheet(
            name,
            [Column(column, Raw()) for column in dict.fromkeys(column for row in found for column in row)],
            found,
            name.capitalize(),
            "" if name in ("submissions", "decisions") else FROZEN,
        )
        for name, found in rows.items()
        if found
    ]
