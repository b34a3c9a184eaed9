"""Writing reports."""

from collections.abc import Callable, Sequence

from core import audit
from core.access import Actor
from core.calculations import calculations, refresh
from core.db import snapshot
from installations.models import Installation, SeaArea
from reports import coastal, comparison, sea_area, selectors
from reports.document import Document, Part
from reports.pdf import html_to_pdf
from reports.sections import SUMMARY
from shipping.parameters.models import ShippingScenario
from simulation.coastal.models import CoastalStudy

ATTEMPTS = 3


def summary_pdf(*, installation: Installation) -> bytes:
    """One installation's summary report. The caller checks who may see it."""
    return summaries_pdf(installations=[installation])


def summaries_pdf(*, installations: Sequence[Installation]) -> bytes:
    """One PDF with each installation's summary. Stale results are computed first; a failed one raises ReportError.

    Call it outside a transaction, so that figures and audit head can be read from one snapshot.
    """
    keys = [installation.pk for installation in installations]
    return _pdf(lambda: _summary_html(keys))


def sea_area_pdf(*, actor: Actor, area: SeaArea | None = None, scenario: ShippingScenario | None = None) -> bytes:
    """By default of all waters in the baseline. It holds the installations that the actor may see."""
    return _pdf(lambda: sea_area.html(scenario, area, actor))


def coastal_pdf(*, study: CoastalStudy, slick: str = "") -> bytes:
    """``slick`` names the scenario on the map. The caller checks who may see the study."""
    return _pdf(lambda: coastal.html(study.pk, slick))


def comparison_pdf(*, actor: Actor, first: Installation, second: Installation) -> bytes:
    return _pdf(lambda: comparison.html((first.pk, second.pk), actor))


def _pdf(html: Callable[[], str]) -> bytes:
    for _ in range(ATTEMPTS - 1):
        try:
            return html_to_pdf(html())
        except selectors.StaleResultError:
            continue  # An edit came between computing and reading.
    return html_to_pdf(html())


def refresh_installations(keys: Sequence[int]) -> None:
    """Compute their results that are stale and quick."""
    for calculation in calculations():
        if calculation.model is Installation:
            refresh(calculation.name, keys)


def _summary_html(keys: Sequence[int]) -> str:
    refresh_installations(keys)
    with snapshot():
        head = audit.head()
        # Read again: the caller's records may be older than the snapshot.
        installations = Installation.objects.filter(pk__in=keys).select_related("operator", "source")
        parts = [_part(selectors.Subject(installation, head)) for installation in installations]
        return Document("Oil-spill risk summary", parts, head, selectors.time_of(head)).html()


def _part(subject: selectors.Subject) -> Part:
    sections = [section for build in SUMMARY for section in build(subject)]
    installation = subject.installation
    mark = f" · design option of {installation.design_option_of}" if installation.design_option_of else ""
    return Part(installation.name, installation.operator.name + mark, sections)
