"""Spares the work that comes after access is decided and is the same for everyone."""

import pkgutil
import re
from urllib.parse import quote

from reports.submissions import freezing

# None of these is told who asks.
WRITTEN_ONCE = (
    "reports.annual.services.annual_report",
    "reports.services.summary_pdf",
    "reports.services.coastal_pdf",
    "reports.sheets.summaries_workbook",
    "reports.overview.report.authority_overview",
)


def take(monkeypatch):
    # The world's submissions have real files. Nobody reads those of a submission that is undone at once.
    monkeypatch.setattr(freezing, "pack", lambda *_: freezing.Package(b"bundle", b"report", "f" * 64, {}))
    # Laying out a long report takes seconds, and adds no text. Stored reports and the overview are real PDFs.
    for module in ("reports.services", "reports.annual.services"):
        monkeypatch.setattr(f"{module}.html_to_pdf", lambda html, **_: html.encode())
    figures_as_words(monkeypatch)
    for name in WRITTEN_ONCE:
        monkeypatch.setattr(name, _once(pkgutil.resolve_name(name)))


def figures_as_words(monkeypatch):
    """Drawing is slow, and a marker could not be found in the drawing."""
    monkeypatch.setattr("reports.figures.charts.chart_svg", lambda chart, **_: _words(chart.plot))
    monkeypatch.setattr("reports.figures.maps.map_svg", lambda map, **_: _words(map))
    monkeypatch.setattr("reports.templatetags.report._address", lambda svg: f"data:image/svg+xml,{quote(svg)}")


def _words(figure):
    words = " ".join(dict.fromkeys(re.findall(r"[A-Za-z]{3,}", repr(figure))))
    return f'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><desc>{words}</desc></svg>'


def _once(write):
    written = {}

    def remembering(**arguments):
        if (key := repr(arguments)) not in written:
            written[key] = write(**arguments)
        return written[key]

    return remembering
