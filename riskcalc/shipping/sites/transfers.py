"""Oil transfer at sea: ship-to-ship, bunkering and loading buoys. BRISK II (2026), D.3."""

from dataclasses import dataclass

import numpy as np

from riskcalc.errors import InvalidInputError
from riskcalc.shipping.outflow.spills import Array, Source, Sources, of_substance, point_shares
from riskcalc.shipping.parameters import Parameter, Parameters, declare, probability
from riskcalc.shipping.sites.objects import (
    BUNKER_OIL,
    CARGO_OIL,
    Passing,
    Traffic,
    check_amounts,
    collisions_per_year,
    given,
    passing_object,
    size_distribution,
    sizes,
    struck_ship_spills,
)

KINDS = ("sts", "bunkering", "terminal")
YEAR_H = 365 * 24  # As in Table D-8.
_STS, _BUNKERING, _TERMINAL = (f"BRISK II, D.3.{number}" for number in (1, 2, 3))
_STS_HOLDS_M3 = {"100k_dwt": 9_700, "200k_dwt": 16_300, "300k_dwt": 26_200}
_SPILL, _DURATION = "Spills from hose rupture or overfilling, per operation.", "How long one operation lasts."
_DIAMETER, _OPERATION = "The width that the ships present to passing traffic.", "spills from operation"
declare(
    probability("transfer.sts.spill_probability", 7e-4, "BRISK II, Table D-6", _SPILL),
    *size_distribution("transfer.sts.operation", {1: 0.4, 2: 0.39, 3: 0.2, 4: 0.01}, _STS, _OPERATION),
    probability("transfer.sts.feeder_spill_probability", 1.1e-5, "BRISK II, Table D-7", "Feeder spills per operation."),
    *size_distribution("transfer.sts.feeder", {4: 0.66, 5: 0.21, 6: 0.08, 7: 0.05}, _STS, "spills by feeder ships"),
    Parameter("transfer.sts.duration_h", 48, "h", _STS, _DURATION),
    Parameter("transfer.sts.diameter_m", 330, "m", "Assumed: a very large tanker's length", _DIAMETER, assumed=True),
    *(
        Parameter(f"transfer.sts.hold_{ship}_m3", volume, "m3", _STS, "A cargo hold of one of three typical tankers.")
        for ship, volume in _STS_HOLDS_M3.items()
    ),
    probability("transfer.two_holds_probability", 0.5, f"{_STS} and D.3.3", "That two holds are hit, and not one."),
    Parameter(
        "transfer.cargo_density_t_m3", 0.85, "t/m3", "Assumed: crude oil", "Turns hold volumes into tonnes.", True, 0.5
    ),
    probability("transfer.bunkering.spill_probability", 9 / 32_000, _BUNKERING, _SPILL),
    *size_distribution(
        "transfer.bunkering.operation", {1: 0.889, 2: 0.1, 3: 0.01, 4: 0.001}, f"{_BUNKERING}, Table D-9", _OPERATION
    ),
    probability("transfer.bunkering.contact_probability", 4 / 32_000, _BUNKERING, "Feeder contacts per approach."),
    probability("transfer.bunkering.bunker_energy_share", 0.5, _BUNKERING, "Contacts hard enough to spill bunker."),
    probability("transfer.bunkering.cargo_energy_share", 0.1, _BUNKERING, "Contacts hard enough to spill cargo."),
    *size_distribution(
        "transfer.bunkering.feeder", {4: 0.25, 5: 0.5, 6: 0.24, 7: 0.01}, _BUNKERING, "cargo spills by feeder ships"
    ),
    Parameter("transfer.bunkering.duration_h", 4, "h", "Assumed: mooring and an hour's pumping", _DURATION, True),
    Parameter("transfer.bunkering.diameter_m", 200, "m", "Assumed: a merchant ship's length", _DIAMETER, assumed=True),
    probability("transfer.terminal.spill_probability", 9 / 32_000, _TERMINAL, _SPILL),
    *size_distribution("transfer.terminal.operation", {1: 0.2, 2: 0.55, 3: 0.24, 4: 0.01}, _TERMINAL, _OPERATION),
    Parameter("transfer.terminal.duration_h", 24, "h", _TERMINAL, _DURATION),
    Parameter("transfer.terminal.diameter_m", 250, "m", _TERMINAL, _DIAMETER),
    Parameter("transfer.terminal.hold_m3", 9_700, "m3", _TERMINAL, "A cargo hold of a 100,000 DWT tanker."),
    probability("transfer.terminal.half_hold_probability", 0.5, _TERMINAL, "That half a hold is lost, and not all."),
)


@dataclass(frozen=True)
class TransferSite:
    """Where oil is transferred at sea. None takes the parameters' value for the kind.

    Parameters
    ----------
    name
        Its location in the results.
    kind
        "sts", "bunkering" or "terminal".
    latitude, longitude
        In degrees.
    operations_per_year
        In 1/year.
    substance
        What is transferred. By default bunker oil for bunkering, and else cargo oil.
    collision_diameter_m
        The width that the ships present to passing traffic, in m.
    duration_h
        Of one operation, in h.
    presence
        The mean number of operations under way.

    References
    ----------
    BRISK II (2026), deliverable 2.5, D.3.
    """

    name: str
    kind: str
    latitude: float
    longitude: float
    operations_per_year: float
    substance: str = ""
    collision_diameter_m: float | None = None
    duration_h: float | None = None
    presence: float | None = None

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise InvalidInputError(f"{self.name}: the kind must be one of {', '.join(KINDS)}, not {self.kind!r}.")
        check_amounts(self, "operations_per_year", "collision_diameter_m", "duration_h", "presence")

    @property
    def oil(self) -> str:
        return self.substance or (BUNKER_OIL if self.kind == "bunkering" else CARGO_OIL)

    def passing(self, traffic: Traffic | None, parameters: Parameters) -> list[Passing]:
        if traffic is None:
            return []
        diameter_m = given(self.collision_diameter_m, parameters, f"transfer.{self.kind}.diameter_m")
        return passing_object(traffic, self.latitude, self.longitude, diameter_m, parameters)


def presence(site: TransferSite, parameters: Parameters) -> float:
    """PE: the mean number of operations under way, which a busy anchorage takes above 1. BRISK II, Table D-8."""
    if site.presence is not None:
        return site.presence
    return site.operations_per_year * given(site.duration_h, parameters, f"transfer.{site.kind}.duration_h") / YEAR_H


def _bunker_feeder_spills(parameters: Parameters) -> Array:
    """Per contact: the spills of D.5.2, of which only some contacts have the energy. BRISK II (2026), D.3.2."""
    bunker = parameters["object.other_spill_probability"] * parameters["transfer.bunkering.bunker_energy_share"]
    cargo = parameters["object.tanker_share"] * parameters["object.tanker_spill_probability"]
    cargo *= parameters["object.cargo_share"] * parameters["transfer.bunkering.cargo_energy_share"]
    bunker_spills = of_substance(BUNKER_OIL, bunker * sizes(parameters, "object.bunker"))
    return bunker_spills + of_substance(CARGO_OIL, cargo * sizes(parameters, "transfer.bunkering.feeder"))


def _struck_spills(site: TransferSite, parameters: Parameters) -> Array:
    """Per collision by a passing vessel. Except in bunkering the struck ship is a tanker, and loses holds."""
    if site.kind == "bunkering":
        return struck_ship_spills(parameters, parameters["object.tanker_share"], sizes(parameters, "object.cargo"))
    if site.kind == "sts":
        lost_m3 = [parameters[f"transfer.sts.hold_{ship}_m3"] for ship in _STS_HOLDS_M3]
        chances = [1 / len(lost_m3)] * len(lost_m3)
    else:
        hold_m3, half = parameters["transfer.terminal.hold_m3"], parameters["transfer.terminal.half_hold_probability"]
        lost_m3, chances = [hold_m3 / 2, hold_m3], [half, 1 - half]
    lost_t = np.array(lost_m3) * parameters["transfer.cargo_density_t_m3"]
    two = parameters["transfer.two_holds_probability"]
    cargo_sizes = np.array(chances) @ ((1 - two) * point_shares(lost_t) + two * point_shares(2 * lost_t))
    return struck_ship_spills(parameters, 1.0, cargo_sizes, site.oil)


def transfer(site: TransferSite, passing: list[Passing], parameters: Parameters) -> Sources:
    """A terminal has no feeder ships. With no passing legs, that cause has no row: it is not assessed."""
    operations, prefix = site.operations_per_year, f"transfer.{site.kind}"
    by_class = operations * parameters[f"{prefix}.spill_probability"] * sizes(parameters, f"{prefix}.operation")
    causes: dict[str, tuple[float | None, Array]] = {"operation": (None, of_substance(site.oil, by_class))}
    if site.kind == "sts":
        spills = operations * parameters["transfer.sts.feeder_spill_probability"]
        causes["dedicated_vessel"] = None, of_substance(site.oil, spills * sizes(parameters, "transfer.sts.feeder"))
    elif site.kind == "bunkering":
        contacts = operations * parameters["transfer.bunkering.contact_probability"]
        causes["dedicated_vessel"] = contacts, contacts * _bunker_feeder_spills(parameters)
    if passing:
        collisions = collisions_per_year(passing, parameters, presence(site, parameters))
        causes["passing_vessel"] = collisions, collisions * _struck_spills(site, parameters)
    return Sources.of(Source(site.name, cause, site.latitude, site.longitude, *each) for cause, each in causes.items())
