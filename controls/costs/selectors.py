"""Freezing the cost functions that an installation, a sea area or an operator may use."""

import re
from collections.abc import Mapping
from typing import Any

from controls.costs import pricing
from controls.costs._types import CostInputs, FrozenFunction, shape_of
from controls.costs.models import Conversion, SpillCost
from core._json_rows import json_row
from core.calculations import shared
from core.errors import InputError
from core.intake import Number, parse_value
from core.models import Audited
from installations import areas
from installations.models import Installation, SeaArea
from riskcalc.costs import CostFunction
from spills.oils.models import Oil

WATCHES: Mapping[type[Audited] | str, str | None] = {SpillCost: None, Conversion: None, SeaArea: None, Oil: None}
MAX_PAIRS = 200
MAX_AMOUNT = 1e15


def parse_pairs(text: str) -> tuple[tuple[float, float], ...]:
    """Reads "1: 20000; 100: 900000", in the order of the first numbers."""
    pairs = [re.split("[:=]", each) for each in re.split(r"[;\n]", text) if each.strip()]
    if len(pairs) > MAX_PAIRS:
        raise InputError(f"has more than {MAX_PAIRS} pairs")
    if any(len(pair) != 2 or not all(map(str.strip, pair)) for pair in pairs):
        raise InputError('must be pairs with a colon in each and a semicolon between them, as in "1: 0.9; 100: 0.1"')
    kind = Number(minimum=0, maximum=MAX_AMOUNT)
    numbers: list[Any] = [(parse_value(kind, first), parse_value(kind, second)) for first, second in pairs]
    if any(None in pair for pair in numbers):
        raise InputError("has a pair that lacks a number")
    return tuple(sorted(numbers))


def function_of(record: SpillCost) -> CostFunction:
    """In the record's own currency."""
    exponent = 1.0 if record.exponent is None else record.exponent
    points = parse_pairs(record.points)
    return CostFunction(record.form, record.coefficient or 0.0, exponent, record.fixed_cost or 0.0, points)


def _frozen(record: SpillCost, conversions: Mapping[tuple[str, int], Conversion]) -> FrozenFunction:
    currency = record.currency.upper()
    factor, year = 1.0 if currency == "USD" else None, record.price_year
    if rate := conversions.get((currency, year)):
        factor, year = rate.usd_per_unit * (rate.price_index_ratio or 1.0), rate.to_price_year or year
    return {
        "name": record.name,
        "own": record.operator_id is not None,
        "component": record.component,
        "area": record.sea_area.name if record.sea_area else "",
        "oil": record.oil.name if record.oil else "",
        "substance": record.substance,
        "compartment": record.compartment,
        "function": shape_of(function_of(record)),
        "currency": currency,
        "price_year": record.price_year,
        "factor": factor,
        "usd_year": year,
        "citation": record.citation,
    }


def operator_inputs(operator_id: int | None) -> CostInputs:
    """The shared functions and the operator's own, for no place in particular."""
    every = SpillCost.objects.active().select_related("sea_area", "oil").order_by("pk")
    records = [each for each in shared("costs", lambda: list(every)) if each.operator_id in (None, operator_id)]
    conversions_read = shared("conversions", lambda: list(Conversion.objects.active())) if records else []
    rates = [each for each in conversions_read if each.operator_id in (None, operator_id)]
    own_last = sorted(rates, key=lambda each: each.operator_id is not None)
    conversions = {(each.currency.upper(), each.price_year): each for each in own_last}
    lost = [each for each in records if each.sea_area and (each.sea_area.retired or not each.sea_area.outline)]
    records = [each for each in records if each not in lost]
    places = sorted({each.sea_area for each in records if each.sea_area}, key=lambda a: (areas.area_km2(a), a.name))
    return {
        "functions": [_frozen(each, conversions) for each in records],
        "outlines": [json_row(each.name, each.outline) for each in places],
        "here": [],
        "notices": [f'"{each}" is not used: {each.sea_area} is retired or has no outline.' for each in lost],
    }


def cost_inputs(subject: Installation | SeaArea | None) -> CostInputs:
    """JSON for ``pricing.cost_of``. A sea area, or None for all waters, has the shared functions only."""
    if isinstance(subject, Installation):
        inputs = shared(("costs", subject.operator_id), lambda: operator_inputs(subject.operator_id))
        return inputs | {"here": list(pricing.areas_at(inputs, subject.latitude, subject.longitude)[0])}
    inputs = operator_inputs(None)
    return inputs | {"here": areas_around(subject, inputs)}


def areas_around(area: SeaArea | None, inputs: pricing.Inputs) -> list[str]:
    """The areas with a cost function that hold all of this one, but for slivers along a common border."""
    if area is None or not area.outline:
        return []
    shape = areas.polygon(area.outline)
    return [name for name, wkt in inputs["outlines"] if shape.difference(areas.polygon(wkt)).area < 0.02 * shape.area]
