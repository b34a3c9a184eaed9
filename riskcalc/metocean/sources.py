"""What every source of wind or current offers, and the simplest of them."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from riskcalc.metocean.coverage import Coverage
from riskcalc.metocean.fields import Field, MetoceanError
from riskcalc.metocean.vectors import FASTEST_M_S, check_variable, components

Spec = dict[str, Any]
Area = tuple[float, float, float, float]  # West, south, east, north: a `Box`, or any such tuple.
Resolve = Callable[[str], Path | str]  # From a file's checksum to where it lies.

CONSTANT_NOTICE = "The {variable} is an assumed constant, the same everywhere and always."
_NUMBER = r"\s*+([-+]?(?:\d++[.,]?\d*+|[.,]\d++)(?:e[-+]?\d++)?)\s*+"
_CONSTANT = re.compile(rf"{_NUMBER}(?:m/s\s*)?@{_NUMBER}(?:°|deg)?\s*", re.IGNORECASE)


class Source(Protocol):
    """Wind or current."""

    @property
    def coverage(self) -> Coverage: ...

    @property
    def generated(self) -> bool: ...

    @property
    def notices(self) -> Sequence[str]: ...

    def window(self, box: Area, start_s: float, end_s: float) -> Field:
        """Raises `NotCovered` where the period is not covered. Nothing is ever padded with calm."""
        ...

    def spec(self) -> Spec:
        """JSON from which `source` builds it again."""
        ...


@dataclass(frozen=True)
class Constant:
    """Wind comes from `degrees`; current sets towards them."""

    variable: str
    speed_m_s: float
    degrees: float

    generated = False
    coverage = Coverage()

    def __post_init__(self) -> None:
        check_variable(self.variable)
        if not 0 <= self.speed_m_s <= FASTEST_M_S[self.variable]:
            limit = FASTEST_M_S[self.variable]
            raise MetoceanError(f"The {self.variable} speed must be from 0 to {limit:g} m/s, not {self.speed_m_s:g}.")
        if not (math.isfinite(self.degrees) and 0 <= self.degrees <= 360):
            raise MetoceanError(f"The {self.variable} direction must be from 0 to 360 degrees, not {self.degrees:g}.")

    @property
    def notices(self) -> list[str]:
        return [CONSTANT_NOTICE.format(variable=self.variable)]

    def window(self, box: Area, start_s: float, end_s: float) -> Field:
        return Field.constant(*components(self.speed_m_s, self.degrees, coming_from=self.variable == "wind"))

    def spec(self) -> Spec:
        return {"kind": "constant", "variable": self.variable, "speed_m_s": self.speed_m_s, "degrees": self.degrees}


def constant(text: str, variable: str) -> Constant | None:
    """`SPEED@DEGREES`, or a bare 0 for none. None if the text has another form, such as a file's name."""
    if re.fullmatch(r"\s*0++\.?0*\s*", text):
        return Constant(variable, 0.0, 0.0)
    match = _CONSTANT.fullmatch(text)
    return Constant(variable, *(float(part.replace(",", ".")) for part in match.groups())) if match else None
