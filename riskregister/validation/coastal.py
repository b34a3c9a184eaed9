"""The Strait of Gibraltar."""

from collections.abc import Iterator

from riskcalc.coastal import scenario_frequency, size_probabilities
from riskcalc.coastal_ellipse import Slick
from riskregister.validation import published as p
from riskregister.validation.check import Check, Known, worst

PAPER = "Soussi and others (2020)"
HOURS = (1, 5, 9)


def coastal_risk() -> Iterator[Check]:
    shares = size_probabilities(list(p.GIBRALTAR_TABLE_6))
    pairs = {
        f"{n} spills": (printed, ours) for (n, printed), ours in zip(p.GIBRALTAR_TABLE_6.items(), shares, strict=True)
    }
    yield worst("Gibraltar: probability of a size", f"{PAPER}, Table 6", pairs, 5e-4)
    pairs = {
        f"P(wind) = {wind}": (printed, scenario_frequency(7.83e-6, 1, shares[1], wind))
        for wind, printed in p.GIBRALTAR_TABLE_8.items()
    }
    yield worst("Gibraltar: a scenario's frequency a year", f"{PAPER}, Table 8", pairs, share=0.005)

    for axis, (name, share) in enumerate((("minor", 0.002), ("major", 0.03))):
        pairs = {}
        for mass_t, printed in p.GIBRALTAR_TABLE_9.items():
            ours_m = Slick(mass_t, p.GIBRALTAR_DENSITY_KG_M3, 14).axes_m(HOURS)[axis]
            pairs |= {f"{mass_t:,} t, {hour} h": (printed[axis][i], ours_m[i]) for i, hour in enumerate(HOURS)}
        yield worst(
            f"Slick's {name} axis (m), at an oil density fitted to the table", f"{PAPER}, Table 9", pairs, share=share
        )
    area = float(Slick(70, p.GIBRALTAR_DENSITY_KG_M3, 14).area_km2(1))
    known = Known(1.16, "The printed area contradicts equation 7 and the table's own axes.", 0.03)
    yield Check("Slick's area (km²), 70 t after 1 h", f"{PAPER}, Table 9", 0.41, area, 0.005, known=known)

    why = "The paper names no direction of wind or current. Ours drifts straight at the point."
    for wind, (printed_h, derived_h) in p.TANGIER_HOURS.items():
        slick = Slick(70, p.GIBRALTAR_DENSITY_KG_M3, wind, 270, (0.6 + 0.035 * wind, 0))
        hours = slick.arrival_h([[24_560, 0]], [0], 24)[0]
        what = f"Hours from site 1 to Tangier, 70 t at {wind} m/s"
        yield Check(what, f"{PAPER}, Table 10", printed_h, hours, 0.25, known=Known(derived_h, why, 0.015))
