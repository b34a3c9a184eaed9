"""From frozen criteria and figures to verdicts. Nothing here reads the database."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import cast

from core.formatting import as_entered, percent, significant
from riskcalc.criteria import Band, LimitLine, band, frequency_index, severity_index
from riskcalc.errors import InvalidInputError
from riskcalc.indexes import expected_mass
from spills.budgets.runs import Runs
from spills.criteria._types import (
    AcceptanceInputs,
    AcceptanceOutput,
    Lacking,
    LatestEscalation,
    MatrixCell,
    SeverityRow,
    StoredTerms,
    StoredVerdict,
)
from spills.criteria.models import Kind
from spills.risk.indexes import RELEASED, RESPONSES, Group, Measure, groups
from spills.risk.notices import WITH_OR_WITHOUT, listed

BREACHED, UNJUDGED, MET = OUTCOMES = ("breached", "cannot_be_judged", "met")
UNITS = {"curve": "1/year", "expected_mass": "t/year", "escalation": "1/year", "matrix": "FI + SI"}
NOTED_OUTSIDE_SHARE = 0.01


@dataclass(frozen=True)
class Terms:
    """All that a verdict needs of a criterion."""

    id: int
    name: str
    set_by: str
    example: bool
    kind: str
    compartment: str
    response: bool
    limit: float
    acceptable: float | None
    from_mass_t: float | None
    to_mass_t: float | None
    slope: float | None
    scale: Sequence[SeverityRow]  # Of a matrix.

    def _stored(self) -> StoredTerms:
        return cast(StoredTerms, vars(self))

    @property
    def title(self) -> str:
        return f"{self.name} (example)" if self.example else self.name

    @property
    def measure(self) -> Measure:
        return Measure(RESPONSES[self.response], self.compartment or RELEASED)

    @property
    def line(self) -> LimitLine:
        return LimitLine(self.from_mass_t or 0.0, self.slope or 0.0, self.to_mass_t)


@dataclass(frozen=True)
class Verdict:
    """For a line, the value and both levels are those at ``mass_t``, where the curve is highest against it."""

    criterion: Terms
    outcome: str = UNJUDGED
    band: str | None = None
    value: float | None = None
    limit: float | None = None
    acceptable: float | None = None
    mass_t: float | None = None
    where: str = ""
    lacking: str = ""  # Why there is no value, or why it is only a lower bound.
    generated_weather: bool = False
    assumed: Sequence[str] = ()
    cells: Sequence[MatrixCell] = field(default_factory=list)  # Of a matrix.

    def _stored(self) -> StoredVerdict:
        return cast(StoredVerdict, asdict(self))

    @property
    def unit(self) -> str:
        return UNITS[self.criterion.kind]

    @property
    def label(self) -> str:
        if self.outcome == MET and self.band:
            return "Met, ALARP band" if self.band == Band.ALARP else "Met, broadly acceptable"
        return self.outcome.replace("_", " ").capitalize()

    @property
    def finding(self) -> str:
        """One or two sentences, with the marks that must go wherever the figure does."""
        if self.value is None:
            return self.lacking
        show = as_entered if self.criterion.kind == Kind.MATRIX else significant
        unit = {Kind.MATRIX.value: "", Kind.EXPECTED_MASS.value: " t a year"}.get(self.criterion.kind, " a year")
        text = f"{self.where} is {'at least ' if self.lacking else ''}{show(self.value)}{unit}"
        if self.generated_weather:
            text += ", on generated weather"
        text += f"; the limit is {show(self.limit)}"
        text += "." if self.acceptable is None else f", and up to {show(self.acceptable)} is broadly acceptable."
        return " ".join(filter(None, [text, self.lacking, "It rests on assumed inputs." if self.assumed else ""]))


def total(inputs: AcceptanceInputs) -> Group | None:
    risk = inputs.get("risk")
    return groups(risk)[0] if risk and "scenarios" in risk else None


def judge(inputs: AcceptanceInputs, runs: Mapping[str, Runs]) -> list[Verdict]:
    """Breaches first. "risk" and "escalation" hold their figures, or under "lacking" the reason that there are none."""
    found = []
    for terms in (Terms(**each) for each in inputs["criteria"]):
        if terms.kind == Kind.ESCALATION:
            found.append(_escalation(terms, inputs["escalation"]))
        elif "lacking" in inputs["risk"]:
            found.append(Verdict(terms, lacking=inputs["risk"]["lacking"]))
        else:
            group = groups(inputs["risk"])[0]
            found.append(_matrix(terms, group) if terms.kind == Kind.MATRIX else _mass(terms, group, runs))
    return sorted(found, key=lambda each: OUTCOMES.index(each.outcome))


def _compare(draft: Verdict, value: float, factor: float = 1.0) -> Verdict:
    """What is lacking can only add to the value, so a part can breach a limit but never meet it."""
    terms = draft.criterion
    limit, acceptable = terms.limit * factor, terms.acceptable and terms.acceptable * factor
    found = band(value, limit, acceptable)
    outcome = BREACHED if found is Band.INTOLERABLE else UNJUDGED if draft.lacking else MET
    named = found.value if found and outcome != UNJUDGED else None
    return replace(draft, outcome=outcome, band=named, value=value, limit=limit, acceptable=acceptable)


def _escalation(terms: Terms, latest: LatestEscalation | Lacking) -> Verdict:
    if "lacking" in latest:
        return Verdict(terms, lacking=latest["lacking"])
    draft = Verdict(terms, where=f"The escalation frequency of {latest['year']}", assumed=latest["assumed"])
    return _compare(draft, latest["frequency_per_year"])


def _assumed(group: Group, measure: Measure) -> list[str]:
    of_frequencies = (name for each in group.covered(measure) for name in each.frequency_assumed)
    return list(dict.fromkeys([*group.assumed(measure), *of_frequencies]))


def _mass(terms: Terms, group: Group, runs: Mapping[str, Runs]) -> Verdict:
    measure, missing = terms.measure, group.missing(terms.measure)
    response = WITH_OR_WITHOUT[measure.response]
    curve = group.curve(measure, runs) if terms.kind == Kind.CURVE else None
    if not (covered := group.covered(measure)):
        return Verdict(terms, lacking=f"No scenario has oil budgets {response}.")
    assumed, outside = _assumed(group, measure), max(each.outside_share for each in covered)
    if measure.compartment != RELEASED and outside >= NOTED_OUTSIDE_SHARE:
        assumed.append(f"no harm from oil that left the study's domain (up to {percent(outside)} of a release)")
    draft = Verdict(
        terms,
        lacking=f"There are no oil budgets {response} for {listed(missing)}." if missing else "",
        generated_weather=group.on_generated_weather(measure),
        assumed=assumed,
    )
    what = "released" if measure.compartment == RELEASED else f"({measure.compartment.replace('_', ' ')}, {response})"
    if curve is None:
        expected = expected_mass([each.spill(measure, runs) for each in covered])
        return _compare(replace(draft, where=f"The expected mass {what}"), expected.t_per_year)
    mass_t = terms.line.critical_mass_t(curve)
    draft = replace(draft, mass_t=mass_t, where=f"The frequency of {significant(mass_t)} t or more {what}")
    return _compare(draft, curve.at(mass_t), terms.line.factor(mass_t))


def _matrix(terms: Terms, group: Group) -> Verdict:
    scale = [(index, least_t) for index, least_t, _ in terms.scale]
    try:
        cells = [
            (each.code, frequency_index(each.frequency_per_year), severity_index(each.released_t, scale))
            for each in group.scenarios
            if each.frequency_per_year > 0
        ]
    except InvalidInputError:
        return Verdict(terms, lacking=f"{terms.set_by} has no severity classes whose masses rise with their index.")
    if not cells:
        return Verdict(terms, lacking="No scenario has a frequency above zero.")
    indexes = {code: fi + si for code, fi, si in cells}
    worst = max(indexes.values())
    where = f"The highest risk index ({listed([code for code, index in indexes.items() if index == worst])})"
    return _compare(Verdict(terms, where=where, cells=cells, assumed=_assumed(group, terms.measure)), worst)


def stored(output: AcceptanceOutput) -> list[Verdict]:
    return [
        Verdict(
            criterion=Terms(**each["criterion"]),
            outcome=each["outcome"],
            band=each["band"],
            value=each["value"],
            limit=each["limit"],
            acceptable=each["acceptable"],
            mass_t=each["mass_t"],
            where=each["where"],
            lacking=each["lacking"],
            generated_weather=each["generated_weather"],
            assumed=each["assumed"],
            cells=each["cells"],
        )
        for each in output["verdicts"]
    ]


def headline(verdicts: Sequence[Verdict]) -> str:
    """Such as "1 breached, 2 cannot be judged, 3 met"."""
    counts = {outcome: sum(each.outcome == outcome for each in verdicts) for outcome in OUTCOMES}
    return ", ".join(f"{count} {outcome.replace('_', ' ')}" for outcome, count in counts.items() if count)
