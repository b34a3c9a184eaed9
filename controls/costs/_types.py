"""Frozen cost functions, and the inputs and output of the calculation "expected-cost"."""

from typing import TypedDict, cast

from core.models import Result
from riskcalc.costs import CostFunction
from spills.risk._types import StoredScenario


class Shape(TypedDict):
    """The fields of ``riskcalc.costs.CostFunction``."""

    form: str
    coefficient: float
    exponent: float
    fixed: float
    points: list[tuple[float, float]]  # Mass in tonnes, and cost.


def shape_of(function: CostFunction) -> Shape:
    return cast(Shape, function.to_dict())


class FrozenFunction(TypedDict):
    name: str
    own: bool  # The operator's, and not shared.
    component: str
    area: str  # This and the next two are empty where it applies to all.
    oil: str
    substance: str
    compartment: str
    function: Shape  # In its own currency.
    currency: str
    price_year: int | None
    factor: float | None  # To USD of ``usd_year``. None without a rate.
    usd_year: int | None
    citation: str


class CostInputs(TypedDict):
    functions: list[FrozenFunction]
    outlines: list[tuple[str, str]]  # Name and WKT of each area that has a function, the smallest first.
    here: list[str]  # Those of the areas that hold the place which is priced.
    notices: list[str]


class PricedScenario(TypedDict):
    oil: str
    scenario: StoredScenario


class ExpectedCostInputs(TypedDict):
    scenarios: list[PricedScenario]
    costs: CostInputs
    notices: list[str]


class LineFigures(TypedDict):
    scenario: str
    oil: str
    frequency_per_year: float
    released_t: float
    usd_per_spill: float | None
    usd_per_year: float | None


class StoredLine(LineFigures):
    function: int  # Its position among the functions of its case.


class CaseDetails(TypedDict):
    complete: bool
    notices: list[str]
    functions: list[FrozenFunction]
    lines: list[StoredLine]


class CostCase(CaseDetails):
    usd_per_year: float


ExpectedCostOutput = dict[str, CostCase]  # By response: "no", and "yes" if budgets with response are priced.
CostResult = Result[ExpectedCostInputs, ExpectedCostOutput]


class ShownCase(CaseDetails):
    usd_per_year: float | None  # None if no spill has a price.


class ShownLine(LineFigures):
    function: FrozenFunction


class ShownRow(ShownLine):
    share: float | None
    with_usd_per_year: float | None  # With response.
    title: str


class ShownFunction(FrozenFunction):
    title: str
    formula: str
    money: str
    scope: str
