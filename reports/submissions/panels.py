"""What submissions add to the generic pages."""

from typing import Any

from django.urls import reverse

from core.access import OPERATOR_WRITERS, Role
from core.accounts import first_accounts
from core.calculations.reading import one_reading
from core.pages import Panel, list_panel, panel
from core.views.lookup import Request
from installations.models import Installation
from reports.submissions import checks, rules, selectors
from reports.submissions.models import IN_PREPARATION, State, Submission
from reports.submissions.standing import Standing, movements

FOLDER = "reports/submissions"
LISTED = 20


def outlook(submission: Submission) -> dict[str, Any]:
    """What submitting would send now. For the operator's eyes only."""
    with one_reading():
        standing = Standing(submission.installation_id)
        findings = checks.run(submission, standing)
        own = standing.installation.operator_id == submission.operator_id
        digest = standing.inputs_digest if own else ""
        return {
            "findings": findings,
            "passed": len(checks.CHECKS.keys() - {each.name for each in findings}) if own else 0,
            "blocked": bool(checks.errors(findings)),
            "risk": standing.risk if own else [],
            "statuses": standing.statuses if own else [],
            "digest": digest,
            "lapsed": submission.state == State.APPROVED and digest != submission.approved_inputs,
        }


@panel(Submission, order=10)
def submission_state(request: Request, record: Submission) -> Panel:
    user = request.user
    context: dict[str, Any] = {"submission": record, "of_operator": user.role != Role.REVIEWER}
    if record.state in IN_PREPARATION:
        context |= outlook(record)
        if record.state == State.DRAFT:
            context["lacking"] = first_accounts.lacking(record.operator, preparer=record.prepared_by)
    else:
        frozen = record.frozen if record.submitted_at else None
        context |= {"frozen": frozen, "findings": frozen and frozen.checks, "risk": frozen and frozen.risk}
    others = selectors.series(record).restrict(user)  # type: ignore[attr-defined]
    drafting = others.filter(state__in=IN_PREPARATION).first()
    ready, approved = not context.get("blocked"), record.state == State.APPROVED and not context.get("lapsed")
    context |= {
        "last": selectors.steps(record, user).last(),
        "previous": selectors.previous(record),
        "following": others.filter(pk__gt=record.pk, submitted_at__isnull=False).order_by("pk").first() or drafting,
        "can_approve": ready and not approved and rules.allows("approve", record, user),
        "can_submit": ready and approved and rules.allows("submit", record, user),
        "can_withdraw": rules.allows("withdraw", record, user),
        "can_revise": record.state == State.CHANGES_REQUESTED and not drafting and user.role in OPERATOR_WRITERS,
    }
    return Panel("State", f"{FOLDER}/_state.html", context, context.get("statuses", ()))


@panel(Submission, order=90)
def submission_steps(request: Request, record: Submission) -> Panel:
    return Panel("Steps", f"{FOLDER}/_steps.html", {"steps": selectors.steps(record, request.user)})


@list_panel("submissions")
def new_submission(request: Request, table: Any, query: Any) -> Panel | None:
    return Panel("Prepare a submission", f"{FOLDER}/_new.html") if request.user.role in OPERATOR_WRITERS else None


def _against_accepted(request: Request, installation: Installation, *, in_full: bool) -> Panel | None:
    accepted = Submission.objects.restrict(request.user).filter(installation=installation, state=State.ACCEPTED)
    if not (found := list(accepted.select_related("frozen", "authority").order_by("pk"))):
        return None
    with one_reading():
        standing = Standing(installation.pk)
        statuses, today = standing.risk_statuses, standing.risk
        marks = checks.marks(found[0], standing)
    behind = [each for each in statuses if not each.fresh]
    compared = []
    for each in found:
        figures = [] if behind else movements(each.frozen.risk, today)
        moved = [figure for figure in figures if figure.moved]
        link = reverse("spills:changes", args=[installation.pk], query={"since": f"#{each.frozen.position}"})
        compared.append({"submission": each, "moved": moved, "figures": figures if in_full else moved, "link": link})
    context = {"compared": compared, "behind": behind, "marks": marks}
    return Panel("Against the accepted submission", f"{FOLDER}/_accepted.html", context, statuses)


@panel(Installation, order=3)
def accepted_risk(request: Request, record: Installation) -> Panel | None:
    return _against_accepted(request, record, in_full=False)


@panel(Installation, order=82, tab="Reports")
def accepted_risk_in_full(request: Request, record: Installation) -> Panel | None:
    return _against_accepted(request, record, in_full=True)


@panel(Installation, order=83, tab="Reports")
def submissions(request: Request, record: Installation) -> Panel:
    found = Submission.objects.restrict(request.user).filter(installation=record).select_related("authority")
    context = {
        "submissions": found.order_by("-pk")[:LISTED],
        "installation": record,
        "can_prepare": request.user.role in OPERATOR_WRITERS and not record.retired,
    }
    return Panel("Submissions", f"{FOLDER}/_list.html", context)
