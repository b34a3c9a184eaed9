"""Deliberate and inadvertent discharges from undamaged ships: BRISK II (2026), chapter 4."""

import numpy as np

from riskcalc.shipping.outflow.spills import SIZE_CLASSES, of_substance
from riskcalc.shipping.parameters import Parameter, Parameters, declare, probability
from riskcalc.shipping.routes.traffic import Floats

_SIZES = {"operational.size_1": 0.967, "operational.size_2": 0.031, "operational.size_3": 0.002}

declare(
    Parameter(
        "operational.per_mile",
        2.88e-6,
        "per mile",
        "BRISK II, Table 4-1: its cells add up to 139.6 a year, on 48.5 million miles; its totals are twice that",
        "Detected spills, where the area has no rate of its own.",
        maximum=1e-2,
    ),
    *(
        probability(name, share, "BRISK II, Table 4-2", "Share of spills in this class.", distribution="operational")
        for name, share in _SIZES.items()
    ),
    probability("operational.heavy_share", 0.15, "BRISK II, Table 4-3", "Heavy fuel oil; the rest is diesel."),
)


def operational(miles_per_year: Floats, own_per_mile: Floats, parameters: Parameters) -> Floats:
    """(places, substances, 7): spills a year. A place whose own rate is NaN takes the parameter's."""
    per_mile = np.where(np.isnan(own_per_mile), parameters["operational.per_mile"], own_per_mile)
    sizes = np.pad(parameters.shares(_SIZES), (0, len(SIZE_CLASSES) - len(_SIZES)))
    heavy = parameters["operational.heavy_share"]
    one_spill = of_substance("heavy_fuel_oil", heavy * sizes) + of_substance("diesel", (1 - heavy) * sizes)
    return np.asarray((miles_per_year * per_mile)[:, None, None] * one_spill)
