"""Whether a bundle's figures follow from its inputs. A signature cannot tell: the signer may have sealed anything."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from barriers.escalation._types import EscalationInputs
from barriers.escalation.calculations import ESCALATION
from barriers.escalation.evaluation import BoundNetwork
from core.calculations import calculation
from core.calculations._earlier import is_earlier
from core.tables import Row
from reports.bundle.archive import BundleError
from reports.bundle.contents import FIGURES, Bundle, budget_path, decode, encode, result_path, sha256, table_path
from reports.bundle.figures import HEADLINE, OF_ESCALATION, OF_VERDICT, headline_figures
from spills.budgets.runs import Runs, unpack
from spills.criteria import judging
from spills.criteria._types import AcceptanceInputs
from spills.criteria.selectors import ACCEPTANCE
from spills.risk import indexes
from spills.risk._types import RiskInputs, RiskOutput
from spills.risk.calculations import RISK_INDEXES

TOLERANCE = 1e-9  # Relative. Another machine may add in another order.
BOUND_TOLERANCE = 1e-6  # Bounds rest on quantiles, which SciPy's releases find to different precision.
SHOWN = 3  # Differences for each part.
INDEX_COLUMNS = ("response", "compartment", "expected_t_per_year", "low_t_per_year", "high_t_per_year", "share", "runs")


class Recomputation:
    """``findings`` is what does not follow, ``done`` what was worked out again, and ``skipped`` what could not be."""

    def __init__(self, bundle: Bundle) -> None:
        self.bundle = bundle
        self.findings: list[str] = []
        self.done: list[str] = []
        self.skipped: list[str] = []
        self._earlier: set[str] = set()  # The results by an earlier version of their method.
        self._results: dict[str, Any] = {}  # With recomputed outputs.
        self._runs: dict[str, Runs] = {}

    def run(self) -> None:
        stored: dict[str, Any] = {
            name: self.bundle.json(path) for name in HEADLINE if (path := result_path(name)) in self.bundle
        }
        for name, result in stored.items():
            self._check_version(name, result["method_version"])
        if RISK_INDEXES in stored:
            self._check_scenarios(stored[RISK_INDEXES]["inputs"])
        steps: dict[str, Callable[[Any], object]] = {
            RISK_INDEXES: self._risk,
            ESCALATION: self._escalation,
            ACCEPTANCE: self._verdicts,
        }
        for name, result in stored.items():
            if name == ACCEPTANCE:
                self._check_judged_figures(result["inputs"])
            output = result["output"] if name in self._earlier else steps[name](result["inputs"])
            self._results[name] = {"inputs": result["inputs"], "output": output}
            self._compare(result_path(name), output, result["output"])
        for name, rows in self._expected_tables().items():
            self._compare(table_path(name), rows, self._rows(name))
        if RISK_INDEXES not in stored and self._rows("scenarios"):
            self.findings.append(f"Missing: there are scenarios, but no {result_path(RISK_INDEXES)}.")
        self._compare(FIGURES, headline_figures(self._results), self.bundle.figures)

    def _check_version(self, name: str, version: str) -> None:
        """An earlier method's code is gone, so its result is taken as signed. Any other version is refused."""
        declared = calculation(name)
        if is_earlier(version, declared.version):
            self._earlier.add(name)
            self.skipped.append(
                f"{declared.title}: made with method version {version}, and this release has {declared.version}. "
                "The result is taken as signed, and the tables are compared with it"
            )
        elif version != declared.version:
            raise BundleError(
                f'Not recomputed: {name} was made with method version "{version}", and this '
                f'release has version "{declared.version}". Check it with the release that made the bundle.'
            )

    def _check_scenarios(self, inputs: RiskInputs) -> None:
        """The result's inputs must be the tables' rows. A derived frequency is taken as the result gives it."""
        used = {each["code"]: each for each in inputs["scenarios"]}
        current = [each for each in self._rows("budget-sets") if each["state"] == "current"]
        entered = {}
        for row in self._rows("scenarios"):
            names = ["category", "rate_t_per_day", "duration_h"]
            if not row["frequency_source"]:
                names.append("frequency_per_year")
            budgets = {indexes.RESPONSES[s["response"]]: s["sha256"] for s in current if s["scenario"] == row["code"]}
            entered[row["code"]] = {name: row[name] for name in names} | {"budgets": sorted(budgets.items())}
        given = {code: {**each, "budgets": sorted(each["budgets"].items())} for code, each in used.items()}
        where = f"the inputs of {result_path(RISK_INDEXES)}"
        self._compare(where, sorted(row["code"] for row in self._rows("scenarios")), sorted(used), "scenarios")
        self._compare(where, len(used), len(inputs["scenarios"]), "number of scenarios")
        self._compare(where, entered, given)
        for checksum in indexes.groups(inputs)[0].checksums():
            if sha256(data := self.bundle.file(budget_path(checksum))) != checksum:
                raise BundleError(f"Altered: {budget_path(checksum)} is not the budget set that its name stands for.")
            self._runs[checksum] = unpack(data)

    def _risk(self, inputs: RiskInputs) -> RiskOutput:
        output = indexes.compute(inputs, self._runs)
        done = (
            f"{len(output['indexes']):,} risk indexes and the total's curves, from {len(inputs['scenarios']):,} "
            f"scenario(s) and {sum(map(len, self._runs.values())):,} runs"
        )
        if derived := sum(bool(each.get("frequency_source")) for each in inputs["scenarios"]):
            done += f"; {derived} derived frequencies are taken as given"
        self.done.append(done)
        return output

    def _escalation(self, inputs: EscalationInputs) -> dict[str, list[Row]]:
        """Without the band, whose random samples differ between NumPy's releases."""
        network = BoundNetwork(inputs)
        years: list[Row] = []
        for year in network.years:
            probability, leaks = float(network.outcome(network.values(year))[0]), network.leaks.frequency(year)
            frequency = leaks.per_year * probability if leaks else None
            years.append({"year": year, "probability": probability, "frequency_per_year": frequency})
        self.done.append(f"escalation in {len(years)} year(s), from the network and barrier data in its result")
        return {"years": years}

    def _check_judged_figures(self, inputs: AcceptanceInputs) -> None:
        where, risk = f"the inputs of {result_path(ACCEPTANCE)}", self._results.get(RISK_INDEXES)
        if "risk" in inputs and (risk or "lacking" not in inputs["risk"]):
            self._compare(where, risk and risk["inputs"], inputs["risk"], "risk")
        if "escalation" in inputs:
            latest = headline_figures(self._results)["escalation"] or {}
            frequency = inputs["escalation"].get("frequency_per_year")
            self._compare(where, latest.get("frequency_per_year"), frequency, "escalation")

    def _verdicts(self, inputs: AcceptanceInputs) -> dict[str, list[Row]]:
        verdicts: list[Row] = [
            {"criterion": {"name": each.criterion.name, "set_by": each.criterion.set_by}}
            | {name: getattr(each, name) for name in OF_VERDICT}
            for each in judging.judge(inputs, self._runs)
        ]
        self.done.append(f"{len(verdicts)} verdict(s), from those figures and the criteria in their result")
        return {"verdicts": verdicts}

    def _expected_tables(self) -> dict[str, list[Row]]:
        """What a reviewer reads. A table without a result must be absent."""
        outputs = {name: each["output"] for name, each in self._results.items()}
        tables: dict[str, list[Row]] = {"risk-indexes": [], "risk-categories": []}
        for index in outputs.get(RISK_INDEXES, {}).get("indexes", []):
            name, by = ("risk-categories", "category") if index["level"] == "category" else ("risk-indexes", "scenario")
            tables[name].append({by: index["name"]} | {column: index[column] for column in INDEX_COLUMNS})
        if RISK_INDEXES not in self._earlier:  # No result holds the curves: only the method gives them.
            tables["risk-curves"] = list(self._curves())
        return tables | {
            "escalation": [
                {name: each[name] for name in OF_ESCALATION} for each in outputs.get(ESCALATION, {}).get("years", [])
            ],
            "verdicts": [
                {"criterion": each["criterion"]["name"], "verdict": each["outcome"]}
                | {name: each[name] for name in ("band", "value", "limit")}
                for each in outputs.get(ACCEPTANCE, {}).get("verdicts", [])
            ],
        }

    def _curves(self) -> Iterator[Row]:
        for measure in indexes.MEASURES if RISK_INDEXES in self._results else ():
            total = indexes.groups(self._results[RISK_INDEXES]["inputs"])[0]
            if curve := total.curve(measure, self._runs):
                for mass_t, frequency in zip(curve.mass_t.tolist(), curve.frequency_per_year.tolist(), strict=True):
                    yield measure._asdict() | {"mass_t": mass_t, "frequency_per_year": frequency}

    def _rows(self, name: str) -> list[Row]:
        return self.bundle.table(name).rows if table_path(name) in self.bundle else []

    def _compare(self, where: str, expected: Any, found: Any, at: str = "") -> None:
        expected, found = (decode(encode(each), where) for each in (expected, found))
        shown = list(itertools.islice(differences(expected, found, at), SHOWN + 1))
        self.findings += [f"Does not follow: in {where}, {each}." for each in shown[:SHOWN]]
        if len(shown) > SHOWN:
            self.findings.append(f"Does not follow: there are more differences in {where}.")


def differences(expected: Any, found: Any, at: str = "") -> Iterator[str]:
    """Where ``found`` departs from ``expected``. Keys that only ``found`` has are not compared."""
    if isinstance(expected, Mapping) and isinstance(found, Mapping):
        for name, value in expected.items():
            inside = f"{at} {name}".strip()
            yield from differences(value, found[name], inside) if name in found else [f"{inside} is absent"]
    elif isinstance(expected, list) and isinstance(found, list):
        if len(expected) != len(found):
            yield f"{at or 'the table'} has {len(found):,} entries, and the inputs give {len(expected):,}"
        else:
            for number, (one, other) in enumerate(zip(expected, found, strict=True), 1):
                yield from differences(one, other, f"{at} {_label(one, number)}".strip())
    elif not _same(
        expected, found, BOUND_TOLERANCE if at.endswith(("low_t_per_year", "high_t_per_year")) else TOLERANCE
    ):
        yield f"{at} is {found!r:.80}, and the inputs give {expected!r:.80}"


def _label(entry: Any, number: int) -> str:
    naming: Sequence[str] = ("name", "scenario", "code", "category", "criterion", "year", "response", "compartment")
    named = [entry.get(name) for name in naming] if isinstance(entry, Mapping) else []
    return f"[{' / '.join(str(each) for each in named if isinstance(each, str | int)) or number}]"


def _same(expected: Any, found: Any, tolerance: float) -> bool:
    if all(type(each) in (int, float) for each in (expected, found)):
        return math.isclose(expected, found, rel_tol=tolerance)
    return type(expected) is type(found) and bool(expected == found)
