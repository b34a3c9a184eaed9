"""The operator's pages. The submission's own page is the generic one, with ``panels``."""

from io import BytesIO
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import FileResponse, Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from core._background import waiting
from core._background.selectors import raise_unless_done
from core._background.views import is_job_form
from core.access import OPERATOR_WRITERS
from core.accounts import first_accounts
from core.errors import ConflictError, InputError
from core.views.lookup import Request
from reports._jobs import Submit
from reports.submissions import panels, rules, selectors, services
from reports.submissions.forms import DraftForm, RevisionForm, StepForm
from reports.submissions.mails import page_of
from reports.submissions.models import IN_PREPARATION, State, Submission

FORM = "reports/submissions/form.html"
form_page = require_http_methods(["GET", "HEAD", "POST"])


def _visible(request: Request, pk: int) -> Submission:
    found: Submission = get_object_or_404(Submission.objects.restrict(request.user), pk=pk)
    return found


def _require_writer(request: Request) -> None:
    if request.user.role not in OPERATOR_WRITERS:
        raise PermissionDenied


def _posted(request: Request) -> Any:
    return request.POST if request.method == "POST" else None


def _drafted(request: Request, form: Any, create: Any, context: dict[str, Any]) -> HttpResponse:
    if form.is_valid():
        try:
            return redirect(page_of(create(actor=request.user, **form.cleaned_data)))
        except InputError as error:
            if isinstance(error, ConflictError) and (same := _same_draft(request, form, context.get("submission"))):
                return redirect(page_of(same))
            form.add_error(None, str(error))
    return render(request, FORM, context | {"form": form, "verb": "Create the draft"})


def _same_draft(request: Request, form: Any, answers: Submission | None) -> Submission | None:
    """The draft that the first of two clicks made."""
    drafts = Submission.objects.filter(prepared_by=request.user, state=State.DRAFT, **form.cleaned_data)
    found: Submission | None = (drafts.filter(answers=answers) if answers else drafts).first()
    return found


@form_page
def new(request: Request) -> HttpResponse:
    _require_writer(request)
    form = DraftForm(request.user, _posted(request), initial={"installation": request.GET.get("installation")})
    lacking = first_accounts.lacking(request.user.organisation, preparer=request.user)
    context = {"title": "New submission", "action": "create", "lacking": lacking}
    return _drafted(request, form, services.create_draft, context)


@form_page
def revise(request: Request, pk: int) -> HttpResponse:
    submission = _visible(request, pk)
    _require_writer(request)
    context = {"title": f"Answer {submission}", "action": "revise", "submission": submission}
    context["asked"] = selectors.steps(submission, request.user).filter(action="request_changes").last()
    form = RevisionForm(_posted(request))
    return _drafted(request, form, lambda **given: services.revise(submission=submission, **given), context)


@form_page
def step(request: Request, pk: int, action: str) -> HttpResponse:
    submission, user = _visible(request, pk), request.user
    _require_writer(request)
    context: dict[str, Any] = {"title": f"{action.capitalize()} {submission}", "verb": action.capitalize()}
    if action != "withdraw" and submission.state in IN_PREPARATION and request.method != "POST":
        context |= panels.outlook(submission)
    initial = {"seen": submission.state, "inputs_seen": context.get("digest")}
    shared = action == "submit" or submission.submitted_at is not None
    form = StepForm(_posted(request), initial=initial, needs_reason=action == "withdraw", shared=shared)
    try:
        if form.is_valid() and action == "submit":
            return _submit(request, submission, form.cleaned_data["reason"], form.cleaned_data["seen"])
        if form.is_valid():
            given = {
                name: value for name, value in form.cleaned_data.items() if action == "approve" or name != "inputs_seen"
            }
            done = getattr(services, action)(submission=submission, actor=user, **given)
            messages.success(request, f"{done} is {done.get_state_display().lower()}.")
            return redirect(page_of(submission))
        rules.rule_for(action, submission, user)
    except InputError as error:
        now = _visible(request, pk)
        if now.state != request.POST.get("seen") and selectors.just_done(
            now, action, user, request.POST.get("seen", "")
        ):
            messages.info(request, f"You have done that already: {now} is {now.get_state_display().lower()}.")
        else:
            messages.error(request, str(error))
        return redirect(page_of(submission))
    return render(request, FORM, context | {"form": form, "action": action, "submission": submission})


def _submit(request: Request, submission: Submission, reason: str, seen: str) -> HttpResponse:
    rules.rule_for("submit", submission, request.user, seen)
    order, wait = Submit.order(submission, reason, seen), not is_job_form(request)
    job = waiting.start(order.kind, order.arguments, title=order.title, user=request.user, wait=wait)
    if not wait:
        return redirect("core:job", job.pk)
    raise_unless_done(job)
    messages.success(request, job.message)
    return redirect(job.link)


@require_safe
def download(request: Request, pk: int, part: str) -> HttpResponseBase:
    submission = _visible(request, pk)
    if submission.submitted_at is None:
        raise Http404
    read, ending = (selectors.pdf_of, ".pdf") if part == "pdf" else (selectors.bundle_of, selectors.BUNDLE_ENDING)
    try:
        data = read(submission)
    except InputError as error:
        messages.error(request, f"{error} Ask a site administrator to run `riskregister verify`.")
        return redirect(page_of(submission))
    return FileResponse(BytesIO(data), as_attachment=True, filename=submission.frozen.filename + ending)
