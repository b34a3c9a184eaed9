"""The result tables. Coastal studies and installations' drift studies share those by point."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from core._sending import OfInstallation
from core.access import Actor
from core.calculations import Status
from core.intake import Choice, Column, Integer, Number, Text
from core.tables import Query, ResultTable, Row, Rows, register
from core.tables.query import ALL
from core.text import fold
from installations.models import Installation
from simulation.coastal._types import (
    CoastalRiskResult,
    RankedPoint,
    RankingResult,
)
from simulation.coastal.models import CoastalStudy
from simulation.coastal.selectors import POINT_ARRIVALS, RISK

_Subject = CoastalStudy | Installation
STUDY, POINT = Column("study", Text()), Column("point", Text())
KINDS = (" (coastal study)", " (installation)")
OF_INSTALLATION = (
    Column("installation", Text(), required=False, help="Empty for a coastal study."),
    Column("response", Choice(("no", "yes"))),
)


def _frequency(help: str) -> Column:
    return Column("frequency_per_year", Number("1/year"), label="Frequency", help=help)


class _OfStudies(ResultTable):
    calculation, subject_column = RISK, "study"
    needs = "It needs `coastal-points`, and `coastal-studies` with `accident-sites`, `coastal-sizes` and `wind-tables`."

    def result_notices(self, subject: _Subject, result: RankingResult) -> Iterable[str]:
        return (f"{subject}: {notice}" for notice in result.output["notices"])


class _OfInstallations(ResultTable):
    calculation = POINT_ARRIVALS


class _ByPoint(_OfStudies):
    """Where an installation and a coastal study share a name, each one's rows say which they are.

    A filter on the plain name still gives both.
    """

    filters = ("study", "point", "response")
    needs = f"{_OfStudies.needs} An installation's row in `studies` gives rows too."

    def statuses(self, actor: Actor, query: Query) -> Iterator[Status]:
        query = _also(query, _plain_name)
        if query.allows("installation", None):
            yield from super().statuses(actor, query)
        for status in _OfInstallations().statuses(actor, query):
            if any(query.allows("study", _study_name(status.subject, word)) for word in ("no", "yes")):
                yield status

    def rows(self, actor: Actor, query: Query = ALL) -> Rows:
        return super().rows(actor, _also(query, lambda name: [name + each for each in KINDS]))

    def generate(self, actor: Actor, query: Query) -> Iterator[Row]:
        shared = _shared_names(actor)
        for row in super().generate(actor, query):
            if shared and fold(row["study"]) in shared:
                row["study"] += KINDS[bool(row["installation"])]
            yield row

    @property
    def adds_other_results(self) -> bool:
        return False

    def notices(self, actor: Actor, query: Query) -> list[str]:
        both = query.allows("installation", None)
        names = [name for name in _shared_names(actor).values() if both and query.allows("study", name)]
        return super().notices(actor, query) + [
            f'"{name}" names a coastal study and an installation. '
            f'Here they are "{name}{KINDS[0]}" and "{name}{KINDS[1]}".'
            for name in names
        ]

    def refresh(self, actor: Actor, query: Query) -> None:
        super().refresh(actor, _also(query, _plain_name))
        _OfInstallations().refresh(actor, query)

    def points(self, subject: _Subject, result: RankingResult) -> Iterator[tuple[Row, RankedPoint]]:
        installation = subject.name if isinstance(subject, Installation) else None
        for response, ranking in result.output["ranking"].items():
            common = {"study": _study_name(subject, response), "installation": installation, "response": response}
            yield from ((common | {"point": point["name"]}, point) for point in ranking)


def _shared_names(actor: Actor) -> dict[str, str]:
    """By their folded form."""
    studies = CoastalStudy.objects.restrict(actor).filter(retired=False).values_list("name", flat=True)
    drifted = Installation.objects.restrict(actor).filter(retired=False, study__retired=False)
    taken = {fold(_study_name(name, word)) for name in drifted.values_list("name", flat=True) for word in ("no", "yes")}
    return {fold(name): name for name in studies if fold(name) in taken}


def _plain_name(name: str) -> list[str]:
    return [fold(name).removesuffix(each) for each in KINDS]


def _also(query: Query, names: Callable[[str], list[str]]) -> Query:
    """The query, allowing further names of each study that it asks for."""
    filters = [
        replace(each, values=(*each.values, *(more for name in each.values if name for more in names(name))))
        if (each.column.name, each.operator) == ("study", "eq")
        else each
        for each in query.filters
    ]
    return replace(query, filters=tuple(filters))


def _study_name(subject: Any, response: str) -> str:
    return f"{subject} (with response)" if response == "yes" else str(subject)


@register
class CoastalRisk(_ByPoint):
    name, title = "coastal-risk", "Coastal risk by hour"
    help = "How often oil comes to each point. An installation's drift study goes by the installation's name."
    sent_to_authority = False
    key = ("study", "point", "hour")
    columns = (STUDY, POINT, Column("hour", Integer()), _frequency("Of oil arriving by that hour."), *OF_INSTALLATION)

    def result_rows(self, subject: _Subject, result: RankingResult, query: Query) -> Iterator[Row]:
        for row, point in self.points(subject, result):
            yield from (row | {"hour": hour, "frequency_per_year": each} for hour, each in enumerate(point["by_hour"]))


@register
class CoastalRanking(_ByPoint):
    name, title = "coastal-ranking", "Ranking of coastal points"
    help = "By the frequency of oil arriving within the simulated time."
    sent_to_authority = OfInstallation(order=290, note="One row per coastal point. Export coastal-risk for each hour.")
    key = ("study", "point")
    columns = (
        STUDY,
        POINT,
        Column("rank", Integer()),
        _frequency("Of oil arriving within the simulated time."),
        Column("probability", Number(), help="Given a spill."),
        Column("earliest_h", Number("h"), required=False, label="Earliest arrival"),
        Column("mean_arrival_h", Number("h"), required=False, label="Mean arrival", help="Weighted by frequency."),
        *OF_INSTALLATION,
    )

    def result_rows(self, subject: _Subject, result: RankingResult, query: Query) -> Iterator[Row]:
        for row, point in self.points(subject, result):
            yield row | {
                "rank": point["rank"],
                "frequency_per_year": point["frequency_per_year"],
                "probability": point["probability"],
                "earliest_h": point["earliest_h"],
                "mean_arrival_h": point["mean_arrival_h"],
            }


@register
class CoastalArrivals(_OfStudies):
    name, title = "coastal-arrivals", "Coastal arrival times"
    help = "Each scenario of a coastal study, and when its oil comes to each point."
    key = ("study", "site", "size_class", "wind_speed_m_s", "wind_from_deg", "point")
    filters = ("study", "site", "point")
    columns = (
        STUDY,
        Column("site", Text()),
        Column("size_class", Text()),
        Column("mass_t", Number("t"), label="Mass"),
        Column("wind_speed_m_s", Number("m/s"), label="Wind"),
        Column("wind_from_deg", Number("deg"), label="Wind from"),
        _frequency("Of the scenario."),
        POINT,
        Column("arrival_h", Number("h"), required=False, label="Arrival", help="Empty: not in the simulated time."),
    )

    def result_rows(self, subject: CoastalStudy, result: CoastalRiskResult, query: Query) -> Iterator[Row]:
        for scenario, times in zip(result.output["scenarios"], result.inputs["arrival_h"], strict=True):
            for point, arrival_h in zip(result.inputs["points"], times, strict=True):
                yield {**scenario, "point": point["name"], "arrival_h": arrival_h}
