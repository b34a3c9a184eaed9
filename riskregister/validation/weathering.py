"""Single processes against their equations, and an oil's estimated curve against a laboratory."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.integrate import quad, solve_ivp

from riskcalc.drift import response, subsea, weathering
from riskcalc.oils import Assay, characterise
from riskregister.validation.check import Check


def processes() -> Iterator[Check]:
    radius_m = 1.21 * (175 / 1025 * 9.81 * 100**2 * 3600**1.5 / 1.4e-6**0.5) ** (1 / 6)
    film_m = weathering.oil_film_m(weathering.spreading_m_root_s(100, 850), 3600.0, 1.0)
    by_hand_m = 100 / (math.pi * radius_m**2)
    yield Check("Film of 100 m³ after 1 h (mm)", "Fay's radius by hand", 1000 * by_hand_m, 1000 * film_m, share=1e-4)

    solved = solve_ivp(lambda _, y: 2e-6 * 81 * (1 - y / 0.7), (0, 5000), [0.1], rtol=1e-8).y[0, -1]
    ours = weathering.water_uptake(0.1, 0.7, 8.0, 5000.0)
    yield Check("Water fraction after 5,000 s at 8 m/s", "Mackay's equation, solved by SciPy", solved, ours, share=1e-4)

    dissipation = 0.0034 * 1025 * 9.81 * (2.46 / math.sqrt(2)) ** 2
    flux = 4450 * 100**-0.4 * dissipation**0.57 * 0.032 * 5 / 7.3 * quad(lambda d: d**0.7, 0, 70e-6, epsabs=0)[0]
    ours = weathering.dispersion_kg_m2_s(weathering.wave_forcing(10.0), 100.0)
    source = "Delvigne and Sweeney's flux with our assumed C, integrated by SciPy"
    yield Check("Dispersion at 10 m/s and 100 cSt (kg/m²/s)", source, flux, ours, share=1e-4)

    ours = 1000 * subsea.median_droplet_m(0.03, 0.1, 850.0, 10.0, 0.03)
    yield Check(
        "Median droplet of a subsea jet (mm)", "The formula of Li and others (2017) by hand", 2.335, ours, share=2e-3
    )
    ours = response.solar_elevation_deg(np.datetime64("2021-06-21T12:02", "s").astype(float), 58.0, 0.0)
    yield Check("Height of the sun at 58° N at midsummer noon (°)", "90° − 58° + 23.44°", 55.44, ours, 0.05)

    oil = characterise(Assay("Statfjord A", 827.4, 43, 13, kind="crude"))
    boiled = sum(
        share for kelvin, share in zip(oil.boiling_points_k, oil.mass_fractions, strict=True) if kelvin < 423.15
    )
    what = "Statfjord A boiled off at 150 °C (%), estimated from its density"
    yield Check(what, "Measured by SINTEF, ADIOS record NO00085", 22.3, 100 * boiled, 5)
