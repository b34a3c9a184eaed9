"""Risk indexes, costs, controls and criteria."""

import math
from collections.abc import Iterator

import numpy as np

from riskcalc import attribution, costs, criteria, indexes, options
from riskcalc.indexes import Spill
from riskregister.validation import published as p
from riskregister.validation.check import Check, Known, case_rows, worst

TABLE_1 = "Bonvicini and others (2026), summed from Table 1"
PSARAFTIS = "Psaraftis (2008), section 2"


def _prudence() -> Iterator[tuple[dict[str, str], float, float]]:
    for row in case_rows("prudence-scenarios.csv"):
        mass_t = indexes.released_mass_t(float(row["rate_t_per_day"]), float(row["duration_h"]))
        yield row, float(row["frequency_per_year"]), mass_t


def risk_indexes() -> Iterator[Check]:
    spills = [(row, Spill.certain(frequency, mass_t)) for row, frequency, mass_t in _prudence()]
    everything = [spill for _, spill in spills]
    curve, total = indexes.risk_curve(everything), indexes.expected_mass(everything).t_per_year
    blowouts = indexes.expected_mass([spill for row, spill in spills if "blowouts" in row["category"]]).t_per_year
    yield Check("Prudence: spills a year", TABLE_1, p.PRUDENCE_SPILLS_PER_YEAR, curve.at(0), 5e-7)
    yield Check("Prudence: expected release (t/year)", TABLE_1, p.PRUDENCE_T_PER_YEAR, total, 5e-4)
    yield Check("Prudence: area under F(m) (t/year)", TABLE_1, p.PRUDENCE_T_PER_YEAR, curve.area_t_per_year(), 5e-4)
    yield Check("Prudence: blowouts' share", TABLE_1, p.PRUDENCE_BLOWOUT_SHARE, blowouts / total, 5e-4)
    yield Check("Prudence: 1,000 t or more, a year", TABLE_1, p.PRUDENCE_1000_T_PER_YEAR, curve.at(1000), 5e-7)

    frequency = next(frequency for row, frequency, _ in _prudence() if row["code"] == "S10")
    weight, equations = (
        Spill(frequency, np.ones(230)).run_frequency_per_year,
        "Bonvicini and others (2026), equations 2 and 3",
    )
    yield Check("Weight of one of S10's 230 runs, a year", equations, p.PRUDENCE_RUN_OF_S10_PER_YEAR, weight, 5e-9)
    misprint = Known(1 / 230, "The paper's value is a misprint for 1/230.")
    yield Check(
        "Probability of one start date",
        "Bonvicini and others (2026), text",
        0.002,
        weight / frequency,
        5e-4,
        known=misprint,
    )

    # The mean is 30 and the standard error √(800/12).
    high = indexes.expected_mass([Spill(1, [10, 30, 30, 50])]).high_t_per_year
    by_hand = 30 + 3.182446 * math.sqrt(800 / 12)
    yield Check(
        "Upper 95 % limit of EXm from four runs",
        "Student's t with 3 degrees of freedom",
        by_hand,
        high or math.nan,
        5e-4,
    )
    parts = attribution.split_product([attribution.step(0.01, 0.03), attribution.step(100, 200)])
    yield Check(
        "Frequency's part of a change in EXm", "Shapley value by hand: 0.02 × (100 + 200)/2", 3, parts[0, 0], 1e-9
    )


def decisions() -> Iterator[Check]:
    for mass_t, printed in p.USD_PER_T.items():
        ours = float(costs.DEFAULT.cost_usd(mass_t)) / mass_t
        yield Check(f"Cost of a spill of {mass_t:,} t (USD/t)", PSARAFTIS, printed, ours, 0.5)
    _, frequencies, masses_t = zip(*_prudence(), strict=True)
    expected_usd, source = costs.expected_cost(frequencies, masses_t), "That function, summed over Prudence's Table 1"
    yield Check("Prudence: expected cost (USD/year)", source, p.PRUDENCE_USD_PER_YEAR, expected_usd, 0.5)

    example = [options.Appraisal(2, 5), options.Appraisal(3, 6.5), options.Appraisal(4, 8)]
    what = "Best option of (cost, benefit) = (2, 5), (3, 6.5), (4, 8)"
    yield Check(what, "Psaraftis (2008), the example of ranking by difference", 3, options.ranked(example)[0] + 1)
    payment = options.annualised(1e6, 10, 0.05)
    present = sum(payment / 1.05**year for year in range(1, 11))
    yield Check(
        "Present value of the yearly cost of 1 million USD, 10 years at 5 %",
        "Sum of the discounted payments",
        1e6,
        present,
        0.5,
    )
    pairs = {f"{each:g} a year": (index, criteria.frequency_index(each)) for each, index in p.FREQUENCY_INDEX.items()}
    yield worst("IMO's frequency index", PSARAFTIS, pairs)
