"""From a coastal study's frozen inputs to each scenario's arrival times and slicks."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from riskcalc import drift
from riskcalc.coastal_ellipse import Slick
from riskcalc.metocean import Field
from riskcalc.metocean.vectors import components
from riskcalc.oils import Oil
from simulation.coastal._types import ArrivalInputs, DriftSite, ScenarioRun
from simulation.coastal.models import CoastalStudy
from simulation.metocean.selectors import open_terrain

Inputs = ArrivalInputs
Array = NDArray[np.float64]
Outcome = tuple[Array, list[Array]]  # Hours by point, and outlines as (longitude, latitude).

STEP_S = 600.0
SLICK_SHARES = (1 / 24, 1 / 8, 1 / 4, 1 / 2, 1)  # Of the simulated time.
_BEARINGS = components(1, np.arange(0, 360, 22.5), coming_from=False)


def slick_hours(hours: int) -> list[int]:
    return sorted({max(round(share * hours), 1) for share in SLICK_SHARES})


def scenarios(inputs: Inputs, site: DriftSite, cases: Sequence[Sequence[float]]) -> Iterator[ScenarioRun]:
    """``cases`` has rows of mass, wind speed and the direction that the wind comes from."""
    model = _ellipse if inputs["mode"] == CoastalStudy.Mode.ELLIPSE else _particles
    for mass_t, speed_m_s, from_deg in cases:
        towards_deg = from_deg + 180 if inputs["current_towards_deg"] is None else inputs["current_towards_deg"]
        current = components(inputs["current_speed_m_s"], towards_deg, coming_from=False)
        arrival_h, outlines = model(inputs, site, mass_t, (speed_m_s, from_deg), current)
        yield {
            "arrival_h": [None if np.isnan(each) else each for each in arrival_h.tolist()],
            "slicks": [each.round(4).tolist() for each in outlines],
        }


def _particles(inputs: Inputs, site: DriftSite, mass_t: float, wind: tuple[float, float], current: Array) -> Outcome:
    fields = Field.constant(*components(*wind, coming_from=True)), Field.constant(*current)
    run = drift.simulate(
        drift.Spill(site["latitude"], site["longitude"], 0, mass_t),
        Oil.from_dict(inputs["oil"]),
        drift.Environment(*fields, open_terrain(site["terrain"]), inputs["sea_temperature_c"]),
        drift.Settings(step_s=STEP_S, **inputs["settings"]),
        seed=inputs["seed"],
        points=[(latitude, longitude, radius_m) for latitude, longitude, radius_m in inputs["points"]],
        keep_particles=True,
    )
    assert run.particles
    outlines = []
    for hour in slick_hours(inputs["settings"]["hours"]):
        east = (run.particles.longitude[hour] - site["longitude"] + 180) % 360 - 180
        places = np.column_stack([site["longitude"] + east, run.particles.latitude[hour]])
        places = places[run.particles.surface_t[hour] + run.particles.coastline_t[hour] > 0]
        outlines.append(places[(places @ _BEARINGS.T).argmax(axis=0)] if len(places) else places)
    return run.point_arrival_h, outlines


def _ellipse(inputs: Inputs, site: DriftSite, mass_t: float, wind: tuple[float, float], current: Array) -> Outcome:
    import pyproj

    settings, earth, origin = inputs["settings"], pyproj.Geod(ellps="WGS84"), (site["longitude"], site["latitude"])
    east, north = current + settings["windage"] * components(*wind, coming_from=True)
    slick = Slick(mass_t, inputs["oil"]["density_kg_m3"], *wind, (east, north))
    bearings, _, metres = np.array([earth.inv(*origin, lon, lat) for lat, lon, _ in inputs["points"]]).T
    places_m, radii_m = components(metres, bearings, coming_from=False), [each[2] for each in inputs["points"]]
    outlines = []
    for hour in slick_hours(settings["hours"]):
        x, y = slick.outline_m(hour).T
        lon, lat = np.tile(origin, (len(x), 1)).T
        lon, lat, _ = earth.fwd(lon, lat, np.degrees(np.arctan2(x, y)), np.hypot(x, y))
        outlines.append(np.column_stack([origin[0] + (lon - origin[0] + 180) % 360 - 180, lat]))
    return slick.arrival_h(places_m, radii_m, settings["hours"]), outlines
