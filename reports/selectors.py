"""What reports read."""

from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, overload

from django.db.models import Q, QuerySet

from core.audit import Head
from core.calculations import CalculationName, State, Status, calculations, status
from core.errors import InputError
from core.models import AuditEvent, Result
from core.models._contents import Inputs, Output
from core.text import fold, suggestion
from installations.models import Installation
from reports.pdf import ReportError


class StaleResultError(ReportError):
    """A result is behind its inputs. Trying again may help."""


@dataclass
class Subject:
    """An installation as one snapshot of the register holds it. Sections get their results from here only."""

    installation: Installation
    head: Head
    used: dict[str, Status] = field(default_factory=dict)  # By calculation, for the report to cite.
    today: date | None = None  # For what is overdue. None leaves it to the clock.

    @overload
    def result(self, calculation: CalculationName[Inputs, Output]) -> Result[Inputs, Output] | None: ...
    @overload
    def result(self, calculation: str) -> Result | None: ...
    def result(self, calculation: str) -> Result | None:
        """The current result, or None where the calculation does not apply. Never a stale one."""
        current = self.used.get(calculation) or status(calculation, self.installation)
        if current is None:
            return None
        what = f"{current.calculation.title} of {self.installation.name}"
        if current.state is State.FAILED:
            raise ReportError(f"{what} could not be computed, so there is no report. {current.error}")
        if not current.fresh:
            raise StaleResultError(f"{what}: still being computed from changed inputs. Try again when that has ended.")
        self.used[calculation] = current
        return current.result


def time_of(head: Head) -> datetime | None:
    return AuditEvent.objects.filter(seal__position=head.position).values_list("time", flat=True).first()


def installation_named(name: str) -> Installation:
    known: dict[str, int] = dict(Installation.objects.values_list("name", "pk"))
    pk = known.get(name) or next((pk for each, pk in known.items() if fold(each) == fold(name)), None)
    if pk is None:
        hint = suggestion(name, known) or " `riskregister export installations` lists them."
        raise InputError(f'There is no installation "{name}".{hint}')
    installation: Installation = Installation.objects.get(pk=pk)
    return installation


def one_of(records: QuerySet[Any], name: str | None, what: str, option: str) -> Any:
    """The record of this name, or without a name the only one."""
    known = {each.name: each for each in records}
    more = ", …" if len(known) > 10 else ""
    listing = f" There are: {', '.join(list(known)[:10])}{more}." if known else ""
    if name is None:
        if len(known) != 1:
            raise InputError(f"Choose the {what} with {option}.{listing}" if known else f"There is no {what} yet.")
        return next(iter(known.values()))
    if found := known.get(name) or next((record for each, record in known.items() if fold(each) == fold(name)), None):
        return found
    raise InputError(f'There is no {what} "{name}".{suggestion(name, known) or listing}')


def assessed() -> Q:
    """The installations that some calculation is about."""
    about = Q(pk__in=[])
    for each in calculations():
        about |= Q(pk__in=each.subjects().values("pk")) if each.model is Installation else Q(pk__in=[])
    return about


def default_installations() -> list[Installation]:
    """All that have scenarios or barriers, or else the only one."""
    if found := list(Installation.objects.filter(assessed())):
        return found
    active = list(Installation.objects.active()[:2])
    if not active:
        raise InputError("There is no installation to report on. Load one with `riskregister load installations FILE`.")
    if len(active) > 1:
        raise InputError("No installation has scenarios yet. Load some, or choose an installation with --installation.")
    return active
