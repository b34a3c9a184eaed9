"""What the routes of all reports share. A GET answers with the file, and a POST with the page of its job."""

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from core._background import selectors, waiting
from core._background.kinds import A
from core._background.views import parameters
from core.errors import InputError
from core.models import BackgroundJob, User
from core.views.lookup import Request
from installations.models import Installation
from reports._jobs import Order
from reports.responses import document_response

report_route = require_http_methods(["GET", "HEAD", "POST"])


def ending(request: Request) -> str:
    return "xlsx" if parameters(request).get("format") == "xlsx" else "pdf"


def document_of(job: BackgroundJob, user: User) -> HttpResponse:
    """Of a job that has ended. Raises the cause of its failure."""
    selectors.raise_unless_done(job)
    with selectors.output(job, user) as file:
        return document_response(file.read(), job.filename)


def answer(request: Request, order: Order[A], installation: Installation | None = None) -> HttpResponse:
    wait = request.method != "POST"
    job = waiting.start(order.kind, order.arguments, title=order.title, user=request.user, wait=wait)
    if not wait:
        return redirect("core:job", job.pk)
    try:
        return document_of(job, request.user)
    except InputError as error:
        return refused(request, error, installation, status=500 if job.code == "server_error" else 409)


def refused(request: Request, error: InputError, installation: Installation | None, status: int = 409) -> HttpResponse:
    return render(request, "reports/refused.html", {"installation": installation, "error": error}, status=status)
