"""The inbox, the correspondence and the authority's decision."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from core.access import Role
from core.errors import InputError
from core.files import blobs
from core.pages import Panel, panel
from core.views.lookup import Request
from reports.review import frozen, selectors, services
from reports.review.forms import DecisionForm, ReplyForm, ThreadForm
from reports.review.models import Attachment
from reports.review.register_views import download, frozen_table, of_submission, page
from reports.submissions import services as transitions
from reports.submissions.models import State, Submission
from reports.submissions.selectors import steps

with_form = require_http_methods(["GET", "HEAD", "POST"])


def inbox_panel(request: Request) -> Panel:
    """What a reviewer's overview opens with."""
    return Panel("Waiting for review", "reports/review/_inbox.html", {"inbox": selectors.inbox(request.user)})


@panel(Submission, order=5)
def open_for_review(request: Request, record: Submission) -> Panel | None:
    """Mail leads a reviewer to this page."""
    is_reviewer = request.user.role == Role.REVIEWER
    return Panel("Review", "reports/review/_open.html", {"submission": record}) if is_reviewer else None


@panel(Submission, order=15)
def review(request: Request, record: Submission) -> Panel | None:
    threads = selectors.threads_on(request.user, record)
    if not threads and record.submitted_at is None:
        return None
    context = {"submission": record, "threads": threads, "may_write": services.may_write(request.user, record)}
    return Panel("Comments and findings", "reports/review/_panel.html", context)


@require_safe
@of_submission
def findings(request: Request, submission: Submission) -> HttpResponse:
    return page(request, submission, "findings", {"tab": "findings"})


def _sent(request: Request) -> tuple[Any, ...]:
    return (request.POST, request.FILES) if request.method == "POST" else ()


def _refusal(request: Request, error: InputError) -> str:
    return f"{error} Choose the attachments again." if request.FILES else str(error)


@with_form
@of_submission
def new_thread(request: Request, submission: Submission, name: str = "", row: int | None = None) -> HttpResponse:
    if not services.may_write(request.user, submission):
        raise PermissionDenied
    form = ThreadForm(*_sent(request))
    form.initial["section"] = request.GET.get("section", "")
    context: dict[str, Any] = {"tab": "findings", "form": form}
    if request.user.role != Role.REVIEWER:
        del form.fields["severity"]
    if name:
        del form.fields["section"]
        table = frozen_table(submission, name, row)
        context |= {"about": frozen.place(table, row), "facts": frozen.facts(table, row) if row else []}
    if form.is_valid():
        chosen = {each: form.cleaned_data.get(each, "") for each in ("severity", "section")}
        try:
            made = services.open_thread(
                submission=submission, actor=request.user, writing=form.writing(), table=name, row=row, **chosen
            )
        except InputError as error:
            form.add_error(None, _refusal(request, error))
        else:
            messages.success(request, f"{made} was sent.")
            return redirect("reports:review-thread", made.pk)
    return page(request, submission, "new_thread", context, status=400 if form.errors else 200)


@with_form
def thread(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(selectors.threads(request.user), pk=pk)
    form = ReplyForm(*_sent(request))
    if form.is_bound and not services.may_write(request.user, found.submission):
        raise PermissionDenied
    if form.is_valid():
        try:
            effect = request.POST.get("effect", "")
            services.reply(thread=found, actor=request.user, writing=form.writing(), effect=effect)
        except InputError as error:
            form.add_error(None, _refusal(request, error))
        else:
            messages.success(request, "Your reply was sent.")
            return redirect("reports:review-thread", pk)
    # A finding that was carried over stands under the revision that is being worked on.
    latest = selectors.latest(request.user, found.submission)
    under = latest if found in selectors.threads_on(request.user, latest) else found.submission
    context = {"tab": "findings", "thread": found, "form": form}
    return page(request, under, "thread", context, status=400 if form.errors else 200)


@require_safe
def attachment(request: Request, pk: int) -> HttpResponseBase:
    found = get_object_or_404(Attachment.objects.restrict(request.user), pk=pk)
    try:
        return download(blobs.read(found.sha256), found.name)
    except InputError as error:
        messages.error(request, f"{found.name} cannot be downloaded. {error}")
        return redirect("reports:review-thread", found.post.thread_id)


@require_POST
@of_submission
def start(request: Request, submission: Submission) -> HttpResponse:
    if request.user.role != Role.REVIEWER:
        raise PermissionDenied
    try:
        transitions.start_review(submission=submission, actor=request.user, seen=State.SUBMITTED)
    except InputError as error:
        messages.warning(request, str(error))
    else:
        messages.success(request, "The review has started, and the operator has been told.")
    return redirect("reports:review", submission.pk)


@with_form
@of_submission
def decision(request: Request, submission: Submission) -> HttpResponse:
    form = DecisionForm(*_sent(request))
    if form.is_bound and request.user.role != Role.REVIEWER:
        raise PermissionDenied
    if form.is_valid():
        given = dict(form.cleaned_data)
        try:
            decided = transitions.decide(given.pop("decision"), submission=submission, actor=request.user, **given)
        except InputError as error:
            form.add_error(None, str(error))
            submission.refresh_from_db()
        else:
            messages.success(request, f"{decided.get_state_display()}. The operator has been told.")
            return redirect("reports:review-decision", submission.pk)
    context = {"tab": "decision", "form": form, "steps": steps(submission, request.user).filter(shared=True)}
    return page(request, submission, "decision", context, status=400 if form.errors else 200)
