"""Reading the past after a method has changed. Only inside ``audit.as_of``: today, such a result is always stale."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any

from core.calculations.base import Calculation, SplitCalculation
from core.models import Result

_simulations: ContextVar[bool] = ContextVar("earlier simulations", default=False)
_everything: ContextVar[bool] = ContextVar("earlier results", default=False)


@contextmanager
def _switched(variable: ContextVar[bool], on: bool) -> Iterator[None]:
    token = variable.set(on)
    try:
        yield
    finally:
        variable.reset(token)


def earlier_simulations(*, accept: bool = True) -> AbstractContextManager[None]:
    """A simulation cannot be run again for a past state, so its last result by an earlier method counts as fresh."""
    return _switched(_simulations, accept)


def earlier_results() -> AbstractContextManager[None]:
    """Any result by an earlier method counts as fresh, if it was made from the same inputs."""
    return _switched(_everything, True)


def is_earlier(version: object, current: str) -> bool:
    """Whether an earlier release can have had this version. Versions count up from 1."""
    return current.isdecimal() and version in [str(number) for number in range(1, int(current))]


def is_accepted(declared: Calculation[Any], latest: Result, inputs_json: str) -> bool:
    if latest.method_version == declared.version:
        return False
    # Its inputs are not compared, because a new simulation model seldom takes the same ones.
    if _simulations.get() and isinstance(declared, SplitCalculation):
        return True
    return _everything.get() and latest.inputs_json == inputs_json
