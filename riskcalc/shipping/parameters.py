"""The parameter set of the ship accident model: published values, and a user's departures from them.

Each module of this package declares its own values at its top, under its own prefix.
"""

import difflib
import functools
import importlib
import math
import pkgutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from riskcalc.errors import InvalidInputError

# Published distributions are rounded: BRISK II's Table 3-9 adds up to 1.0001.
SUM_TOLERANCE = 5e-4


@dataclass(frozen=True)
class Parameter:
    """One number of the model. Parameters that name the same `distribution` must add up to 1."""

    name: str
    value: float
    unit: str
    source: str
    help: str = ""
    assumed: bool = False
    minimum: float = 0.0
    maximum: float = math.inf
    distribution: str = ""

    def check(self, value: float) -> None:
        if not (math.isfinite(value) and self.minimum <= value <= self.maximum):
            limits = f"from {self.minimum:g} to {self.maximum:g}"
            if math.isinf(self.maximum):
                limits = f"a finite number of {self.minimum:g} or more"
            raise InvalidInputError(f"{self.name} must be {limits}, not {value:g}.")


_declared: dict[str, Parameter] = {}


def declare(*parameters: Parameter) -> None:
    for parameter in parameters:
        parameter.check(parameter.value)
        if _declared.setdefault(parameter.name, parameter) != parameter:
            raise InvalidInputError(f"The parameter {parameter.name} is declared twice.")


def probability(
    name: str, value: float, source: str, help: str, *, assumed: bool = False, distribution: str = ""
) -> Parameter:
    """A probability or a share, from 0 to 1."""
    return Parameter(name, value, "fraction", source, help, assumed, 0.0, 1.0, distribution)


@functools.cache
def _import_modules() -> None:
    package = importlib.import_module("riskcalc.shipping")
    for module in pkgutil.walk_packages(package.__path__, "riskcalc.shipping."):
        importlib.import_module(module.name)


def published() -> dict[str, Parameter]:
    """Every parameter of the model, by name."""
    _import_modules()
    return dict(sorted(_declared.items()))


def find(name: str) -> Parameter:
    if name not in _declared:
        _import_modules()
    if name not in _declared:
        close = difflib.get_close_matches(name, _declared, n=1)
        raise InvalidInputError(f"There is no parameter {name!r}." + (f" Did you mean {close[0]}?" if close else ""))
    return _declared[name]


class Parameters:
    """The published values with departures. Refuses unknown names, values out of range and broken distributions.

    Parameters
    ----------
    overrides
        By name. `riskregister export shipping-parameters` lists the names, with units and sources.
    """

    def __init__(self, overrides: Mapping[str, float] | None = None) -> None:
        self.overrides = {name: float(value) for name, value in (overrides or {}).items()}
        for name, value in self.overrides.items():
            find(name).check(value)
        for distribution in sorted({find(name).distribution for name in self.overrides} - {""}):
            names = [each.name for each in _declared.values() if each.distribution == distribution]
            total = sum(self[name] for name in names)
            if abs(total - 1) > SUM_TOLERANCE:
                raise InvalidInputError(
                    f"These parameters must add up to 1, not {total:.6g}: {', '.join(names)}. "
                    "Change them together, in one file."
                )

    def __getitem__(self, name: str) -> float:
        return self.overrides[name] if name in self.overrides else float(find(name).value)

    def shares(self, names: Iterable[str]) -> list[float]:
        """The values of one distribution, scaled so that its rounding does not create or lose accidents."""
        values = [self[name] for name in names]
        total = sum(values)
        return [value / total for value in values]
