"""The installation, its risk indexes and its scenarios."""

from collections.abc import Iterator
from dataclasses import replace

from core.drawing.maps import Map
from core.drawing.plots import LOOKS
from installations.models import Installation
from installations.selectors import installations_map
from reports.document import Section
from reports.selectors import Subject
from riskcalc.indexes import CONFIDENCE
from spills.budgets.runs import SEA_COMPARTMENTS
from spills.risk.calculations import RISK_INDEXES
from spills.risk.indexes import Group, Index, Measure
from spills.risk.notices import WITH_OR_WITHOUT
from spills.risk.summary import COMPARTMENT_LABELS, Summary


def sections(subject: Subject) -> Iterator[Section]:
    installation, result = subject.installation, subject.result(RISK_INDEXES)
    summary = Summary(installation, result) if result else None
    context = {"installation": installation, "summary": summary}
    yield Section("Key figures", "reports/sections/key_figures.html", context)
    yield installation_section(installation)
    if summary:
        yield from index_sections(summary)
        yield Section("Method and inputs", "reports/sections/method.html", context)


def installation_section(installation: Installation, *, with_assumptions: bool = False) -> Section:
    context = {"installation": installation, "map": _location(installation), "position": _position(installation)}
    return Section("Installation", "reports/sections/installation.html", context | {"in_full": with_assumptions})


def index_sections(summary: Summary) -> Iterator[Section]:
    context = {"installation": summary.installation, "summary": summary, "confidence_percent": round(100 * CONFIDENCE)}

    def section(title: str, template: str, **more: object) -> Section:
        return Section(title, f"reports/sections/{template}.html", context | more)

    if summary.sea_measures:
        yield section("Expected mass in the sea, EXm", "expected_mass")
    yield section("Exceedance curves, F(m)", "curves", charts=summary.curve_charts())
    # With more categories than looks, only the tables can be read.
    chart = summary.contribution_chart if len(summary.categories) <= len(LOOKS) else None
    categories = [group for line in summary.categories if (group := summary.group("category", line.name))]
    yield section("Contributions by category", "categories", chart=chart, sea_tables=_sea_tables(summary, categories))
    scenarios = [group for group in summary.groups if group.level == "scenario"]
    yield section("Scenarios", "scenarios", sea_tables=_sea_tables(summary, scenarios))


def _location(installation: Installation) -> Map:
    """Without its neighbours, which the reader may have no right to see."""
    found = installations_map([installation])
    return replace(found, points=[replace(point, label=installation.name) for point in found.points])


def _position(installation: Installation) -> str:
    latitude, longitude = installation.latitude, installation.longitude
    return f"{abs(latitude):.4f}° {'S' if latitude < 0 else 'N'}, {abs(longitude):.4f}° {'W' if longitude < 0 else 'E'}"


def _sea_tables(summary: Summary, groups: list[Group]) -> list[dict[str, object]]:
    """For each response that has budgets: a row of the four sea compartments' indexes for each group."""

    def row(group: Group, response: str) -> list[Index | None]:
        return [summary.index(group, Measure(response, compartment)) for compartment in SEA_COMPARTMENTS]

    return [
        {
            "response": WITH_OR_WITHOUT[response],
            "headings": [COMPARTMENT_LABELS[compartment] for compartment in SEA_COMPARTMENTS],
            "rows": [(group.name, row(group, response)) for group in groups],
            "total": row(summary.total, response),
        }
        for response in dict.fromkeys(measure.response for measure in summary.sea_measures)
    ]
