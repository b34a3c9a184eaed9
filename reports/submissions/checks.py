"""Named quality checks. An error blocks approving and submitting; warnings and notes go to the authority."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from django.utils import timezone

from barriers.escalation.calculations import ESCALATION
from barriers.register.models import Element
from core.access import Role
from core.calculations import State
from core.models import User
from reports.submissions.models import Submission
from reports.submissions.standing import Standing
from spills.criteria import judging
from spills.criteria.selectors import ACCEPTANCE
from spills.risk import indexes
from spills.risk.calculations import RISK_INDEXES
from spills.risk.notices import NOTABLE_OUTSIDE_SHARE, WITH_OR_WITHOUT, listed

Level = Literal["error", "warning", "note"]
LEVELS = ("error", "warning", "note")
Find = Callable[[Submission, Standing], Iterable[str]]


@dataclass(frozen=True)
class Check:
    name: str
    title: str
    level: Level
    find: Find


@dataclass(frozen=True)
class Finding:
    name: str
    title: str
    level: Level
    message: str


CHECKS: dict[str, Check] = {}


def check(name: str, title: str, level: Level) -> Callable[[Find], Find]:
    """Register ``find(submission, standing)``, which yields a sentence for each thing that is amiss."""

    def decorate(find: Find) -> Find:
        CHECKS[name] = Check(name, title, level, find)
        return find

    return decorate


def run(submission: Submission, standing: Standing) -> list[Finding]:
    """Errors first."""
    chosen = sorted(CHECKS.values(), key=lambda each: LEVELS.index(each.level))
    if standing.installation.operator_id != submission.operator_id:  # The rest would tell of another's register.
        chosen = [CHECKS["parties"]]
    return [Finding(c.name, c.title, c.level, message) for c in chosen for message in c.find(submission, standing)]


def errors(findings: Iterable[Finding]) -> list[Finding]:
    return [each for each in findings if each.level == "error"]


def marks(submission: Submission, standing: Standing) -> list[str]:
    """What must be said, in short, beside today's headline figures."""
    names = ("missing-budgets", "oil-outside", "generated-weather", "assumed-values")
    return [CHECKS[name].title.lower() for name in names if any(CHECKS[name].find(submission, standing))]


def _scenarios(standing: Standing) -> list[indexes.ScenarioInput]:
    result = standing.result(RISK_INDEXES)
    return list(indexes.groups(result.inputs)[0].scenarios) if result else []


def _verdicts(standing: Standing, outcome: str) -> Iterator[str]:
    result = standing.result(ACCEPTANCE)
    for verdict in judging.stored(result.output) if result else ():
        if verdict.outcome == outcome:
            yield f"{verdict.criterion.title}: {verdict.finding}"


@check("parties", "Installation and authority", "error")
def _parties(submission: Submission, standing: Standing) -> Iterator[str]:
    if standing.installation.operator_id != submission.operator_id:
        yield "The installation now belongs to another operator."
    elif standing.installation.retired:
        yield "The installation is retired."
    if submission.authority.retired:
        yield "The authority is retired."


@check("no-assessment", "Nothing assessed", "error")
def _no_assessment(_: Submission, standing: Standing) -> Iterator[str]:
    if not standing.risk_statuses:
        yield "The installation has neither spill scenarios nor an escalation model."


@check("stale-results", "Stale results", "error")
def _stale(_: Submission, standing: Standing) -> Iterator[str]:
    if behind := [each for each in standing.statuses if each.state in (State.STALE, State.RUNNING)]:
        titles = listed([each.calculation.title for each in behind])
        yield f"Not yet computed from today's inputs: {titles}. Wait for the worker, or run `riskregister recompute`."


@check("failed-results", "Failed results", "error")
def _failed(_: Submission, standing: Standing) -> Iterator[str]:
    for each in standing.statuses:
        if each.state in (State.FAILED, State.CANCELLED):
            yield f"{each.calculation.title}: {each.error or 'cancelled.'}"
    for scenario in _scenarios(standing):
        for response, problem in scenario.unsimulated.items():
            yield f"The simulation of {scenario.code} {WITH_OR_WITHOUT[response]} {problem}".removesuffix(".") + "."


@check("missing-budgets", "Missing oil budgets", "warning")
def _budgets(_: Submission, standing: Standing) -> Iterator[str]:
    for response, kind in WITH_OR_WITHOUT.items():
        if codes := [each.code for each in _scenarios(standing) if response not in each.budgets]:
            yield f"No current oil budgets {kind} for {listed(codes)}: that oil counts in no compartment."


@check("oil-outside", "Oil outside the study", "warning")
def _outside(_: Submission, standing: Standing) -> Iterator[str]:
    if codes := [each.code for each in _scenarios(standing) if each.outside_share >= NOTABLE_OUTSIDE_SHARE]:
        yield f"Oil of {listed(codes)} left the study's domain, so the risk is understated."


@check("generated-weather", "Generated weather", "warning")
def _weather(_: Submission, standing: Standing) -> Iterator[str]:
    if codes := [each.code for each in _scenarios(standing) if each.generated_weather]:
        yield f"The oil budgets of {listed(codes)} rest on generated, not observed, weather."


@check("assumed-values", "Assumed values", "warning")
def _assumed(_: Submission, standing: Standing) -> Iterator[str]:
    if standing.installation.assumptions:
        yield standing.installation.assumptions
    for scenario in _scenarios(standing):
        if scenario.frequency_assumed:
            yield f"Frequency of {scenario.code}: {' '.join(scenario.frequency_assumed)}"
    result = standing.result(ESCALATION)
    sources = result.output["years"][-1]["sources"] if result and result.output["years"] else []
    priors = Element.objects.active().filter(installation=standing.installation, prior_assumed=True)
    for where, names in {
        "In the drift study": [name for each in _scenarios(standing) for name in each.assumed],
        "In the escalation model": [each["input"] for each in sources if each["assumed"]],
        "Prior PFDs": [each.name for each in priors.order_by("name")],
    }.items():
        if names:
            yield f"{where}: {'; '.join(dict.fromkeys(names))}."


@check("breaches", "Breached criteria", "warning")
def _breaches(_: Submission, standing: Standing) -> Iterator[str]:
    return _verdicts(standing, judging.BREACHED)


@check("unjudged-criteria", "Criteria that cannot be judged", "warning")
def _unjudged(_: Submission, standing: Standing) -> Iterator[str]:
    return _verdicts(standing, judging.UNJUDGED)


@check("barriers-out-of-service", "Barriers out of service", "warning")
def _out_of_service(_: Submission, standing: Standing) -> Iterator[str]:
    elements = Element.objects.active().filter(installation=standing.installation)
    for each in elements.filter(status=Element.Status.OUT_OF_SERVICE).order_by("name"):
        yield f"{each.name}: {each.status_reason or 'no reason is given.'}"


@check("design-option", "Design option", "warning")
def _design_option(_: Submission, standing: Standing) -> Iterator[str]:
    if original := standing.installation.design_option_of:
        yield f"This is a design option of {original}, not an installation that exists."


@check("no-reviewer", "No reviewer", "warning")
def _no_reviewer(submission: Submission, _: Standing) -> Iterator[str]:
    if not User.objects.filter(organisation=submission.authority_id, role=Role.REVIEWER, is_active=True).exists():
        yield f"{submission.authority} has no active reviewer here, so nobody there will be told."


@check("no-criteria", "No criteria", "note")
def _no_criteria(_: Submission, standing: Standing) -> Iterator[str]:
    if standing.status(ACCEPTANCE) is None:
        yield "No acceptance criteria apply, so the report has no verdicts."


@check("past-year", "Past year", "note")
def _past_year(submission: Submission, _: Standing) -> Iterator[str]:
    if submission.year < timezone.now().year:
        yield f"The risk is that on the day of submitting, not that at the end of {submission.year}."
