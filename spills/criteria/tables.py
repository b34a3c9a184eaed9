"""Criteria, severity scales and owners; verdicts and breaches."""

from collections.abc import Iterator

from core._sending import OfInstallation
from core.intake import Boolean, Choice, Column, DateTime, Integer, Number, Raw, Text
from core.models import Organisation
from core.tables import Field, ModelTable, Query, RecordTable, Reference, ResultTable, Row, register
from installations.models import Installation
from installations.tables import INSTALLATION
from riskcalc.criteria import Band
from spills.criteria import judging, selectors
from spills.criteria._types import AcceptanceResult
from spills.criteria.models import Breach, Criterion, Kind, RiskOwner, SeverityClass
from spills.risk.indexes import COMPARTMENTS, RELEASED

GROUP = "Decisions"
ORGANISATION = Reference(
    "organisation", model=Organisation, aliases=("operator", "authority"), help="Who sets it: your own organisation."
)
EXAMPLE = Column("example", Boolean(), required=False, help="Marks it as an example wherever it shows.")
KIND = Column(
    "kind",
    Choice(tuple(Kind.values), {"exm": "expected_mass", "limit line": "curve", "risk matrix": "matrix"}),
    help="A line on F(m), a limit on EXm or on escalation frequency, or a limit on each scenario's FI + SI.",
)
LEVEL = Number(minimum=1e-15, maximum=1e12)
MASS = Number(unit="t", minimum=1e-6, maximum=1e9)


def _stranger(name: str, organisation_id: int) -> Iterator[tuple[str, str]]:
    if name and not selectors.members(organisation_id, [name]).exists():
        yield "owner", "is not the user name of anyone in the organisation"


@register
class Criteria(RecordTable):
    name, title, group = "criteria", "Acceptance criteria", GROUP
    help = "Limits that installations are judged against. An authority's apply to every operator."
    model = Criterion
    key = ("organisation", "name")
    filters = ("organisation", "installation", "kind")
    sheet_order = 600
    columns = (
        ORGANISATION,
        Column("name", Text()),
        EXAMPLE,
        Reference("installation", model=Installation, required=False, help="Empty: all installations."),
        KIND,
        Column("compartment", Choice(COMPARTMENTS), required=False, help="For a curve or EXm. Empty: released."),
        Column("response", Boolean(), required=False, help="Whether to judge the budgets with response. Empty: no."),
        Column(
            "limit",
            LEVEL,
            help="Intolerable above this: per year for a curve (at its first mass) or escalation, t/year for EXm, "
            "FI + SI for a matrix.",
        ),
        Column(
            "acceptable", LEVEL, required=False, help="Broadly acceptable up to this; ALARP from here to the limit."
        ),
        Column("from_mass_t", MASS, required=False, help="Where a curve's line starts."),
        Column("to_mass_t", MASS, required=False, help="Where it ends. Empty: nowhere."),
        Column(
            "slope",
            Number(minimum=0, maximum=5),
            required=False,
            help="Of a curve's line: 1 allows a tenth of the frequency at ten times the mass, and 0 is level.",
        ),
        Field("owner", Text(150), path="owner_name", required=False, help="The user who is told of a breach."),
        Field("basis", Text(2000, multiline=True), required=False, listed=False, help="Where the limit comes from."),
    )

    def check(self, record: Criterion) -> Iterator[tuple[str, str]]:
        if record.acceptable is not None and record.acceptable > record.limit:
            yield "acceptable", "is above the limit"
        if record.organisation.kind == Organisation.Kind.AUTHORITY:
            if record.installation_id:
                yield "installation", "must be empty: an authority's criterion applies to all"
            if record.owner_name:
                yield "owner", "must be empty: a breach is told to the operator, and never to the authority"
        elif not record.retired:
            if record.installation and record.installation.operator_id != record.organisation_id:
                yield "installation", "belongs to another operator"
            yield from _stranger(record.owner_name, record.organisation_id)
        yield from self._check_shape(record)

    def _check_shape(self, record: Criterion) -> Iterator[tuple[str, str]]:
        at_sea = record.compartment not in ("", RELEASED)
        if at_sea and record.kind in (Kind.ESCALATION, Kind.MATRIX):
            yield "compartment", "applies only to a curve or an expected mass"
        if record.response and not at_sea:
            yield "response", "needs a sea compartment"
        for name in ("from_mass_t", "to_mass_t", "slope"):
            if record.kind != Kind.CURVE and getattr(record, name) is not None:
                yield name, "applies only to a curve"
            elif record.kind == Kind.CURVE and getattr(record, name) is None and name != "to_mass_t":
                yield name, "is required for a curve"
        if record.from_mass_t and record.to_mass_t and record.to_mass_t < record.from_mass_t:
            yield "to_mass_t", "is below from_mass_t"


@register
class SeverityClasses(RecordTable):
    name, title, group = "severity-classes", "Severity classes", GROUP
    help = "An organisation's severity index (SI) by released mass, for its risk matrices."
    model = SeverityClass
    key = ("organisation", "severity_index")
    sheet_order = 610
    columns = (
        ORGANISATION,
        Column("severity_index", Integer(0, 20), aliases=("si",)),
        Column("name", Text()),
        Column(
            "from_mass_t", Number(unit="t", minimum=0, maximum=1e9), help="This mass or more, up to the next class."
        ),
        EXAMPLE,
    )


@register
class RiskOwners(RecordTable):
    name, title, group = "risk-owners", "Risk owners", GROUP
    help = "Who is told of an installation's breaches, unless the criterion names its own owner."
    model = RiskOwner
    key = ("installation",)
    sheet_order = 620
    columns = (INSTALLATION, Field("owner", Text(150), path="owner_name", help="A user name of the operator."))

    def check(self, record: RiskOwner) -> Iterator[tuple[str, str]]:
        return _stranger("" if record.retired else record.owner_name, record.installation.operator_id)


@register
class Verdicts(ResultTable):
    name, title, group = "verdicts", "Verdicts", GROUP
    help = "Each installation against each criterion that applies to it."
    calculation = selectors.ACCEPTANCE
    sent_to_authority = OfInstallation(order=230)
    key = ("installation", "set_by", "criterion")
    filters = ("installation", "verdict", "kind")
    columns = (
        INSTALLATION,
        Column("criterion", Text()),
        Column("set_by", Text()),
        EXAMPLE,
        KIND,
        Column("verdict", Choice(judging.OUTCOMES)),
        Column("band", Choice(tuple(Band)), required=False),
        Column("value", Number(), required=False, help="A lower bound if something is lacking."),
        Column("limit", Number(), required=False),
        Column("acceptable", Number(), required=False),
        Column("unit", Text()),
        Column("mass_t", Number(unit="t"), required=False, help="Where a curve is highest against its line."),
        Column("generated_weather", Boolean()),
        Column("lacking", Raw(), required=False),
        Field("assumed", Raw(), required=False, listed=False),
        Field("finding", Raw(), listed=False),
    )

    def result_rows(self, subject: Installation, result: AcceptanceResult, query: Query) -> Iterator[Row]:
        same = ("band", "value", "limit", "acceptable", "unit", "mass_t", "generated_weather", "finding")
        for each in judging.stored(result.output):
            yield (
                {name: getattr(each, name) for name in same}
                | {name: getattr(each.criterion, name) for name in ("set_by", "example", "kind")}
                | {"criterion": each.criterion.name, "verdict": each.outcome, "lacking": each.lacking or None}
                | {"assumed": "; ".join(each.assumed) or None}
            )


@register
class Breaches(ModelTable):
    name, title, group = "breaches", "Breaches", GROUP
    help = "When each breach began and ended, and who was told."
    model = Breach
    ordering = ("-began_at",)
    filters = ("installation",)
    columns = (
        INSTALLATION,
        Field("criterion", Text(), path="criterion_name"),
        Column("began_at", DateTime()),
        Column("ended_at", DateTime(), required=False),
        Column("notified", Raw(), required=False),
        Column("finding", Raw()),
        Column("ending", Raw(), required=False),
    )
