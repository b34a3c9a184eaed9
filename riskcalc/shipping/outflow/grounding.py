"""Spills from a grounded ship: BRISK II (2026), section 3.4.3 and Tables 3-7 to 3-10."""

import numpy as np

from riskcalc.shipping.outflow.consequences import Spills, by_hull, in_ranges
from riskcalc.shipping.outflow.spills import point_shares
from riskcalc.shipping.parameters import Parameter, Parameters, declare, probability
from riskcalc.shipping.routes.fleet import Ships, type_index
from riskcalc.shipping.routes.traffic import TANKER, Floats

_SPILL = {
    ("cargo", "Table 3-7"): {"single": (0.15, 0.30), "double": (0.02, 0.06)},
    ("bunker", "Table 3-8"): {"single": (0.02, 0.10), "double": (0.01, 0.05)},
}
_LARGE = dict(
    zip(range(5, 100, 10), (0.5, 0.25, 0.125, 0.0625, 0.0313, 0.0156, 0.0078, 0.0039, 0.002, 0.002), strict=True)
)
# Table 3-10 prints its last range as "1/2 to 1/6".
_BUNKER_RANGES = {"lubricant": (0, 1 / 200), "small": (0, 1 / 6), "large": (1 / 6, 1 / 2)}
_BUNKER = {"single": (0.0, 0.95, 0.05), "double": (0.875, 0.11875, 0.00625)}
_TEXT = "BRISK II, 3.4.3"

declare(
    *(
        probability(
            f"grounding.{tank}_spill.{hull}_hull.{ground}",
            chance,
            f"BRISK II, {table}",
            f"A loaded ship spills {tank} on this ground.",
        )
        for (tank, table), hulls in _SPILL.items()
        for hull, chances in hulls.items()
        for ground, chance in zip(("soft", "rock"), chances, strict=True)
    ),
    probability("grounding.cargo_large.single_hull", 0.026, _TEXT, "A cargo spill is a large one, over 100 t."),
    probability("grounding.cargo_large.double_hull", 0.06, _TEXT, "A cargo spill is a large one, over 100 t."),
    Parameter("grounding.cargo_small.limit_t", 30, "t", _TEXT, "The most that a small cargo spill releases."),
    probability("grounding.cargo_small.fraction", 0.001, _TEXT, "Of the cargo, in a small spill."),
    *(
        probability(
            f"grounding.cargo_fraction.percent_{percent:02}",
            chance,
            "BRISK II, Table 3-9",
            f"A large spill releases {percent} % of the cargo.",
            distribution="grounding.cargo_fraction",
        )
        for percent, chance in _LARGE.items()
    ),
    *(
        probability(
            f"grounding.bunker_fraction.{hull}_hull.{name}",
            chance,
            "BRISK II, Table 3-10",
            f"A bunker spill releases {100 * low:.3g} to {100 * high:.3g} % of the bunker.",
            distribution=f"grounding.bunker_fraction.{hull}",
        )
        for hull, chances in _BUNKER.items()
        for (name, (low, high)), chance in zip(_BUNKER_RANGES.items(), chances, strict=True)
    ),
)


def grounding_spills(ships: Ships, rock_share: float, parameters: Parameters) -> Spills:
    """Spills per grounding, where `rock_share` of the ground is rock. Packed goods and ships in ballast spill none."""
    cargo_t = ships.cargo_t * np.isin(ships.ship_type, (TANKER, type_index("dry_bulk")))
    small_t = cargo_t * parameters["grounding.cargo_small.fraction"]
    small = point_shares(np.minimum(small_t, parameters["grounding.cargo_small.limit_t"]))
    large = in_ranges(
        cargo_t,
        [(percent / 100, percent / 100) for percent in _LARGE],
        parameters.shares(f"grounding.cargo_fraction.percent_{percent:02}" for percent in _LARGE),
    )

    def chance(tank: str, hull: str) -> float:
        name = f"grounding.{tank}_spill.{hull}_hull"
        return rock_share * parameters[f"{name}.rock"] + (1 - rock_share) * parameters[f"{name}.soft"]

    def cargo(hull: str) -> Floats:
        is_large = parameters[f"grounding.cargo_large.{hull}_hull"]
        return chance("cargo", hull) * (is_large * large + (1 - is_large) * small)

    def bunker(hull: str) -> Floats:
        chances = parameters.shares(f"grounding.bunker_fraction.{hull}_hull.{name}" for name in _BUNKER_RANGES)
        return chance("bunker", hull) * in_ranges(ships.bunker_t, list(_BUNKER_RANGES.values()), chances)

    bunkers = by_hull(ships.bunker_double_hull_share, bunker("single"), bunker("double")) * ships.loaded_share[:, None]
    return Spills.of(ships, by_hull(ships.double_hull_share, cargo("single"), cargo("double")), bunkers, parameters)
