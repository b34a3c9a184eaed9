"""Costs as pages, tables and reports show them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from controls.costs import pricing
from controls.costs._types import CaseDetails, CostResult, ShownCase, ShownFunction, ShownLine, ShownRow
from core.formatting import as_entered
from spills.risk.indexes import RELEASED


def formula(function: pricing.Function) -> str:
    shape = function["function"]
    if shape["points"]:
        text = "; ".join(f"{as_entered(mass)} t: {as_entered(cost)}" for mass, cost in shape["points"])
    else:
        power = f"^{shape['exponent']:g}" if shape["exponent"] != 1 else ""
        text = f"{as_entered(shape['coefficient'])} × tonnes{power}"
    return f"{as_entered(shape['fixed'])} + {text}" if shape["fixed"] else text


def described(functions: Iterable[pricing.Function]) -> list[ShownFunction]:
    found: list[ShownFunction] = []
    for each in functions:
        money = f"{each['currency']} of {each['price_year'] or 'an unstated year'}"
        if (each["factor"], each["currency"], each["usd_year"]) != (1, "USD", each["price_year"]):
            money += f", × {as_entered(each['factor'], 6)} to USD of {each['usd_year']}"
        mass = "released mass" if each["compartment"] == RELEASED else each["compartment"].replace("_", " ") + " mass"
        oil = each["oil"] or each["substance"].replace("_", " ") or "any oil"
        scope = f"{each['component'].capitalize()} cost of the {mass}; {each['area'] or 'all waters'}; {oil}"
        found.append({**each, "title": pricing.title(each), "formula": formula(each), "money": money, "scope": scope})
    return found


def total(values: Iterable[float | None]) -> float | None:
    """Of what is known. None if nothing is."""
    known = [each for each in values if each is not None]
    return math.fsum(known) if known else None


def lines(case: CaseDetails) -> list[ShownLine]:
    """Of one response case of a stored result."""
    return [
        {
            "scenario": each["scenario"],
            "oil": each["oil"],
            "frequency_per_year": each["frequency_per_year"],
            "released_t": each["released_t"],
            "function": case["functions"][each["function"]],
            "usd_per_spill": each["usd_per_spill"],
            "usd_per_year": each["usd_per_year"],
        }
        for each in case["lines"]
    ]


@dataclass(frozen=True)
class Summary:
    """An installation's expected cost."""

    result: CostResult

    @property
    def without(self) -> ShownCase:
        return self._case("no")

    @property
    def with_response(self) -> ShownCase | None:
        return self._case("yes") if "yes" in self.result.output else None

    def _case(self, response: str) -> ShownCase:
        case = self.result.output[response]
        return {**case, "usd_per_year": total(each["usd_per_year"] for each in case["lines"])}

    @property
    def notices(self) -> list[str]:
        plain = self.without["notices"]
        more = self.with_response["notices"] if self.with_response else []
        return [*plain, *(f"With response: {each}" for each in more if each not in plain)]

    @property
    def functions(self) -> list[ShownFunction]:
        return described(self.without["functions"])

    @property
    def rows(self) -> list[ShownRow]:
        """The dearest first."""
        whole = self.without["usd_per_year"]
        rows: list[ShownRow] = [
            {
                **line,
                "share": line["usd_per_year"] / whole if whole and line["usd_per_year"] is not None else None,
                "with_usd_per_year": responded["usd_per_year"],
                "title": pricing.title(line["function"]),
            }
            for line, responded in zip(lines(self.without), (self.with_response or self.without)["lines"], strict=True)
        ]
        return sorted(rows, key=lambda row: -(row["usd_per_year"] or 0))
