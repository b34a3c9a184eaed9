"""Spares the work that comes after access is decided and is the same for everyone."""

import pkgutil

from reports.submissions import freezing

# None of these is told who asks.
WRITTEN_ONCE = (
    "reports.annual.views.annual_report",
    "api.v1.documents.annual_report",
    "reports.services.summary_pdf",
    "reports.services.coastal_pdf",
    "reports.sheets.summaries_workbook",
    "reports.overview_views.authority_overview",
)


def take(monkeypatch):
    # The world's submissions have real files. Nobody reads those of a submission that is undone at once.
    monkeypatch.setattr(freezing, "pack", lambda *_: freezing.Package(b"bundle", b"report", "f" * 64, {}))
    # Laying out a long report takes seconds, and adds no text. Stored reports and the overview are real PDFs.
    for module in ("reports.services", "reports.annual.services"):
        monkeypatch.setattr(f"{module}.html_to_pdf", lambda html, **_: html.encode())
    for name in WRITTEN_ONCE:
        monkeypatch.setattr(name, _once(pkgutil.resolve_name(name)))


def _once(write):
    written = {}

    def remembering(**arguments):
        if (key := repr(arguments)) not in written:
            written[key] = write(**arguments)
        return written[key]

    return remembering
