"""Reading criteria, the figures that they are held against, and verdicts."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from barriers.escalation.calculations import ESCALATION
from barriers.escalation.models import EscalationModel
from core import calculations
from core._json_rows import json_row
from core.access import OPERATOR_WRITERS, Actor
from core.calculations import CalculationName, State
from core.calculations.status import UpstreamPending
from core.models import Organisation, Result, User
from core.models._contents import Inputs, Output
from installations.models import Installation
from spills.criteria import judging
from spills.criteria._types import (
    AcceptanceInputs,
    AcceptanceOutput,
    AcceptanceResult,
    AcceptanceStatus,
    Lacking,
    LatestEscalation,
)
from spills.criteria.judging import Terms, Verdict
from spills.criteria.models import Breach, Criterion, Kind, RiskOwner, SeverityClass
from spills.risk.calculations import RISK_INDEXES
from spills.scenarios.models import Scenario

ACCEPTANCE = CalculationName[AcceptanceInputs, AcceptanceOutput]("acceptance")
_AUTHORITY = Q(organisation__kind=Organisation.Kind.AUTHORITY, organisation__retired=False)


def applicable(installation: Any, operator: Any) -> QuerySet[Criterion]:
    """Given as primary keys, or as references to an outer query."""
    found: QuerySet[Criterion] = Criterion.objects.active().filter(
        _AUTHORITY | Q(organisation=operator), Q(installation=None) | Q(installation=installation)
    )
    return found


def judged_installations() -> QuerySet[Installation]:
    """Those with criteria and something to judge, or a breach to end. A public list's thousand others get no result."""
    own = {"installation": OuterRef("pk")}
    has_figures = Exists(Scenario.objects.active().filter(**own)) | Exists(
        EscalationModel.objects.active().filter(**own)
    )
    found: QuerySet[Installation] = Installation.objects.active().filter(
        (Exists(applicable(OuterRef("pk"), OuterRef("operator"))) & has_figures)
        | Exists(Criterion.objects.active().filter(**own))
        | Exists(Breach.objects.filter(**own))
    )
    return found


def _terms(criterion: Criterion) -> Terms:
    classes = SeverityClass.objects.active().filter(organisation=criterion.organisation_id).order_by("severity_index")
    scale = list(classes) if criterion.kind == Kind.MATRIX else []
    same = ("id", "name", "kind", "compartment", "response", "limit", "acceptable", "from_mass_t", "to_mass_t", "slope")
    return Terms(
        **{name: getattr(criterion, name) for name in same},
        set_by=criterion.organisation.name,
        example=criterion.example or any(each.example for each in scale),
        scale=[json_row(each.severity_index, each.from_mass_t, each.name) for each in scale],
    )


def _upstream(
    name: CalculationName[Inputs, Output], installation: Installation, absent: str
) -> Result[Inputs, Output] | str:
    """A fresh result, or why there will be none. One failed calculation must not hide the other's breaches."""
    status = calculations.status(name, installation)
    if status is None:
        return absent
    if status.state in (State.FAILED, State.CANCELLED):
        return f"{status.calculation.title} could not be computed."
    if status.result is None:
        raise UpstreamPending(status)
    return status.result


def _latest_escalation(installation: Installation) -> LatestEscalation | Lacking:
    result = _upstream(ESCALATION, installation, "The installation has no escalation model.")
    if isinstance(result, str):
        return {"lacking": result}
    years = result.output["years"]
    per_year = years[-1]["frequency_per_year"] if years else None
    if per_year is None:
        return {"lacking": "There is no leak frequency for the latest year, so no escalation frequency."}
    assumed = [each["input"] for each in years[-1]["sources"] if each["assumed"]]
    return {"year": years[-1]["year"], "frequency_per_year": per_year, "assumed": assumed}


def _all_terms() -> list[tuple[Criterion, Terms]]:
    criteria = Criterion.objects.active().select_related("organisation").order_by("organisation__kind", "pk")
    return [(each, _terms(each)) for each in criteria]


def _applies(criterion: Criterion, installation: Installation) -> bool:
    """As ``applicable``, with no query."""
    setter = criterion.organisation
    binding = setter.pk == installation.operator_id or (
        setter.kind == Organisation.Kind.AUTHORITY and not setter.retired
    )
    return binding and criterion.installation_id in (None, installation.pk)


def acceptance_inputs(installation: Installation) -> AcceptanceInputs:
    terms = [
        each for criterion, each in calculations.shared("criteria", _all_terms) if _applies(criterion, installation)
    ]
    inputs: AcceptanceInputs = {"criteria": [each._stored() for each in terms]}
    if any(each.kind != Kind.ESCALATION for each in terms):
        risk = _upstream(RISK_INDEXES, installation, "The installation has no spill scenarios.")
        inputs["risk"] = {"lacking": risk} if isinstance(risk, str) else risk.inputs
    if any(each.kind == Kind.ESCALATION for each in terms):
        inputs["escalation"] = _latest_escalation(installation)
    return inputs


def verdicts(installation: Installation, result: AcceptanceResult | None) -> list[Verdict]:
    """Breaches first. ``result`` is that of ACCEPTANCE, or None for an installation that it does not cover.

    A report passes ``subject.result(ACCEPTANCE)``; ``judging.headline`` sums the list up in a line.
    """
    if result:
        return judging.stored(result.output)
    return [] if installation.retired else judging.judge(acceptance_inputs(installation), {})


def _open(actor: Actor) -> QuerySet[Breach]:
    found: QuerySet[Breach] = Breach.objects.restrict(actor).filter(ended_at=None, installation__retired=False)
    return found


def open_breaches(actor: Actor, *, most: int | None = None) -> list[tuple[AcceptanceStatus, Verdict]]:
    """With each its latest verdict, which may be out of date, or no longer possible to judge."""
    pairs = set(_open(actor).order_by("installation__name", "pk").values_list("installation", "criterion")[:most])
    found = calculations.statuses(ACCEPTANCE, {pk for pk, _ in pairs}) if pairs else {}
    return [
        (status, verdict)
        for pk, status in found.items()
        for verdict in (judging.stored(status.latest.output) if status.latest else [])
        if (pk, verdict.criterion.id) in pairs
    ]


def members(organisation_id: int, names: Iterable[str] = ()) -> QuerySet[User]:
    named = Q(*(Q(username__iexact=name) for name in names), _connector=Q.OR)
    return User.objects.filter(named, organisation=organisation_id)


def recipients(installation: Installation, criterion: Criterion) -> list[User]:
    """Always the operator's own people: the criterion's owner, else the installation's, else approvers and editors."""
    names = [criterion.owner_name] if criterion.organisation_id == installation.operator_id else []
    names += RiskOwner.objects.active().filter(installation=installation).values_list("owner_name", flat=True)
    for name in filter(None, names):
        if owner := members(installation.operator_id, [name]).filter(is_active=True).first():
            return [owner]
    return list(members(installation.operator_id).filter(is_active=True, role__in=OPERATOR_WRITERS))
