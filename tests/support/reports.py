"""For tests of what a report says. Each kind of report has another test that reads its real PDF."""

import pytest


@pytest.fixture
def reports_as_html(monkeypatch):
    """A summary, sea area or coastal report gives its HTML, with each figure's words in place of the drawing."""
    from tests.access.shortcuts import figures_as_words

    monkeypatch.setattr("reports.services.html_to_pdf", lambda html, **_: html.encode())
    figures_as_words(monkeypatch)
