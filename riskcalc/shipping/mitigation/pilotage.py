"""The share of ships that take a pilot, by pilotage area: BRISK II (2026), Appendix C."""

import numpy as np

from riskcalc.errors import InvalidInputError
from riskcalc.shipping.mitigation.pilotage_shares import PERCENT
from riskcalc.shipping.outflow.spills import SUBSTANCES
from riskcalc.shipping.parameters import Parameter, Parameters, declare, probability
from riskcalc.shipping.routes.fleet import Ships
from riskcalc.shipping.routes.traffic import SHIP_TYPES, TANKER, Floats, size_class_of

AREAS = tuple(area for area in range(1, 21) if area != 11)  # The report gives no rule for area 11.
SHADOW_FLEET_AREAS = range(1, 9)  # Section 3.10.2.
SHARE_PREFIX = "pilotage_share."
_TABLE_OF = {1: 1, 2: 2, 3: 3, 4: 4, 5: 5, 6: 6, 8: 1, 19: 3}
_SWEDEN, _FINLAND, _GDANSK, _OPEN_SEA = (7, 9, 10, 12), (13, 14), 18, 20
_INWARD_DEG = {1: 180, 2: 180, 3: 160, 4: 80, 5: 80, 6: 60}


def _share_name(table: int, direction: str, ship_type: str, size: int) -> str:
    return f"{SHARE_PREFIX}area_{table}.{direction}.{ship_type}.size_{size}"


declare(
    *(
        probability(_share_name(table, direction, kind, size), percent / 100, f"BRISK II, Table C-{table}", "Piloted.")
        for (table, direction), rows in PERCENT.items()
        for size, row in enumerate(rows, 1)
        for kind, percent in zip(SHIP_TYPES, row, strict=True)
    ),
    *(
        Parameter(
            f"pilotage.area_{table}.inward_deg",
            bearing,
            "degrees",
            "Assumed from the chart",
            "The course into the Baltic. A ship within 90 degrees of it is ingoing.",
            assumed=True,
            maximum=360,
        )
        for table, bearing in _INWARD_DEG.items()
    ),
    Parameter("pilotage.sweden.length_m", 70, "m", "BRISK II, C.3.3", "A pilot is compulsory from this length."),
    Parameter("pilotage.sweden.breadth_m", 20, "m", "BRISK II, C.3.3", "A pilot is compulsory from this breadth."),
    Parameter("pilotage.sweden.single_hull_length_m", 50, "m", "BRISK II, C.3.3", "For loaded single-hull tankers."),
    Parameter("pilotage.poland.length_m", 40, "m", "BRISK II, C.3.5", "A pilot is compulsory from this length."),
    Parameter("pilotage.finland.length_m", 50, "m", "BRISK II, C.3.10", "A pilot is compulsory above this length."),
)


def check_area(area: int) -> None:
    if area not in AREAS:
        raise InvalidInputError(f"Appendix C has rules for pilotage areas 1 to 10 and 12 to 20, not for {area}.")


def _observed(table: int, ships: Ships, parameters: Parameters) -> Floats:
    def shares(direction: str) -> Floats:
        grid = [[parameters[_share_name(table, direction, kind, size)] for kind in SHIP_TYPES] for size in range(1, 7)]
        return np.asarray(np.array(grid)[size_class_of(ships.dwt) - 1, ships.ship_type])

    turn_deg = np.abs((ships.heading_deg - parameters[f"pilotage.area_{table}.inward_deg"] + 180) % 360 - 180)
    ingoing = np.where(turn_deg < 90, 1.0, np.where(turn_deg > 90, 0.0, 0.5))
    return ingoing * shares("ingoing") + (1 - ingoing) * shares("outgoing")


def piloted_share(area: int, ships: Ships, parameters: Parameters) -> Floats:
    """Observed shares in Danish waters; elsewhere every ship is taken to obey the coastal state's rule."""
    check_area(area)
    if area in _TABLE_OF:
        return _observed(_TABLE_OF[area], ships, parameters)
    laden_tanker = (ships.ship_type == TANKER) * ships.loaded_share
    if area in _SWEDEN:
        large = ships.length_m >= parameters["pilotage.sweden.length_m"]
        large |= ships.breadth_m >= parameters["pilotage.sweden.breadth_m"]
        single = (1 - ships.double_hull_share) * (ships.length_m >= parameters["pilotage.sweden.single_hull_length_m"])
        noxious = ships.substance == SUBSTANCES.index("chemicals")
        return np.where(large, 1.0, laden_tanker * np.where(noxious, 1.0, single))
    if area in _FINLAND:
        return np.where(ships.length_m > parameters["pilotage.finland.length_m"], 1.0, 0.0)
    if area == _GDANSK:
        return np.where(ships.length_m >= parameters["pilotage.poland.length_m"], 1.0, laden_tanker)
    return np.full(len(ships), 0.0 if area == _OPEN_SEA else 1.0)
