"""One comparison, and its verdict."""

import csv
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib.resources import files

AGREES, KNOWN, MISS = "agrees", "known difference", "MISS"
HELD = 0.005  # How far our side of a known difference may move.


@dataclass(frozen=True)
class Known:
    """A difference with an explanation. It holds our figure, so that it cannot cover a new fault."""

    ours: float
    why: str
    within: float = HELD


@dataclass(frozen=True)
class Check:
    what: str
    source: str
    expected: float
    ours: float
    within: float = 0  # In the figure's unit.
    share: float = 0  # Of the expected value. The larger of the two counts.
    known: Known | None = None

    @property
    def allowed(self) -> float:
        return max(self.within, self.share * abs(self.expected))

    @property
    def strain(self) -> float:
        """1 at the tolerance. A figure that is not a number is infinitely far."""
        gap = abs(self.ours - self.expected)
        return math.inf if math.isnan(gap) else gap / self.allowed if self.allowed else math.inf if gap else 0

    @property
    def verdict(self) -> str:
        agrees = self.strain <= 1 + 1e-9
        if self.known is None:
            return AGREES if agrees else MISS
        is_as_explained = not agrees and math.isclose(self.ours, self.known.ours, rel_tol=self.known.within)
        return KNOWN if is_as_explained else MISS

    def row(self, topic: str) -> dict[str, str]:
        note = self.known.why if self.known else ""
        if self.known and self.verdict == MISS:
            note = f"This is no longer the known difference, for which ours was {self.known.ours:g}."
        is_printed = math.isclose(self.expected, float(f"{self.expected:.7g}"), rel_tol=1e-14)
        relative = self.share * abs(self.expected) > self.within
        return {
            "topic": topic,
            "what": self.what,
            "source": self.source,
            "expected": _number(self.expected) if is_printed else self._shown(self.expected),
            "ours": self._shown(self.ours),
            "tolerance": f"{_number(100 * self.share)} %"
            if relative
            else _number(self.within)
            if self.within
            else "exact",
            "verdict": self.verdict,
            "note": note,
        }

    def _shown(self, value: float) -> str:
        """To a tenth of the tolerance. Further digits would differ between processors."""
        if self.allowed and math.isfinite(value):
            value = round(float(value), 1 - math.floor(math.log10(self.allowed)))
        return _number(value + 0.0)


def _number(value: float) -> str:
    if 0 < abs(value) < 1e-3:
        digits, exponent = f"{value:.9e}".split("e")
        return f"{digits.rstrip('0').rstrip('.')}e{int(exponent)}"
    return f"{value:,.10g}" if abs(value) >= 10_000 else f"{value:.10g}"


def worst(
    what: str, source: str, pairs: Mapping[str, tuple[float, float]], within: float = 0, share: float = 0
) -> Check:
    """Of many (expected, ours) by their labels, the one that is farthest out."""
    cells = [Check(label, source, *pair, within, share) for label, pair in pairs.items()]
    found = max(cells, key=lambda cell: (cell.verdict == MISS, round(min(cell.strain, 1e9), 3)))
    return replace(found, what=f"{what}; worst of {len(cells)}: {found.what}")


def case_rows(name: str) -> list[dict[str, str]]:
    """A file of the demo, which holds the papers' inputs."""
    return list(csv.DictReader((files("riskregister") / "demo/cases" / name).read_text(encoding="utf-8").splitlines()))
