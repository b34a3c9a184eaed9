"""Passing vessels against a fixed object or a stationary ship: BRISK II (2026), D.5.1 and D.5.2."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from riskcalc.errors import InvalidInputError
from riskcalc.shipping.outflow.spills import SIZE_CLASSES, Array, of_substance
from riskcalc.shipping.parameters import Parameter, Parameters, declare, probability
from riskcalc.shipping.sites.geometry import Passing, Traffic, passing_outline

__all__ = ["Passing", "Traffic"]

BUNKER_OIL, CARGO_OIL = "heavy_fuel_oil", "crude_oil"  # Assumed: Appendix D names no oil types.
# By tank and size class: the shares of a struck ship's spills, whether it is stationary or under way (D.3.2).
STRUCK_SIZES = {"cargo": {4: 0.25, 5: 0.5, 6: 0.2, 7: 0.05}, "bunker": {3: 0.5, 4: 0.5}}


def size_distribution(name: str, shares: Mapping[int, float], source: str, spill: str) -> Iterator[Parameter]:
    """The parameters `name.class_1` and so on. Classes that the source leaves out are declared as 0."""
    for size in SIZE_CLASSES:
        text = f"Share of {spill} in size class {size}."
        yield probability(f"{name}.class_{size}", shares.get(size, 0.0), source, text, distribution=name)


def sizes(parameters: Parameters, name: str) -> Array:
    return np.array(parameters.shares(f"{name}.class_{size}" for size in SIZE_CLASSES))


_D51, _D52 = "BRISK II, D.5.1", "BRISK II, D.5.2"
declare(
    probability("object.causation_probability", 3e-4, _D51, "That a ship on course for an object does not evade."),
    Parameter(
        "object.influence_distance_m",
        20_000,
        "m",
        'Assumed: D.5.1 says "in the vicinity"',
        "With no traffic this near a platform or transfer site, passing vessels are not assessed.",
        assumed=True,
        minimum=100,
        maximum=200_000,
    ),
    probability(
        "object.uniform_share",
        0.0,
        "BRISK II, D.4 gives such a tail to wind farms only",
        "Share of the ships spread evenly over the influence distance, at platforms and transfer sites.",
    ),
    probability("object.tanker_share", 0.26, _D52, "Share of tankers among struck ships."),
    probability("object.tanker_spill_probability", 0.10, _D52, "That a struck tanker spills oil."),
    probability("object.cargo_share", 0.70, _D52, "Share of a tanker's spills that are cargo; the rest is bunker."),
    probability("object.other_spill_probability", 0.03, _D52, "That another struck ship spills bunker oil."),
    *size_distribution(
        "object.bunker", STRUCK_SIZES["bunker"], "BRISK II, D.3 and D.4", "bunker spills after a collision"
    ),
    *size_distribution(
        "object.cargo", STRUCK_SIZES["cargo"], "BRISK II, D.3.2 and D.4", "cargo spills by passing vessels"
    ),
)


def check_amounts(site: Any, *names: str) -> None:
    for name in names:
        if (value := getattr(site, name)) is not None and not 0 <= value < np.inf:
            raise InvalidInputError(f"{site.name}: {name} must be a finite number of 0 or more, not {value}.")


def given(value: float | None, parameters: Parameters, name: str) -> float:
    """A site's own value, or else the parameter."""
    return parameters[name] if value is None else value


def struck_ship_spills(
    parameters: Parameters, tanker_share: float, cargo_sizes: Array, cargo: str = CARGO_OIL
) -> Array:
    """Spills per collision with a stationary ship, by substance and size. BRISK II (2026), D.5.2, applied model."""
    tanker, of_cargo = tanker_share * parameters["object.tanker_spill_probability"], parameters["object.cargo_share"]
    bunker = tanker * (1 - of_cargo) + (1 - tanker_share) * parameters["object.other_spill_probability"]
    bunker_spills = of_substance(BUNKER_OIL, bunker * sizes(parameters, "object.bunker"))
    return bunker_spills + of_substance(cargo, tanker * of_cargo * cargo_sizes)


def passing_object(
    traffic: Traffic | None, latitude: float, longitude: float, diameter_m: float, parameters: Parameters
) -> list[Passing]:
    """The legs that pass an object. A ship is on course for it within half its diameter plus half a ship's breadth."""
    import shapely

    if traffic is None:
        return []
    return passing_outline(
        traffic,
        (latitude, longitude),
        shapely.Point(0, 0),
        margin_m=diameter_m / 2,
        influence_m=parameters["object.influence_distance_m"],
        uniform_share=parameters["object.uniform_share"],
    )


def collisions_per_year(passing: list[Passing], parameters: Parameters, presence: float = 1.0) -> float:
    """N PC PG PE, summed over the legs. BRISK II (2026), D.5.1, after Fujii (1984)."""
    return sum(leg.candidates_per_year for leg in passing) * parameters["object.causation_probability"] * presence
