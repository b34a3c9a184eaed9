import pytest

from reports import services
from reports.submissions import freezing
from tests.pages.support import signed_in
from tests.reports.submissions.support import Desk
from tests.support.sharing import filled_once


@filled_once
def _fill():
    return Desk()


@pytest.fixture
def desk(db):
    return _fill()


@pytest.fixture
def editor(desk):
    return signed_in(desk.editor)


@pytest.fixture
def rendered(monkeypatch):
    """Lists each summary that is laid out. Its "PDF" is its HTML, without the drawings."""
    documents = []

    def lay_out(html):
        documents.append(html)
        return html.encode()

    monkeypatch.setattr(services, "html_to_pdf", lay_out)
    monkeypatch.setattr("reports.figures.charts.chart_svg", lambda *_, **__: "<svg/>")
    monkeypatch.setattr("reports.figures.maps.map_svg", lambda *_, **__: "<svg/>")
    return documents


@pytest.fixture
def unsigned(monkeypatch):
    monkeypatch.setattr(freezing, "pack", lambda *_: freezing.Package(b"the bundle", b"%PDF-signed", "f" * 64, {}))
