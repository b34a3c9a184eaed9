"""What the figures rest on: assumptions, departures from defaults, methods and input files."""

from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.db.models import Q

from barriers.escalation.calculations import ESCALATION
from barriers.escalation.summary import Summary as EscalationSummary
from barriers.register.calculations import BARRIER_PFD, LEAK_FREQUENCY
from barriers.register.models import Element
from controls.costs.calculations import EXPECTED_COST
from controls.options._names import RANKING
from controls.options.models import ControlOption, Thresholds
from core.formatting import as_entered
from core.models import Record, SourceFile
from installations.models import Installation
from reports.annual.subject import YearSubject
from reports.document import Section
from simulation.coastal.selectors import POINT_ARRIVALS
from simulation.response.models import EFFECTIVENESS
from simulation.studies.models import Study
from simulation.studies.selectors import progress, study_of
from spills.risk.calculations import RISK_INDEXES
from spills.risk.notices import listed
from spills.risk.summary import Summary
from spills.scenarios.models import Scenario

STUDY_SETTINGS = {
    "starts": "start dates",
    "particles": "particles",
    "step_minutes": "time step (minutes)",
    "reference_days": "reference time (days)",
    "domain_km": "domain (km)",
    "map_cell_km": "map cell (km)",
    "windage": "windage",
    "diffusivity_m2_s": "diffusivity (m²/s)",
}
METHODS = {
    "indexes": RISK_INDEXES,
    "response": EFFECTIVENESS,
    "coastal": POINT_ARRIVALS,
    "barriers": BARRIER_PFD,
    "leaks": LEAK_FREQUENCY,
    "escalation": ESCALATION,
    "costs": EXPECTED_COST,
    "controls": RANKING,
}


def risk_summary(subject: YearSubject) -> Summary | None:
    result = subject.current(RISK_INDEXES)
    return Summary(subject.installation, result) if result else None


def assumptions(subject: YearSubject) -> list[tuple[str, str]]:
    """Each with what it is about."""
    installation = subject.installation
    found = [("Installation", text) for text in (installation.assumptions, installation.quality_flags) if text]
    if summary := risk_summary(subject):
        found += [("Spill risk", text) for text in summary.notices]
        found += [(f"Scenario {listed(codes)}", text) for text, codes in summary.scenario_assumptions.items()]
    if study := progress(installation):
        found += [("Drift study", text) for text in study.notices()]
    if pfds := subject.current(BARRIER_PFD):
        elements = pfds.output["elements"].items()
        if names := [name for name, each in elements if each["present"]["assumed"]]:
            found.append(("Barriers", f"The PFD rests on an assumed value for: {listed(names)}."))
        if names := [name for name, each in elements if each["present"]["pfd"] is None]:
            found.append(("Barriers", f"The PFD is unknown for: {listed(names)}."))
        if (last := pfds.output["present_year"]) and last < subject.period.year:
            found.append(("Barriers", f"The barrier data end in {last}. None is recorded for {subject.period.year}."))
    if escalated := subject.current(ESCALATION):
        escalation = EscalationSummary(escalated)
        found += [("Escalation", text) for text in escalation.notices]
        if escalation.latest and (assumed := escalation.latest.marks.get("assumed")):
            found.append(("Escalation", f"Assumed inputs: {assumed}."))
    if EFFECTIVENESS in subject.used and (response := subject.current(EFFECTIVENESS)):
        found += [("Response", text) for text in response.output["notices"]]
    if POINT_ARRIVALS in subject.used and (arrivals := subject.current(POINT_ARRIVALS)):
        found += [("Coastal arrival", text) for text in arrivals.output["notices"]]
    if RANKING in subject.used and (ranking := subject.current(RANKING)):
        found += [("Controls", text) for text in ranking.output["notices"]]
    options = ControlOption.objects.active().filter(installation=installation).exclude(assumptions="")
    if names := sorted(options.values_list("name", flat=True)):
        found.append(("Controls", f"These options rest on assumptions: {listed(names)}."))
    once: dict[str, str] = {}
    for about, text in found:
        once.setdefault(text, about)
    return [(about, text) for text, about in once.items()]


def departures(installation: Installation) -> list[tuple[str, str, str]]:
    """The setting, its value and its default."""
    found = []
    if study := study_of(installation):
        for name, label in STUDY_SETTINGS.items():
            if (value := getattr(study, name)) != (default := getattr(Study(), name)):
                found.append((f"Drift study: {label}", as_entered(value), as_entered(default)))
    for scenario in Scenario.objects.active().filter(installation=installation).order_by("code"):
        if scenario.frequency_source and scenario.frequency_factor not in (None, 1):
            found.append((f"Scenario {scenario.code}: frequency factor", as_entered(scenario.frequency_factor), "1"))
    for element in Element.objects.active().filter(installation=installation).order_by("name"):
        if element.window_years:
            found.append((f"{element.name}: years of tests that count", str(element.window_years), "all"))
        if element.discount not in (None, 1):
            found.append((f"{element.name}: yearly discount of tests", as_entered(element.discount), "none"))
    for own in Thresholds.objects.active().filter(installation=installation):
        found.append((f"Thresholds for control options ({own.citation})", "its own", "the register's"))
    return found


def input_files(subject: YearSubject, *, with_risk: bool = True) -> list[SourceFile]:
    """Behind the installation's records in force, its budgets and its study's data."""
    installation = subject.installation
    summary, study = (risk_summary(subject), study_of(installation)) if with_risk else (None, None)
    data: list[Any] = [study.wind, study.current, study.coastline, study.depth_grid] if study else []
    behind = Q(pk__in=[each.source_id for each in (installation, *data) if each and each.source_id])
    behind |= Q(pk__in=[each.pk for each in summary.source_files] if summary else [])
    for model in apps.get_models():
        owner = str(getattr(model, "owner", ""))
        if issubclass(model, Record) and owner.endswith("installation__operator"):
            own = model.objects.active().filter(**{owner.removesuffix("__operator"): installation})
            behind |= Q(pk__in=own.values("source"))
    return list(SourceFile.objects.filter(behind).defer("report").order_by("pk"))


def sections(subject: YearSubject) -> Iterator[Section]:
    """Last, because they cite the results that the others used."""
    installation = subject.installation
    context = {"assumptions": assumptions(subject), "departures": departures(installation), "subject": subject}
    yield Section("Assumptions, departures from defaults and data quality", "reports/annual/quality.html", context)
    used = {name: calculation in subject.used for name, calculation in METHODS.items()}
    yield Section("Methods and references", "reports/annual/methods.html", used | {"drift": study_of(installation)})
    yield Section(
        "Input checksums and audit head",
        "reports/annual/checksums.html",
        {
            "files": input_files(subject),
            "summary": risk_summary(subject),
            "statuses": list(subject.used.values()),
            "head": subject.head,
        },
    )
