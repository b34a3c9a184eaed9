"""What pages and reports show of a result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from barriers.register.models import Element, System
from core.drawing.charts import Chart, Limit, Series
from core.models import Result
from installations.models import Installation

NO_FUNCTION = "No function assigned"
MAX_CHARTS = 24
OUTAGE_COLOUR = "#b3261e"
BASES = {"tests": "Tests", "stated": "Stated", "prior": "Prior only", "out_of_service": "Counts as failed"}

Row = Mapping[str, Any]


def _band(label: str, rows: Sequence[Row], value: str, quantile: str) -> Series:
    low, high = ([row[f"{quantile}_{end}"] for row in rows] for end in ("p05", "p95"))
    years, values = [row["year"] for row in rows], [row[value] for row in rows]
    if any(low):
        return Series(f"{label}, with 90 % interval", years, values, low=low, high=high)
    return Series(label, years, values)


def flags(row: Row) -> list[tuple[str, str]]:
    """What is wrong with an element or a system in a year, each with the class of its badge."""
    found = (
        (row.get("basis") == "out_of_service", "Out of service", "failed"),
        (row.get("out_of_service"), f"Out of service: {', '.join(row.get('out_of_service', ()))}", "failed"),
        (row["requirement_missed"], "Requirement missed", "failed"),
        (row.get("worsening"), "Worsening", "warning"),
        (row["pfd"] is None, "Unknown", "warning"),
    )
    return [(text, badge) for applies, text, badge in found if applies]


@dataclass(frozen=True)
class Line:
    """An element or a system. ``record`` is None if it was renamed or retired after the result."""

    name: str
    present: Row
    years: Sequence[Row]
    inputs: Row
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
    def history(self) -> list[Row]:
        return [{**row, "flags": flags(row), "basis": BASES.get(row.get("basis", ""))} for row in self.years]

    @property
    def about(self) -> str:
        """A system's make-up, or an element's kind."""
        if not self.is_system:
            return ", ".join(filter(None, (self.record.kind, self.record.mode))) if self.record else ""
        system = self.inputs
        members = ", ".join(f"{count} × {name}" if count > 1 else name for name, count in system["members"])
        logic = f"{system['k']} out of {sum(n for _, n in system['members'])}" if system["k"] else system["logic"]
        common = f"; common cause {system['common_cause']:g}" if system["common_cause"] else ""
        return f"System, {logic}: {members or 'no members'}{common}"

    @property
    def basis(self) -> str:
        row = self.present
        if self.is_system:
            return str(row.get("cause", "Its members"))
        if row["basis"] in ("tests", "stated"):
            return f"{'Tests up to' if row['basis'] == 'tests' else 'Stated for'} {row['data_year']}"
        return BASES.get(row["basis"], "No tests, stated PFD or prior")

    @property
    def citation(self) -> str:
        """The source of the stated PFD or the prior behind the present figure."""
        if self.is_system or not self.record or self.present["basis"] == "out_of_service":
            return ""
        if self.present["basis"] != "stated":
            return f"Prior: {self.record.prior_citation}" if self.record.prior_citation else ""
        year = self.present["data_year"]
        return next((each.citation for each in self.record.stated_pfds.all() if each.year == year), "")

    @property
    def chart(self) -> Chart:
        marks = ["assumed"] * any(row["assumed"] for row in self.years)
        if self.present.get("basis") == "out_of_service":
            marks.append("now out of service")
        elif self.present.get("out_of_service"):
            marks.append(f"now without {', '.join(self.present['out_of_service'])}")
        required, pfds = self.present["required_pfd"], [row["pfd"] for row in self.years]
        series = [_band("PFD", self.years, "pfd", "pfd")]
        if self.years and (self.years[-1].get("basis") == "out_of_service" or self.years[-1].get("out_of_service")):
            # A point of its own: a line up to it would suggest a gradual decline.
            *earlier, now = self.years
            series = [_band("PFD", earlier, "pfd", "pfd")] if earlier else []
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

    def __init__(self, installation: Installation, result: Result) -> None:
        self.installation, self.result = installation, result
        self.year: int | None = result.output["present_year"]

    def _lines(self, kind: str, records: Any) -> list[Line]:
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
            if name != NO_FUNCTION:
                inherited = {member: name for member, _ in line.inputs.get("members", ())} | inherited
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


def findings(result: Result) -> dict[str, list[str]]:
    """The names of the degraded and the unknown barriers, by what is wrong."""
    found: dict[str, list[str]] = {"Out of service": [], "Requirement missed": [], "Worsening": [], "Unknown": []}
    for name, each in (result.output["elements"] | result.output["systems"]).items():
        for text, _ in flags(each["present"]):
            if text in found:
                found[text].append(name)
    return found


def leak_context(result: Result) -> dict[str, Any]:
    rows = result.output["years"]
    known = [row for row in rows if row["frequency_per_year"] is not None]
    title = "Leak frequency" + " (assumed)" * any("frequency" in (row["assumed"] or "") for row in known)
    series = _band("Frequency", known, "frequency_per_year", "frequency")
    return {"rows": rows, "chart": Chart("line", title, "Year", "Frequency (1/year)", [series]) if known else None}
