"""Values from papers, peers and derivations by hand. The validation and the tests share them; none is from our code."""

from typing import NamedTuple

# Bonvicini, Martina and Cozzani (2026): sums over Table 1.
PRUDENCE_SPILLS_PER_YEAR = 1.7036e-2
PRUDENCE_T_PER_YEAR = 14.519
PRUDENCE_BLOWOUT_SHARE = 0.676
PRUDENCE_1000_T_PER_YEAR = 1.141e-3
PRUDENCE_RUN_OF_S10_PER_YEAR = 3.96e-6

# Psaraftis (2008), section 2.
USD_PER_T = {100: 8236, 1000: 3942, 10_000: 1887}
PRUDENCE_USD_PER_YEAR = 28_896  # His function, summed over Prudence's scenarios.
FREQUENCY_INDEX = {10: 7, 0.1: 5, 1e-3: 3, 1e-5: 1}

# Bubbico and others (2020). Table 2 is for 2010 to 2016.
GOLIAT_YEARS = range(2010, 2017)
GOLIAT_TABLE_1 = {2010: (0.720, 0.246, 0.0339), 2011: (0.721, 0.247, 0.0324)}
GOLIAT_TABLE_2 = {
    "Leak detection, small leak": (1.44e-2, 1.44e-2, 1.44e-2, 1.64e-2, 1.64e-2, 1.64e-2, 1.84e-2),
    "Leak detection, medium leak": (4.48e-3, 4.48e-3, 4.48e-3, 4.51e-3, 4.51e-3, 4.51e-3, 4.55e-3),
    "Leak detection, large leak": (4.40e-3,) * 7,
    "Blowdown, small leak": (2.34e-2, 4.84e-2, 3.34e-2, 2.14e-2, 2.54e-2, 1.94e-2, 2.24e-2),
    "Blowdown, medium leak": (9.59e-2, 2.06e-1, 1.41e-1, 8.66e-2, 1.05e-1, 7.72e-2, 9.12e-2),
    "Blowdown, large leak": (1.79e-1, 3.67e-1, 2.59e-1, 1.62e-1, 1.96e-1, 1.45e-1, 1.71e-1),
    "Depressurisation, small leak": (1.50e-2, 1.40e-2, 1.50e-2, 2.00e-2, 1.70e-2, 2.30e-2, 1.80e-2),
    "Depressurisation, medium leak": (7.28e-2, 6.81e-2, 7.28e-2, 9.61e-2, 8.22e-2, 1.10e-1, 8.68e-2),
    "Depressurisation, large leak": (1.40e-1, 1.32e-1, 1.40e-1, 1.83e-1, 1.58e-1, 2.08e-1, 1.66e-1),
    "Deluge system": (7.69e-3, 1.87e-1, 6.69e-3, 3.22e-2, 1.57e-2, 1.37e-2, 8.19e-3),
    "Inflow shut-off valve": (2.25e-2, 3.25e-2, 2.10e-2, 1.70e-2, 1.25e-2, 1.30e-2, 2.00e-2),
}
# The paper adds the logic unit's 0.0044 where we multiply (up to 0.44 %), and rounds (up to 0.35 %).
GOLIAT_TOLERANCE = {name: 0.011 if "detection" in name else 0.008 for name in GOLIAT_TABLE_2}


def goliat_escalation(
    sizes: tuple[float, float, float] = GOLIAT_TABLE_1[2011],
    detector: float = 0.01,
    valve: float = 0.044,
    deluge: float = 0.187,
    psv: float = 0.014,
    shut_off: float = 0.0325,
) -> float:
    """By default for 2011. A harmful fire, and then no passive protection, no relief, and no active barrier."""
    total = 0.0
    for share, n, k, gas, liquid in zip(
        sizes, (1, 5, 10), (1, 2, 3), (0.01, 0.05, 0.2), (0.01, 0.02, 0.05), strict=True
    ):
        fire = 0.7 * gas * (0.5 + 0.2) + 0.3 * liquid
        detected = 0.9956 * (1 - detector**k)
        active = 1 - detected + detected * (1 - 0.9956 * (1 - valve) ** n) * deluge * shut_off
        total += share / sum(sizes) * fire * 0.01 * (1 - (1 - psv) ** n) * active
    return total


# The Asia network of Lauritzen and Spiegelhalter (1988), as pyAgrum 3.3.1 solves it.
ASIA_DYSP, ASIA_XRAY, ASIA_LUNG_GIVEN_BOTH = 0.4359706, 0.11029004, 0.6212528

# Soussi and others (2020).
GIBRALTAR_TABLE_6 = {261: 0.692, 72: 0.191, 44: 0.117}  # By the number of spills.
GIBRALTAR_TABLE_8 = {0.21: 3.14e-7, 0.005: 7.47e-9, 0.032: 4.78e-8, 0.015: 2.24e-8, 0.02: 2.99e-8, 0.0125: 1.86e-8}
GIBRALTAR_TABLE_9 = {  # By tonnes: Q and R in metres after 1, 5 and 9 hours at 14 m/s.
    70: ([625.72, 935.67, 1083.78], [2354.85, 6717.37, 10068.61]),
    700: ([1346.36, 2013.28, 2331.97], [3075.49, 7794.98, 11316.80]),
    7000: ([2900.03, 4336.56, 5023.01], [4629.16, 10118.26, 14007.84]),
}
GIBRALTAR_DENSITY_KG_M3 = 876.5  # The relative density difference times barrels per tonne is then 1.04.
TANGIER_HOURS = {1.5: (12, 10.1), 14: (4.5, 5.4), 24: (2.5, 3.8)}  # By wind: Table 10, and from its equations.

# BRISK II, deliverable 2.5 (2026). By hand from Appendix A, for 100 ships a year in each flow on a leg of 1,000 m.
HEAD_ON_MEETINGS, OVERTAKINGS = 0.12675, 0.031688
FIRES_PER_MILE, GROUNDINGS_PER_MILE, BALTIC_MILES_PER_YEAR = 1.18e-7, 2.41e-7, 48.5e6
# Its tables, by operations a year: spills in 10,000 years, by size class.
BRISK_D6_D7 = {
    20: ([56, 54.6, 28, 1.4], [1.45, 0.46, 0.18, 0.11]),
    63: ([176.4, 172, 88.2, 4.4], [4.57, 1.46, 0.55, 0.35]),
    11: ([30.8, 30, 15.4, 0.8], [0.80, 0.25, 0.10, 0.06]),
    12: ([33.6, 32.8, 16.8, 0.8], [0.87, 0.28, 0.11, 0.07]),
    106: ([296.8, 289.4, 148.4, 7.4], [7.70, 2.45, 0.93, 0.58]),
}
BRISK_D8 = {63: 0.3452, 11: 0.0603, 12: 0.0658}  # The share of the time.
BRISK_D9 = {
    5: [13, 1, 0, 0],
    2827: [7069, 795, 80, 8],
    3: [8, 1, 0, 0],
    4: [10, 1, 0, 0],
    14: [35, 4, 0, 0],  # "Other area", to which Table 5-1 gives 22 operations.
    2857: [7145, 804, 80, 8],
}
BRISK_D10 = {  # With each row's total.
    2827: ([26.5, 28.0, 3.1, 1.5, 0.1], 59.2),
    **dict.fromkeys((3, 4, 5), ([0.0] * 5, 0.1)),
    2843: ([26.7, 28.2, 3.1, 1.5, 0.1], 59.5),  # The table leaves out "Other".
}


class Track(NamedTuple):
    """Positions are latitude and longitude, and vectors east and north in m/s."""

    start: tuple[float, float]
    wind: tuple[float, float]
    current: tuple[float, float]
    end: tuple[float, float]  # After 120 h.
    km: float


# OpenOil of OpenDrift 1.14.13: 100 m3 at once, 900 s steps, 3 % windage, no Stokes drift or diffusion.
OPENOIL_TRACKS = {
    "current_only": Track((50, -25), (0, 0), (0.2, 0), (49.99999, -23.79491), 86.399),
    "wind_only": Track((50, -25), (0, 10), (0, 0), (51.16505, -25), 129.6),
    "wind_current": Track((50, -25), (10, 0), (0, 0.2), (50.7767, -23.17755), 155.756),
    "north_sea_lat": Track((61, 2), (-5, 8), (0.1, 0.15), (62.51181, 1.59087), 169.857),
    "arctic": Track((75, 5), (10, 5), (0.2, -0.1), (75.19338, 12.52085), 216.926),
    "dateline": Track((-45, 179.5), (10, 0), (0.2, 0.1), (-44.61123, -177.76973), 220.267),
}
OPENOIL_TRACK_TOLERANCE, OPENOIL_EVAPORATION_TOLERANCE = 0.002, 0.08  # Of the distance, and of the mass.
OPENOIL_EVAPORATED = {  # By oil, wind in m/s and sea temperature in °C: the share after 6 and 24 h.
    ("Statfjord C", 2, 8): (0.35945, 0.37120),
    ("Statfjord C", 5, 15): (0.37087, 0.39890),
    ("Marine diesel", 2, 8): (0.10738, 0.12529),
    ("Marine diesel", 5, 15): (0.12535, 0.18099),
    ("IFO 380", 2, 8): (0.01312, 0.01939),
    ("IFO 380", 5, 15): (0.01938, 0.04051),
}
# Boiling points in K and mass fractions, as it splits Statfjord C, with all above 334 °C joined.
OPENOIL_COMPONENTS = (288, 331.5, 418, 523, 606.5, 800), (0.032, 0.070, 0.258, 0.155, 0.154, 0.331)
