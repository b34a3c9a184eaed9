"""An escalation result as pages and reports show it."""

from collections.abc import Iterator, Mapping
from functools import cached_property

from barriers.escalation import figures
from barriers.escalation._types import (
    BarrierLine,
    BarrierPart,
    EscalationInputs,
    EscalationOutput,
    EscalationYear,
    Importance,
    RankedCause,
    Source,
)
from barriers.escalation.analysis import FIRST_DATA, OUT_OF_SERVICE
from barriers.escalation.evaluation import BoundNetwork
from core.drawing.charts import Chart
from core.drawing.diagrams import Diagram
from core.formatting import significant
from core.models import Result

BASES = {
    "tests": "Tests",
    "counts": "Leak counts",
    "stated": "Stated value",
    "prior": "Generic PFD, no tests",
    "out_of_service": "Out of service",
    "table": "The network's table",
    "fallback": "The network's table, for lack of data",
}
SAME = 1e-9  # A smaller relative change is rounding.


def marks(year: EscalationYear) -> dict[str, str]:
    """What a reader of a year's figure must know, as lists of inputs."""
    sources = year["sources"]
    chosen = {
        "assumed": [each["input"] for each in sources if each["assumed"]],
        "fallback": [each["input"] for each in sources if each["basis"] == "fallback"],
        "no_uncertainty": [each["input"] for each in sources if each["basis"] in ("stated", "table", "fallback")],
        "out_of_service": year["out_of_service"],
    }
    return {name: "; ".join(dict.fromkeys(inputs)) for name, inputs in chosen.items()}


def _percent(value: float) -> str:
    return f"{value:.1f}" if abs(value) >= 0.1 else significant(value, 2)


class Year:
    """One year. Changes are those of the frequency where both years have one, and else of the probability."""

    def __init__(self, bound: BoundNetwork, values: EscalationYear, previous: "Year | None") -> None:
        self.bound, self.values, self.previous = bound, values, previous
        self.year: int = values["year"]
        self.marks = marks(values)
        self.by_frequency = all(each.values["frequency_per_year"] is not None for each in (self, previous or self))
        self.measure = "frequency" if self.by_frequency else "probability"
        self.unit = "1/year" if self.by_frequency else "per leak"
        now, before = values["frequency_per_year"], (previous or self).values["frequency_per_year"]
        if now is None or before is None:
            now, before = values["probability"], (previous or self).values["probability"]
        self.value, self.before = now, before
        self.change = self.value - self.before
        self.direction = 0 if abs(self.change) <= SAME * self.before else 1 if self.change > 0 else -1

    @property
    def change_text(self) -> str:
        if not self.direction:
            return "unchanged" if self.previous else ""
        if not self.before or self.value >= 3 * self.before:
            return f"×{significant(self.value / self.before)}" if self.before else "up from 0"
        sign = "+" if self.direction > 0 else ""
        return f"{sign}{_percent(100 * self.change / self.before)} %"

    @cached_property
    def causes(self) -> list[RankedCause]:
        """Those that drove the change come first."""
        words = {OUT_OF_SERVICE: "{} out of service", FIRST_DATA: "First data for {}"}
        found: list[RankedCause] = []
        for each in self.values["causes"]:
            change = each["frequency_change_per_year"]
            if change is None or not self.by_frequency:
                change = each["probability_change"]
            found.append({**each, "label": words.get(each["kind"], "{}").format(each["input"]), "change": change})
        return sorted(found, key=lambda each: -(self.direction or 1) * each["change"])

    def _leader(self, causes: list[RankedCause]) -> str:
        """The barrier or leak figure that pushed most in the direction of the change, with its leading input."""
        totals: dict[str, float] = {}
        for each in causes:
            name = each["barrier"] or each["label"]
            totals[name] = totals.get(name, 0.0) + self.direction * each["change"]
        if max(totals.values(), default=0) <= 0:
            return ""
        name = max(totals, key=totals.__getitem__)
        label = next(each["label"] for each in causes if name == (each["barrier"] or each["label"]))
        return name if label == name else f"{name} ({label})"

    @property
    def main_cause(self) -> str:
        return self._leader(self.causes)

    @property
    def headline(self) -> str:
        figure = f"{significant(self.value)} {'per year' if self.by_frequency else 'per leak'}"
        if not self.previous:
            return f"Escalation {self.measure} is {figure} in {self.year}, the first year with data."
        if not self.direction:
            return f"Escalation {self.measure} is unchanged from {self.previous.year} to {self.year}, at {figure}."
        verb = "rose" if self.direction > 0 else "fell"
        text = f"Escalation {self.measure} {verb} from {self.previous.year} to {self.year}, to {figure}"
        text += f" ({self.change_text}). Largest cause: {self.main_cause}."
        barrier = self._leader([each for each in self.causes if each["barrier"]])
        return text if barrier in ("", self.main_cause) else f"{text} Among the barriers: {barrier}."

    @property
    def sources(self) -> list[Mapping[str, object]]:
        return [{**each, "rests_on": self._rests_on(each)} for each in self.values["sources"]]

    def _rests_on(self, source: Source) -> str:
        carried = source["data_year"] not in (None, self.year)
        return BASES[source["basis"]] + (f", carried forward from {source['data_year']}" if carried else "")

    @cached_property
    def importance(self) -> dict[tuple[str, str], Importance]:
        return {(each["level"], each["name"]): each for each in self.values["importance"]}

    @property
    def ranking(self) -> list[Importance]:
        """Barriers, then elements, each with the highest Birnbaum importance first."""
        return sorted(self.importance.values(), key=lambda each: (each["level"], -each["birnbaum"]))

    def failure(self, node: str) -> float:
        states = {state for _, state in self.bound.barrier_nodes()[node]}
        return float(sum(self.values["marginals"][node][self.bound.network.node(node).index(each)] for each in states))

    @cached_property
    def drill_down(self) -> list[BarrierLine]:
        """Each barrier, with the systems and elements that its rows are bound to."""
        found: list[BarrierLine] = []
        for node in self.bound.barrier_nodes():
            bindings = [each for each in self.bound.bound_barriers if each.rows.node == node]
            rows = [row for each in bindings for row in self._parts(each.barrier, 1, 0, each.given)]
            elements = {name for each in bindings for name in self.bound.elements_of[each.barrier]}
            found.append(
                {
                    "node": node,
                    "label": self.bound.label(node),
                    "failure": self.failure(node),
                    "before": self.previous.failure(node) if self.previous else None,
                    "rows": rows,
                    "out_of_service": sorted(elements.intersection(self.values["out_of_service"])),
                }
            )
        return found

    def _parts(self, name: str, count: int, depth: int, given: str = "") -> Iterator[BarrierPart]:
        system = self.bound.barriers.systems.get(name)
        if system:
            about = f"{system['k']} must work" if system["k"] else system["logic"].capitalize()
        else:
            sources = (each for each in self.values["sources"] if each["input"] == name)
            source = next(sources, None) if name in self.values["pfds"] else None
            about = self._rests_on(source) if source else "No data"
            if source and source["assumed"]:
                about += ", assumed"
        yield {
            "name": name,
            "count": count,
            "indent": "\u2003" * depth,
            "given": given,
            "about": about,
            "pfd": self.values["pfds"].get(name),
            "before": self.previous.values["pfds"].get(name) if self.previous else None,
        }
        for member, members in system["members"] if system else ():
            yield from self._parts(member, members, depth + 1)

    @property
    def bow_tie(self) -> Diagram:
        return figures.bow_tie(self.bound, self.values, self.drill_down)

    @property
    def network_diagram(self) -> Diagram | None:
        return figures.network(self.bound, self.values)


class Summary:
    def __init__(self, result: Result[EscalationInputs, EscalationOutput]) -> None:
        self.result = result

    @cached_property
    def years(self) -> list[Year]:
        bound, years = BoundNetwork(self.result.inputs), list[Year]()
        for values in self.result.output["years"]:
            years.append(Year(bound, values, years[-1] if years else None))
        return years

    @property
    def latest(self) -> Year | None:
        return self.years[-1] if self.years else None

    def year(self, text: str) -> Year | None:
        """The year that a user asked for, or else the latest."""
        return next((each for each in self.years if str(each.year) == text), self.latest)

    @property
    def charts(self) -> list[Chart]:
        return figures.by_year(self.result.output["years"])

    @property
    def notices(self) -> list[str]:
        years, notices = self.result.output["years"], list(self.result.output["notices"])
        if not years:
            return ["No year has barrier tests, stated PFDs or leaks yet, so there is no figure.", *notices]
        fallbacks: dict[tuple[str, str], list[str]] = {}
        for year in years:
            for source in (each for each in year["sources"] if each["basis"] == "fallback"):
                fallbacks.setdefault((source["input"], source["note"]), []).append(str(year["year"]))
        notices += [
            f"{node} keeps the network's own table in {', '.join(when)}: {cause}."
            for (node, cause), when in fallbacks.items()
        ]
        if unknown := [str(year["year"]) for year in years if year["frequency_per_year"] is None]:
            notices.append(f"With no leak frequency for {', '.join(unknown)}, the frequency is unknown, not zero.")
        if out := years[-1]["out_of_service"]:
            now, without = significant(years[-1]["probability"]), significant(years[-1]["probability_in_service"])
            text = f"The probability in {years[-1]['year']} is {now}; with everything in service it is {without}."
            notices.insert(0, f"Out of service: {', '.join(out)}. {text}")
        return notices
