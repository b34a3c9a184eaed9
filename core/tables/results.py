"""A table whose rows come out of a calculation's results."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, ClassVar, Generic

from core import calculations
from core.access import Actor
from core.calculations import State, Status
from core.calculations.reading import confirmations_in_use
from core.calculations.status import judged_so_far
from core.intake import Choice, Column, Text
from core.models import Result
from core.models._contents import Inputs, Output
from core.tables.base import Row, Rows, Table
from core.tables.columns import Field
from core.tables.query import ALL, Query

STATUS = Column("status", Choice(tuple(State)), help="Only a fresh row reflects today's inputs.")
FINGERPRINT = Field("fingerprint", Text(), listed=False, help="SHA-256 of the inputs and the method version.")
BATCH = 60
FEW_SUBJECTS = 25  # A page counts further, and gives every notice, for no more than these.
AHEAD_FOR_MANY = 200
MAX_NOTICES = 20


class ResultTable(Table, Generic[Inputs, Output]):
    """Every row also gets ``status`` and ``fingerprint``, so that a stale figure never passes for a current one.

    The type parameters are those of its calculation.
    """

    group = "Results"
    calculation: ClassVar[str]
    subject_column: ClassVar[str] = "installation"

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        declared: Sequence[Column] = cls.__dict__.get("columns", ())
        if declared:
            cls.columns = (*(each for each in declared if each not in (STATUS, FINGERPRINT)), STATUS, FINGERPRINT)

    def result_rows(self, subject: Any, result: Result[Inputs, Output], query: Query) -> Iterable[Row]:
        """One result's rows, without the subject's columns."""
        raise NotImplementedError

    def result_notices(self, subject: Any, result: Result[Inputs, Output]) -> Iterable[str]:
        return ()

    def subject_values(self, subject: Any) -> Row:
        return {self.subject_column: str(subject)}

    def subjects(self, actor: Actor, query: Query) -> list[int]:
        visible = self._visible_subjects(actor).items()
        return [pk for pk, values in visible if all(query.allows(*cell) for cell in values.items())]

    def _visible_subjects(self, actor: Actor) -> dict[int, Row]:
        def read() -> dict[int, Row]:
            declared = calculations.calculation(self.calculation)
            found = declared.subjects().prefetch_related(None).filter(pk__in=declared.model.objects.restrict(actor))
            return {each.pk: self.subject_values(each) for each in (found if found.ordered else found.order_by("pk"))}

        return calculations.shared(("subjects", type(self), actor), read)

    def statuses(self, actor: Actor, query: Query) -> Iterator[Status[Inputs, Output]]:
        return self._statuses_of(self.subjects(actor, query))

    def statuses_to_report(self, actor: Actor, query: Query) -> Iterator[Status[Inputs, Output]]:
        """As ``statuses``. For a page of many subjects, without those that are confirmed fresh and not on it."""
        confirmations, has_own_statuses = confirmations_in_use(), type(self).statuses is not ResultTable.statuses
        subjects = (
            [] if confirmations is None or query.shown is None or has_own_statuses else self.subjects(actor, query)
        )
        if not confirmations or len(subjects) <= FEW_SUBJECTS:
            return self.statuses(actor, query)
        fresh, values = confirmations.results(self.calculation, None), self._visible_subjects(actor)
        column = self.subject_column
        shown = {row.get(column) for row in query.shown or ()}
        return self._statuses_of([pk for pk in subjects if not fresh.get(pk) or values[pk].get(column) in shown])

    def _statuses_of(self, subjects: list[int]) -> Iterator[Status[Inputs, Output]]:
        for start in range(0, len(subjects), BATCH):
            found = calculations.statuses(self.calculation, subjects[start : start + BATCH])
            yield from (found[pk] for pk in subjects[start : start + BATCH] if pk in found)

    def generate(self, actor: Actor, query: Query) -> Iterator[Row]:
        for status in self.statuses(actor, query):
            if status.latest:
                common = self.subject_values(status.subject)
                common |= {"status": status.state.value, "fingerprint": status.latest.fingerprint}
                yield from (common | row for row in self.result_rows(status.subject, status.latest, query))

    def rows(self, actor: Actor, query: Query = ALL) -> Rows:
        rows = super().rows(actor, query)
        if query.most_read and not query.sort and len(self.subjects(actor, query)) > FEW_SUBJECTS:
            rows.ahead = AHEAD_FOR_MANY
        return rows

    @property
    def has_plain_subjects(self) -> bool:
        """Whether the subject's column holds the names of the calculation's own subjects, and nothing else."""
        own = type(self)
        return (own.statuses, own.subject_values) == (ResultTable.statuses, ResultTable.subject_values)

    @property
    def adds_other_results(self) -> bool:
        """As a sea area's totals do."""
        return type(self).generate is not ResultTable.generate

    def is_fresh(self, actor: Actor, query: Query) -> bool:
        """Ask in one reading, after the rows have been generated. A result that is still missing counts too."""
        statuses = list(self.statuses_to_report(actor, query))
        return all(status.fresh for status in [*statuses, *(judged_so_far() if self.adds_other_results else ())])

    def refresh(self, actor: Actor, query: Query) -> None:
        calculations.refresh(self.calculation, self.subjects(actor, query))

    def notices(self, actor: Actor, query: Query) -> list[str]:
        behind: list[str] = []
        remarks: list[str] = []
        for status in self.statuses_to_report(actor, query):
            if status.result:
                remarks.extend(self.result_notices(status.subject, status.result))
            else:
                rows = "Its rows are out of date" if status.latest else "It has no rows yet"
                state = f"failed: {status.error}" if status.error else f"is {status.state}"
                behind.append(f"{status.subject}: {rows}; the calculation {state}".removesuffix(".") + ".")
        notices = behind + remarks
        more = len(notices) - MAX_NOTICES
        return notices if more <= 0 else [*notices[:MAX_NOTICES], f"And {more:,} more notices; filter to see them."]
