"""Whole runs of the drift model, against closed forms and OpenOil."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from pyproj import Geod

from riskcalc.drift import COMPARTMENTS, Environment, Settings, Spill, simulate
from riskcalc.drift.outputs import Run
from riskcalc.drift.response_plan import Resource, ResponsePlan
from riskcalc.metocean.fields import Field, Terrain
from riskcalc.metocean.shores import SHORE_TYPES
from riskcalc.oils import BUILT_IN, Oil
from riskregister.validation import published as p
from riskregister.validation.check import Check, Known, worst

CRUDE, CALM = BUILT_IN["Statfjord C"], Field.constant(0, 0)
AT_EQUATOR = Spill(0, 0, 0, 100)
EAST_M, NORTH_M = 111_319.49, 110_574.27  # In a degree at the equator.
INERT: dict[str, Any] = dict.fromkeys(
    ("evaporation", "emulsification", "entrainment", "sedimentation", "degradation"), False
)
AS_THE_PEER: dict[str, Any] = {"windage": 0.03, "diffusivity_m2_s": 0, "particles": 100}
PEER = "OpenOil, OpenDrift 1.14.13"
_LUMPED = "The peer lumps the light ends and loses them within hours. We keep to the measured distillation curve."
_SLOWER = "In a cold calm ours is over a third lower at first, and near the peer's by 24 h. The cause was not isolated."
SLOW_STARTS = {
    "Statfjord C": Known(27.5, _LUMPED, 0.01),
    "Marine diesel": Known(6.9, _SLOWER, 0.02),
    "IFO 380": Known(0.8, _SLOWER, 0.07),
}
TRACKS = {"wind_current": "wind across current", "north_sea_lat": "61° N", "arctic": "75° N", "dateline": "date line"}


def _run(sea: Environment, settings: Settings, spill: Spill = AT_EQUATOR, oil: Oil = CRUDE, **more: Any) -> Run:
    return simulate(spill, oil, sea, settings, seed=1, **more)


def closed_forms() -> Iterator[Check]:
    run = _run(Environment(Field.constant(10, 0), Field.constant(0.2, 0)), Settings(120))
    source = "(0.2 m/s + 3.5 % of 10 m/s) × 120 h"
    yield Check("Distance drifted (km)", source, 0.55 * 120 * 3.6, run.longitude[-1] * EAST_M / 1000, 0.01)

    nodes = np.linspace(-0.2, 0.2, 5)
    east, north = np.meshgrid(nodes * EAST_M, nodes * NORTH_M)
    turning = np.stack([-north, east], -1)[None] * 2 * np.pi / 86_400
    eddy = Field(-0.2, -0.2, 0.1, 0.1, 0, 1, turning.astype(np.float32))
    run = _run(Environment(CALM, eddy), Settings(24, particles=1, diffusivity_m2_s=0), Spill(0, 0.05, 0, 1))
    miss = 100 * math.hypot(run.longitude[-1] - 0.05, run.latitude[-1]) / (2 * math.pi * 0.05)
    yield Check("Miss after one turn of an eddy (% of the path)", "Solid-body rotation", 0, miss, 0.2)

    cloud = _run(Environment(CALM, CALM), Settings(12, particles=20_000, **INERT), keep_particles=True).particles
    variance_km2 = float(np.var(cloud.longitude[-1] * EAST_M / 1000)) if cloud else math.nan
    yield Check(
        "Variance of the cloud after 12 h (km²)",
        "2 D t, with D = 7 m²/s",
        14 * 12 * 3600 / 1e6,
        variance_km2,
        share=0.04,
    )

    land = np.zeros((200, 200), np.uint8)
    land[:, 110] = SHORE_TYPES["sand"]
    coast = Terrain(-1, -1, 0.01, 0.01, land, 50.0)
    run = _run(Environment(CALM, Field.constant(1, 0), coast), Settings(6, diffusivity_m2_s=0))
    yield Check(
        "Hours to a coast 11.1 km away at 1 m/s",
        "Distance over speed",
        0.1 * EAST_M / 3600,
        run.first_stranding_h or math.nan,
        0.01,
    )
    run = _run(Environment(Field.constant(12, 0), CALM, coast), Settings(72), Spill(0, 0, 0, 100, 12, 50))
    booked_t = sum(run.budget_t[name][-1] for name in COMPARTMENTS)
    yield Check(
        "Sum of the compartments after a subsea release that strands (t)", "Conservation of mass", 100, booked_t, 1e-6
    )

    skimmer = Resource("Skimmer", "mechanical", 2, load_m3=50, oil_content=0.15, turnaround_h=100, daylight_only=False)
    sprayer = Resource("Sprayer", "vessel_dispersant", 0.75, stock_m3=5, daylight_only=False)
    breeze, flowing = Environment(Field.constant(4, 0), CALM), Spill(0, 0, 0, 2000, 12)
    run, t_per_m3 = (
        _run(breeze, Settings(24), flowing, plan=ResponsePlan((skimmer, sprayer))),
        CRUDE.density_kg_m3 / 1000,
    )
    recovered_t, dispersed_t = (float(each["oil_t"]) for each in run.response)
    yield Check("Oil recovered into one tank (t)", "50 m³ × 15 % oil", 50 * 0.15 * t_per_m3, recovered_t, share=0.01)
    yield Check("Oil dispersed by one stock (t)", "5 m³ × 20 × 70 %", 5 * 20 * 0.7 * t_per_m3, dispersed_t, share=0.01)


def _evaporated(oil: Oil, wind_m_s: float, sea_c: float) -> list[float]:
    """Per cent after 6 and 24 h, with the peer's film of 1 mm and no entrainment."""
    sea = Environment(Field.constant(wind_m_s, 0), CALM, sea_temperature_c=sea_c)
    run = _run(sea, Settings(24, spreading=False, entrainment=False, **AS_THE_PEER), oil=oil)
    return [float(run.budget_t["evaporated"][hour]) for hour in (6, 24)]


def against_openoil() -> Iterator[Check]:
    for name, track in p.OPENOIL_TRACKS.items():
        sea = Environment(Field.constant(*track.wind), Field.constant(*track.current))
        run = _run(sea, Settings(120, **AS_THE_PEER), Spill(*track.start, 0, 100))
        *_, miss_m = Geod(ellps="WGS84").inv(run.longitude[-1], run.latitude[-1], *track.end[::-1])
        what = f"Miss (km) after 120 h and {track.km:.0f} km: {TRACKS.get(name, name.replace('_', ' '))}"
        yield Check(what, PEER, 0, miss_m / 1000, round(p.OPENOIL_TRACK_TOLERANCE * track.km, 2))

    lumped = replace(CRUDE, boiling_points_k=p.OPENOIL_COMPONENTS[0], mass_fractions=p.OPENOIL_COMPONENTS[1])
    on_its_components = {}
    for (name, wind, sea_c), shares in p.OPENOIL_EVAPORATED.items():
        for hour, share, ours in zip((6, 24), shares, _evaporated(BUILT_IN[name], wind, sea_c), strict=True):
            known = SLOW_STARTS[name] if (wind, hour) == (2, 6) else None
            within = round(100 * min(p.OPENOIL_EVAPORATION_TOLERANCE, share / 4), 1)
            what = f"Evaporated (%): {name}, {wind} m/s, {sea_c} °C, {hour} h"
            yield Check(what, PEER, round(100 * share, 1), ours, within, known=known)
        if name == CRUDE.name:
            for hour, share, ours in zip((6, 24), shares, _evaporated(lumped, wind, sea_c), strict=True):
                on_its_components[f"{wind} m/s, {hour} h"] = (round(100 * share, 1), ours)
    yield worst("Evaporated (%): Statfjord C in the peer's own components", PEER, on_its_components, 1)
