"""Fire and explosion, and foundering, per sailed mile: BRISK II (2026), sections 3.5 and 3.8."""

import numpy as np

from riskcalc.errors import InvalidInputError
from riskcalc.shipping.mitigation.measures import Effect
from riskcalc.shipping.outflow.consequences import Spills, in_ranges
from riskcalc.shipping.parameters import Parameter, Parameters, declare, probability
from riskcalc.shipping.routes.traffic import TANKER, Floats, Indices

_FIRE = {(0, 0.001): 0.12, (0.001, 0.004): 0.24, (0.004, 0.12): 0.58, (0.12, 1): 0.06}
_FIRE_NAMES = [f"fire.cargo_fraction.range_{number}" for number in range(1, len(_FIRE) + 1)]
_FIRES, _FOUNDERINGS = "BRISK II, 3.5", "BRISK II, 3.8.2"

declare(
    Parameter("fire.per_mile", 1.18e-7, "per mile", _FIRES, "Any fire on any ship. Sets no spill.", maximum=1e-3),
    Parameter("fire.cargo_per_mile", 1.5e-8, "per mile", _FIRES, "Fire in a tanker's cargo tanks.", maximum=1e-3),
    probability("fire.spill", 1.0, _FIRES, "A cargo fire on a loaded tanker spills."),
    *(
        probability(
            name,
            chance,
            "BRISK II, Table 3-11",
            f"The spill is {100 * low:g} to {100 * high:g} % of the cargo.",
            distribution="fire.cargo_fraction",
        )
        for name, ((low, high), chance) in zip(_FIRE_NAMES, _FIRE.items(), strict=True)
    ),
    Parameter("foundering.per_mile", 6.5e-9, "per mile", _FOUNDERINGS, "Foundering or capsizing.", maximum=1e-3),
    probability("foundering.spill", 0.5, _FOUNDERINGS, "A foundered ship spills."),
    probability("foundering.least_fraction", 0.5, _FOUNDERINGS, "The least that it spills of its cargo and bunker."),
    probability("foundering.most_fraction", 1.0, _FOUNDERINGS, "The most that it spills of its cargo and bunker."),
)


def fire(effect: Effect, place: Indices, places: int, parameters: Parameters) -> tuple[Floats, Floats]:
    """Fires and spills a year at each place. All fires count as accidents, but only those in cargo tanks spill."""
    ships = effect.ships
    miles = ships.miles_per_year * effect.condition
    cargo = in_ranges(ships.cargo_t, list(_FIRE), parameters.shares(_FIRE_NAMES))
    spills = Spills.of(ships, cargo, np.zeros_like(cargo), parameters)
    spilling = miles * (ships.ship_type == TANKER) * parameters["fire.cargo_per_mile"] * parameters["fire.spill"]
    fires = np.bincount(place, miles * parameters["fire.per_mile"], places).astype(float)
    return fires, spills.summed(spilling, place, places)


def foundering(effect: Effect, place: Indices, places: int, parameters: Parameters) -> tuple[Floats, Floats]:
    """Founderings and spills a year at each place."""
    ships = effect.ships
    least, most = parameters["foundering.least_fraction"], parameters["foundering.most_fraction"]
    if least > most:
        raise InvalidInputError("foundering.least_fraction must not exceed foundering.most_fraction.")
    cargo, bunker = (
        in_ranges(mass_t, [(least, most)], [parameters["foundering.spill"]])
        for mass_t in (ships.cargo_t, ships.bunker_t)
    )
    accidents = ships.miles_per_year * effect.condition * parameters["foundering.per_mile"]
    spills = Spills.of(ships, cargo, bunker, parameters).summed(accidents, place, places)
    return np.bincount(place, accidents, places).astype(float), spills
