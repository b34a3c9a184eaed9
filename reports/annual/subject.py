"""An installation in one year. What cannot be shown is noted, where a summary report would be refused."""

from dataclasses import dataclass, field
from typing import overload

from core.calculations import CalculationName, State, status
from core.models import Result
from core.models._contents import Inputs, Output
from installations.models import Installation
from reports.annual.period import Period
from reports.pdf import ReportError
from reports.selectors import Subject


class LackingError(ReportError):
    """A result failed, or was behind its inputs."""


@dataclass(kw_only=True)
class YearSubject(Subject):
    period: Period
    lacking: list[str] = field(default_factory=list)  # Parts that should be there.
    absent: list[str] = field(default_factory=list)  # Parts that the register holds nothing for.

    @classmethod
    def of(cls, installation: Installation, period: Period) -> "YearSubject":
        return cls(installation, period.head, today=period.last_day, period=period)

    @overload
    def result(self, calculation: CalculationName[Inputs, Output]) -> Result[Inputs, Output] | None: ...
    @overload
    def result(self, calculation: str) -> Result | None: ...
    def result(self, calculation: str) -> Result | None:
        current = self.used.get(calculation) or status(calculation, self.installation)
        if current is None:
            return None
        if current.fresh:
            self.used[calculation] = current
            return current.result
        if current.state is State.FAILED:
            problem = f"{current.calculation.title}: the calculation failed. {current.error}"
        else:
            problem = f"{current.calculation.title}: a simulation had not been run on the inputs of this state."
        self.lack(problem)
        raise LackingError(problem)

    @overload
    def current(self, calculation: CalculationName[Inputs, Output]) -> Result[Inputs, Output] | None: ...
    @overload
    def current(self, calculation: str) -> Result | None: ...
    def current(self, calculation: str) -> Result | None:
        """None also where the result is lacking."""
        try:
            return self.result(calculation)
        except LackingError:
            return None

    def lack(self, problem: str) -> None:
        if problem not in self.lacking:
            self.lacking.append(problem)
