"""What pages and reports show of a result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from barriers.register._types import (
    BarrierInputs,
    BarrierOutput,
    ElementInputs,
    ElementYear,
    LeakInputs,
    LeakOutput,
    SystemInputs,
    SystemYear,
)
from barriers.register.models import Element, System
from core.drawing.charts import Chart, Limit, Series
from core.models import Result
from installations.models import Installation

NO_FUNCTION = "No function assigned"
MAX_CHARTS = 24
OUTAGE_COLOUR = "#b3261e"
BASES = {"tests": "Tests", "stated": "Stated", "prior": "Prior only", "out_of_service": "Counts as failed"}

Row = ElementYear | SystemYear


def _band(label: str, points: Sequence[tuple[int | None, float | None, float | None, float | None]]) -> Series:
    """Each point is a year, a value, and the value's 5 % and 95 % quantiles."""
    years, values, low, high = ([point[column] for point in points] for column in range(4))
    if any(low):
        return Series(f"{label}, with 90 % interval", years, values, low=low, high=high)
    return Series(label, years, values)


def _pfd_band(rows: Sequence[Row]) -> Series:
    return _band("PFD", [(row["year"], row["pfd"], row["pfd_p05"], row["pfd_p95"]) for row in rows])


def _basis(row: Row) -> str:
    """Empty for a system."""
    return "" if "out_of_service" in row else row["basis"]


def _members_out(row: Row) -> list[str]:
    """Empty for an element."""
    return [] if "basis" in row else row["out_of_service"]


def flags(row: Row) -> list[tuple[str, str]]:
    """What is wrong with an element or a system in a year, each with the class of its badge."""
    found = (
        (_basis(row) == "out_of_service", "Out of service", "failed"),
        (_members_out(row), f"Out of service: {', '.join(_members_out(row))}", "failed"),
        (row["requirement_missed"], "Requirement missed", "failed"),
        ("basis" in row and row["worsening"], "Worsening", "warning"),
        (row["pfd"] is None, "Unknown", "warning"),
    )
    return [(text, badge) for applies, text, badge in found if applies]


@dataclass(frozen=True)
class Line:
    """An element or a system. ``record`` is None if it was renamed or retired after the result."""

    name: str
    present: Row
    years: Sequence[Row]
    inputs: ElementInputs | SystemInputs
    record: Any

    @property
    def is_system(self) -> bool:
        return "members" in self.inputs

    @property
    def table(self) -> str:
        return "barrier-systems" if self.is_system else "barrier-elements"

    @property
    def flags(self) -> list[tuple[str, str]]:
        return flags(self.present)

    @property
    def history(self) -> list[Mapping[str, object]]:
        return [{**row, "flags": flags(row), "basis": BASES.get(_basis(row))} for row in self.years]

    @property
    def about(self) -> str:
        """A system's make-up, or an element's kind."""
        if "members" not in self.inputs:
            return ", ".join(filter(None, (self.record.kind, self.record.mode))) if self.record else ""
        system = self.inputs
        members = ", ".join(f"{count} × {name}" if count > 1 else name for name, count in system["members"])
        logic = f"{system['k']} out of {sum(n for _, n in system['members'])}" if system["k"] else system["logic"]
        common = f"; common cause {system['common_cause']:g}" if system["common_cause"] else ""
        return f"System, {logic}: {members or 'no members'}{common}"

    @property
    def basis(self) -> str:
        row = self.present
        if "basis" not in row:
            return row.get("cause", "Its members")
        if row["basis"] in ("tests", "stated"):
            return f"{'Tests up to' if row['basis'] == 'tests' else 'Stated for'} {row['data_year']}"
        return BASES.get(row["basis"], "No tests, stated PFD or prior")

    @property
    def citation(self) -> str:
        """The source of the stated PFD or the prior behind the present figure."""
        if "basis" not in self.present or not self.record or self.present["basis"] == "out_of_service":
            return ""
        if self.present["basis"] != "stated":
            return f"Prior: {self.record.prior_citation}" if self.record.prior_citation else ""
        year = self.present["data_year"]
        return next((each.citation for each in self.record.stated_pfds.all() if each.year == year), "")

    @property
    def chart(self) -> Chart:
        marks = ["assumed"] if any(row["assumed"] for row in self.years) else []
        if _basis(self.present) == "out_of_service":
            marks.append("now out of service")
        elif out := _members_out(self.present):
            marks.append(f"now without {', '.join(out)}")
        required, pfds = self.present["required_pfd"], [row["pfd"] for row in self.years if row["pfd"] is not None]
        series = [_pfd_band(self.years)]
        if self.years and (_basis(self.years[-1]) == "out_of_service" or _members_out(self.years[-1])):
            # A point of its own: a line up to it would suggest a gradual decline.
            *earlier, now = self.years
            series = [_pfd_band(earlier)] if earlier else []
            series.append(Series("With the outage", [now["year"]], [now["pfd"]], colour=OUTAGE_COLOUR))
        levels = [*pfds, *filter(None, [required])]
        return Chart(
            "line",
            self.name + (f" ({'; '.join(marks)})" if marks else ""),
            "Year",
            "PFD",
            series,
            log_y=0 < 30 * min(levels, default=0) < max(levels, default=0),
            limits=[Limit("Required", required)] if required else (),
        )


class BarrierSummary:
    """Figures come from the result. Owners, functions and links come from today's records."""

    def __init__(self, installation: Installation, result: Result[BarrierInputs, BarrierOutput]) -> None:
        self.installation, self.result = installation, result
        self.year: int | None = result.output["present_year"]

    def _lines(self, kind: Literal["elements", "systems"], records: Any) -> list[Line]:
        found = records.filter(installation=self.installation).select_related("function")
        named = {record.name: record for record in found}
        return [
            Line(name, each["present"], each["years"], self.result.inputs[kind][name], named.get(name))
            for name, each in self.result.output[kind].items()
        ]

    @cached_property
    def elements(self) -> list[Line]:
        return self._lines("elements", Element.objects.active().prefetch_related("stated_pfds"))

    @cached_property
    def systems(self) -> list[Line]:
        return self._lines("systems", System.objects.active())

    @cached_property
    def functions(self) -> list[tuple[str, list[Line]]]:
        """Systems, then elements. An element without a function of its own is listed under that of its system."""
        grouped: dict[str, list[Line]] = {}
        inherited: dict[str, str] = {}
        for line in self.systems + self.elements:
            function = line.record and line.record.function
            name = function.name if function and not function.retired else inherited.get(line.name, NO_FUNCTION)
            grouped.setdefault(name, []).append(line)
            if name != NO_FUNCTION and "members" in line.inputs:
                inherited = {member: name for member, _ in line.inputs["members"]} | inherited
        return sorted(grouped.items(), key=lambda group: (group[0] == NO_FUNCTION, group[0]))

    @cached_property
    def findings(self) -> dict[str, list[str]]:
        return findings(self.result)

    @property
    def charted(self) -> list[Line]:
        """Those with flags first."""
        return sorted((line for line in self.elements + self.systems if line.years), key=lambda line: not line.flags)

    @property
    def charts(self) -> list[Chart]:
        return [line.chart for line in self.charted[:MAX_CHARTS]]


def findings(result: Result[BarrierInputs, BarrierOutput]) -> dict[str, list[str]]:
    """The names of the degraded and the unknown barriers, by what is wrong."""
    found: dict[str, list[str]] = {"Out of service": [], "Requirement missed": [], "Worsening": [], "Unknown": []}
    for name, each in (result.output["elements"] | result.output["systems"]).items():
        for text, _ in flags(each["present"]):
            if text in found:
                found[text].append(name)
    return found


def leak_context(result: Result[LeakInputs, LeakOutput]) -> dict[str, Any]:
    rows = result.output["years"]
    known = [row for row in rows if row["frequency_per_year"] is not None]
    assumed = any("frequency" in (row["assumed"] or "") for row in known)
    title = "Leak frequency (assumed)" if assumed else "Leak frequency"
    points = [(row["year"], row["frequency_per_year"], row["frequency_p05"], row["frequency_p95"]) for row in known]
    series = _band("Frequency", points)
    return {"rows": rows, "chart": Chart("line", title, "Year", "Frequency (1/year)", [series]) if known else None}
