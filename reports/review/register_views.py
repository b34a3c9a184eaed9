"""The frozen register's pages: summary, tables, records, files and the changes since the previous submission."""

import io
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.paginator import Paginator
from django.http import FileResponse, Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from core.errors import InputError
from core.tables import Query, exports
from core.views import cells
from core.views.lists import FORMAT_NAMES, PAGE_ROWS
from core.views.lookup import Request
from reports.bundle import contents
from reports.review import explaining, frozen, grounds, selectors, services
from reports.submissions import rules
from reports.submissions.models import Submission
from reports.submissions.selectors import bundle_of, previous, steps

FORMATS = {name: FORMAT_NAMES[name] for name in ("csv", "xlsx", "json")}
CHANGES_SHOWN = 10
View = Callable[..., HttpResponseBase]


def of_submission(view: View) -> View:
    """Hands the view a submitted submission that the user may see. A bundle that cannot be read is said to be so."""

    @wraps(view)
    def find(request: Request, pk: int, **arguments: Any) -> HttpResponseBase:
        submission = get_object_or_404(selectors.submitted(request.user), pk=pk)
        try:
            return view(request, submission, **arguments)
        except InputError as error:
            return page(request, submission, "base", {"error": error}, status=409)

    return find


def page(
    request: Request, submission: Submission, name: str, context: dict[str, Any], status: int = 200
) -> HttpResponse:
    threads = selectors.threads_on(request.user, submission)
    shared = {
        "title": str(submission),
        "submission": submission,
        "latest": selectors.latest(request.user, submission),
        "threads": threads,
        "open_findings": [each for each in threads if each.is_open],  # type: ignore[attr-defined]
        "may_write": services.may_write(request.user, submission),
        "may_start": rules.allows("start_review", submission, request.user),
        "may_decide": rules.allows("accept", submission, request.user),
    }
    return render(request, f"reports/review/{name}.html", shared | context, status=status)


def download(data: bytes, name: str) -> FileResponse:
    # Never the type that the name suggests: a browser must not show or run what the other side sent.
    return FileResponse(io.BytesIO(data), as_attachment=True, filename=name, content_type="application/octet-stream")


def frozen_table(submission: Submission, name: str, row: int | None = None) -> contents.FrozenTable:
    bundle = frozen.bundle(submission)
    if name not in bundle.table_names():
        raise Http404
    table = bundle.table(name)
    if row is not None and not 1 <= row <= len(table.rows):
        raise Http404
    return table


@require_safe
@of_submission
def summary(request: Request, submission: Submission) -> HttpResponse:
    bundle = frozen.bundle(submission)
    context: dict[str, Any] = {
        "tab": "summary",
        "details": bundle.manifest["submission"],
        "figures": frozen.figures(bundle),
        "verdicts": frozen.verdicts(bundle),
        "grounds": grounds.grounds(bundle),
        "sent": steps(submission, request.user).filter(action="submit").last(),
        "against": (against := previous(submission)),
    }
    if against is None:
        return page(request, submission, "summary", context | {"trend": explaining.escalation_trend(bundle)})
    context["decided"] = steps(against, request.user).filter(action__in=("request_changes", "accept", "reject")).last()
    try:
        before = frozen.bundle(against)
        context |= _comparison(before, bundle, is_previous=True)
        context["moved"] = [each for each in context["compared"] if each[3]]
        context["edited"] = frozen.table_diffs(before, bundle, only_inputs=True)
    except InputError as error:  # A damaged earlier bundle must not keep this one from being read.
        context["not_compared"] = error
    return page(request, submission, "summary", context)


def _comparison(before: contents.Bundle, after: contents.Bundle, *, is_previous: bool) -> dict[str, Any]:
    return {
        "compared": frozen.figure_changes(before, after),
        "verdict_changes": frozen.verdict_changes(before, after),
        "explanation": explaining.explain(before, after, is_previous=is_previous),
    }


@require_safe
@of_submission
def verification(request: Request, submission: Submission) -> HttpResponse:
    """It recomputes the indexes, so pages ask for it after they have loaded."""
    from reports.bundle.verifying import verify_bundle  # Slow to import.

    context: dict[str, Any] = {"submission": submission, "tab": "summary"}
    try:
        context["verification"] = verify_bundle(bundle_of(submission), signer=submission.frozen.signer_fingerprint)
    except InputError as error:
        context["unreadable"] = error
    if "HX-Request" in request.headers:
        return render(request, "reports/review/_verification.html", context)
    return page(request, submission, "verification", context)


@require_safe
@of_submission
def workbook(request: Request, submission: Submission) -> FileResponse:
    return download(frozen.bundle(submission).file(contents.WORKBOOK), f"{submission.frozen.filename}.xlsx")


@require_safe
@of_submission
def table_list(request: Request, submission: Submission) -> HttpResponse:
    bundle = frozen.bundle(submission)
    groups: dict[str, list[Any]] = {"Inputs and records": [], "Results": []}
    for table in map(bundle.table, bundle.table_names()):
        groups["Results" if frozen.is_result(table.name) else "Inputs and records"].append(table)
    return page(request, submission, "tables", {"tab": "tables", "groups": groups.items()})


@require_safe
@of_submission
def table(request: Request, submission: Submission, name: str) -> HttpResponseBase:
    found, query = frozen_table(submission, name), Query(search=request.GET.get("q", "").strip())
    rows = [(number, row) for number, row in enumerate(found.rows, 1) if query.matches(row)]
    if (format := request.GET.get("format")) is not None:
        if format not in FORMATS:
            raise Http404
        data = b"".join(exports.iter_bytes(found.columns, (row for _, row in rows), format, title=name))
        return download(data, f"{submission.frozen.filename}-{name}.{format}")
    shown = Paginator(rows, PAGE_ROWS).get_page(request.GET.get("page"))
    columns, entered = frozen.shown_columns(found), not frozen.is_result(name)
    context = {
        "tab": "tables",
        "frozen": found,
        "note": found.note,
        "formats": FORMATS,
        "page": shown,
        "headings": [(cells.heading(each), cells.is_numeric(each)) for each in columns],
        "rows": [(number, frozen.brief_cells(columns, row, entered=entered)) for number, row in shown],
    }
    return page(request, submission, "table", context)


@require_safe
@of_submission
def record(request: Request, submission: Submission, name: str, row: int) -> HttpResponse:
    found = frozen_table(submission, name, row)
    about = frozen.place(found, row)
    context = {
        "tab": "tables",
        "frozen": found,
        "number": row,
        "about": about,
        "facts": frozen.facts(found, row),
        "related": [t for t in selectors.threads_on(request.user, submission) if (t.table, t.about) == (name, about)],
    }
    return page(request, submission, "record", context)


@require_safe
@of_submission
def changes(request: Request, submission: Submission, name: str = "") -> HttpResponse:
    """Against the previous submission, or any earlier one of the series."""
    earlier = selectors.submitted(request.user).filter(selectors.same_series(submission), pk__lt=submission.pk)
    choices = {str(each.pk): each for each in earlier.order_by("-pk")}
    against = choices.get(request.GET["against"]) if "against" in request.GET else previous(submission)
    context: dict[str, Any] = {"tab": "changes", "against": against, "choices": choices.values()}
    if against is None:
        if name or "against" in request.GET:
            raise Http404
        context["trend"] = explaining.escalation_trend(frozen.bundle(submission))
        return page(request, submission, "changes", context)
    before, after = frozen.bundle(against), frozen.bundle(submission)
    if name:
        if name not in (*before.table_names(), *after.table_names()):
            raise Http404
        diff = frozen.table_diff(before, after, name)
        context["page"] = Paginator(diff.changes, PAGE_ROWS).get_page(request.GET.get("page"))
        context["diffs"] = [(diff, [diff.described(each) for each in context["page"]])]
    else:
        context |= _comparison(before, after, is_previous=against == previous(submission))
        context["trend"] = explaining.escalation_trend(after)
        context["diffs"] = [
            (diff, [diff.described(each) for each in diff.changes[:CHANGES_SHOWN]])
            for diff in frozen.table_diffs(before, after)
        ]
    return page(request, submission, "changes", context | {"one_table": bool(name)})
