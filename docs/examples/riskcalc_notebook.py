# %% [markdown]
# # The risk of an installation, with `riskcalc` alone
#
# `riskcalc` needs no database and no server. Run this file as a script, or cell by cell in an editor that knows `# %%`.
# docs/riskcalc.md is the reference.
#
# Prudence is the fictitious FPSO of Bonvicini, Martina and Cozzani (2026), J. Mar. Sci. Eng. 14, 207. Its scenarios
# are their Table 1 (CC BY 4.0), which comes with the demo.

# %%
from importlib.resources import files

import pandas as pd

from riskcalc.indexes import Spill, expected_mass, released_mass_t, risk_curve

scenarios = pd.read_csv(files("riskregister") / "demo/cases/prudence-scenarios.csv", index_col="code")
scenarios["mass_t"] = list(map(released_mass_t, scenarios["rate_t_per_day"], scenarios["duration_h"]))
scenarios["spill"] = list(map(Spill.certain, scenarios["frequency_per_year"], scenarios["mass_t"]))

# %% [markdown]
# ## The expected released mass, and where it comes from

# %%
expected_t_per_year = expected_mass(list(scenarios["spill"])).t_per_year
by_category = {name: expected_mass(list(group)).t_per_year for name, group in scenarios.groupby("category")["spill"]}

print(f"EXm: {expected_t_per_year:.3f} t a year")
share = {name: part / expected_t_per_year for name, part in by_category.items()}
for name, part in share.items():
    print(f"{part:7.1%}  {name}")

# %% [markdown]
# ## F(m): how often a given mass or more is released

# %%
curve = risk_curve(list(scenarios["spill"]))
for mass_t in (1, 1_000, 100_000):
    print(f"{mass_t:>7,} t or more: {curve.at(mass_t):.3e} a year")

# %% [markdown]
# ## From simulated runs
#
# A drift study gives one mass for each start date. These four are made up: the paper does not print its own.
# Each run weighs a quarter of the scenario's frequency, and the interval is the error from having so few.

# %%
stranded = Spill(scenarios.loc["S10", "frequency_per_year"], masses_t=[0, 20, 60, 120])
ashore = expected_mass([stranded])
print(f"Ashore: {ashore.t_per_year:.4f} t a year, from {ashore.low_t_per_year:.4f} to {ashore.high_t_per_year:.4f}")
print(f"50 t or more ashore: {risk_curve([stranded]).at(50):.2e} a year")
