"""Which installations breach criteria, and which have degraded barriers. A result that is not fresh answers nothing."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from barriers.register._types import BarrierInputs, BarrierOutput
from barriers.register.calculations import BARRIER_PFD
from barriers.register.summary import findings
from core.access import Actor
from core.calculations.digests import Digests, Survey
from core.models import Result
from riskregister.overview.answers import BAD, DOUBTFUL, GOOD, NEUTRAL, Answer, Item, counted
from spills.criteria import judging
from spills.criteria._types import AcceptanceOutput
from spills.criteria.models import Breach, Kind
from spills.criteria.selectors import ACCEPTANCE
from spills.risk.notices import listed

Names = Mapping[int, str]  # Of the installations in question, by primary key.
_BARRIERS_TAB = "?tab=barriers"


class _Verdict(NamedTuple):
    title: str
    outcome: str
    finding: str
    times_limit: float


def _verdicts(output: AcceptanceOutput) -> dict[int, _Verdict]:
    found = judging.stored(output)
    return {v.criterion.id: _Verdict(_title(v), v.outcome, v.finding, _times_limit(v)) for v in found}


def _title(verdict: judging.Verdict) -> str:
    return verdict.criterion.title + (", on generated weather" if verdict.generated_weather else "")


def _times_limit(verdict: judging.Verdict) -> float:
    if verdict.value is None or verdict.limit is None:
        return 0.0
    if verdict.criterion.kind == Kind.MATRIX:  # Its index is a logarithm.
        return float(10 ** min(verdict.value - verdict.limit, 99))
    return verdict.value / verdict.limit if verdict.limit else float("inf")


def _findings(output: BarrierOutput) -> dict[str, list[str]]:
    result: Result[BarrierInputs, BarrierOutput] = Result()
    result.output = output
    return findings(result)


_VERDICTS, _FINDINGS = Digests(ACCEPTANCE, _verdicts), Digests(BARRIER_PFD, _findings)


def _item(pk: int, title: str, text: str, badge: str = "", tone: str = NEUTRAL, query: str = "") -> Item:
    return Item(title, "core:detail", ("installations", pk), text, badge, tone, query)


def criteria(actor: Actor, names: Names) -> Answer:
    """A breach stays open until a verdict ends it, so it is named also while its result is stale."""
    survey = _VERDICTS.survey(names)
    begun = Breach.objects.restrict(actor).filter(ended_at=None).order_by("pk")
    by_installation: dict[int, list[tuple[float, str, str]]] = defaultdict(list)
    for pk, verdicts in survey.fresh.items():
        for each in (each for each in verdicts.values() if each.outcome == judging.BREACHED):
            by_installation[pk].append((each.times_limit, each.title, each.finding))
    for pk, criterion, title in begun.values_list("installation", "criterion", "criterion_name"):
        if verdict := survey.fresh.get(pk, {}).get(criterion):
            if verdict.outcome == judging.UNJUDGED:
                by_installation[pk].append(
                    (0, title, f"It stays open, since it cannot be judged now. {verdict.finding}")
                )
        elif pk in survey.behind:
            by_installation[pk].append((0, title, "The inputs have changed, and it is not judged again yet."))
        elif pk in names:
            by_installation[pk].append((0, title, "It was not checked against today's inputs."))
    items = []
    for pk in sorted(by_installation, key=lambda pk: (-max(by_installation[pk])[0], names[pk])):
        (_, title, text), *others = sorted(by_installation[pk], reverse=True)
        more = f" Also in breach: {listed([each[1] for each in others])}." if others else ""
        items.append(_item(pk, f"Breach at {names[pk]}: {title}", text + more))
    unjudged = [
        _item(pk, names[pk], lacking[0], "cannot be judged", DOUBTFUL)
        for pk, verdicts in survey.fresh.items()
        if pk not in by_installation
        and (lacking := [each.finding for each in verdicts.values() if each.outcome == judging.UNJUDGED])
    ]
    assessed = {pk for pk, verdicts in survey.fresh.items() if verdicts}
    rest = {pk: name for pk, name in names.items() if pk not in by_installation}
    doubts = [("with a criterion that cannot be judged", unjudged), *_not_known(survey, rest, "")]
    headline = f"{counted(len(items), 'installation')} in breach"
    absent = _not_assessed(survey, rest, assessed, "No criterion applies, or it has no figures to judge.", "")
    return _answer("criteria", "Criteria", headline, "breach", items, doubts, absent, len(assessed))


def barriers(names: Names) -> Answer:
    survey, ranked, unknown, total = _FINDINGS.survey(names), [], [], 0
    for pk, found in survey.fresh.items():
        if wrong := {what: barriers for what, barriers in found.items() if barriers and what != "Unknown"}:
            total += len({name for barriers in wrong.values() for name in barriers})
            text = " ".join(f"{what}: {listed(barriers)}." for what, barriers in wrong.items())
            # Out of service weighs more than a missed requirement, and that more than a trend.
            ranked.append(([-len(each) for each in found.values()], names[pk], pk, text))
        if found["Unknown"]:
            text = f"No PFD for {listed(found['Unknown'])}."
            unknown.append(_item(pk, names[pk], text, "unknown", DOUBTFUL, _BARRIERS_TAB))
    items = [_item(pk, name, text, query=_BARRIERS_TAB) for _, name, pk, text in sorted(ranked)]
    doubts = [("with a barrier whose PFD is unknown", unknown), *_not_known(survey, names, _BARRIERS_TAB)]
    headline = f"{total:,} degraded, at {counted(len(items), 'installation')}"
    absent = _not_assessed(survey, names, survey.fresh, "It has no barriers in the register.", _BARRIERS_TAB)
    return _answer("barriers", "Barriers", headline, "degraded barrier", items, doubts, absent, len(survey.fresh))


def _not_known(survey: Survey[Any], names: Names, query: str) -> list[tuple[str, list[Item]]]:
    behind = [
        _item(pk, names[pk], status.error or "Its inputs have changed.", status.state, DOUBTFUL, query)
        for pk, status in survey.behind.items()
        if pk in names
    ]
    text = "No worker has confirmed its result. Open it to have it checked."
    unchecked = [_item(pk, names[pk], text, "not checked", DOUBTFUL, query) for pk in names if pk in survey.unchecked]
    return [("not known: the result is stale or failed", behind), ("not known: not checked by a worker", unchecked)]


def _not_assessed(survey: Survey[Any], names: Names, assessed: Collection[int], text: str, query: str) -> list[Item]:
    covered = {*assessed, *survey.behind, *survey.unchecked}
    return [_item(pk, name, text, "not assessed", query=query) for pk, name in names.items() if pk not in covered]


def _answer(
    topic: str,
    question: str,
    headline: str,
    noun: str,
    items: list[Item],
    doubts: list[tuple[str, list[Item]]],
    absent: list[Item],
    assessed: int,
) -> Answer:
    """A plain "None" needs a fresh and whole answer from every installation that is assessed at all."""
    caveats = [
        (f"{counted(len(found), 'installation')} {why}", sorted(found, key=lambda item: item.title))
        for why, found in (*doubts, ("not assessed", absent))
        if found
    ]
    if items:
        return Answer(topic, question, headline, BAD, items, caveats)
    if any(found for _, found in doubts):
        return Answer(topic, question, f"No {noun} known" if assessed else "Not known", DOUBTFUL, (), caveats)
    if not assessed:
        return Answer(topic, question, "Not assessed", NEUTRAL, (), caveats)
    return Answer(topic, question, f"No {noun}", GOOD, (), caveats, f"{counted(assessed, 'installation')} assessed.")
