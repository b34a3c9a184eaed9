"""The public API: what an analyst needs from each method. docs/riskcalc.md is generated from it."""

from typing import NamedTuple


class Topic(NamedTuple):
    title: str
    page: str  # The method's, under docs/.
    names: dict[str, tuple[str, ...]]  # By module of riskcalc. The first module's docstring holds the example.


TOPICS = (
    Topic(
        "Risk indexes",
        "methods/risk-indexes.md",
        {"indexes": ("Spill", "released_mass_t", "expected_mass", "ExpectedMass", "risk_curve", "RiskCurve")},
    ),
    Topic("Criteria", "methods/criteria.md", {"criteria": ("band", "LimitLine", "frequency_index", "severity_index")}),
    Topic("Costs", "methods/costs.md", {"costs": ("CostFunction", "expected_cost")}),
    Topic("Control options", "methods/controls.md", {"options": ("Appraisal", "annualised", "ranked")}),
    Topic(
        "Barriers",
        "methods/barriers.md",
        {"reliability": ("posterior", "generic_prior", "Beta", "series", "parallel", "k_out_of_n", "sil")},
    ),
    Topic("Leaks", "methods/barriers.md", {"leaks": ("frequency", "Gamma")}),
    Topic(
        "Bayesian networks",
        "methods/networks.md",
        {"networks": ("Node", "Network", "Evidence", "marginals", "read", "write")},
    ),
    Topic("Accident rates", "methods/accident-history.md", {"rates": ("poisson_rate", "binomial_share", "Estimate")}),
    Topic(
        "Ship accidents and spills",
        "methods/sea-area-risk.md",
        {
            "shipping.model": ("assess", "Outcome"),
            "shipping.causes.hazards": ("Situation",),
            "shipping.parameters": ("Parameters",),
            "shipping.sites.transfers": ("TransferSite",),
            "shipping.outflow.spills": ("Sources",),
        },
    ),
    Topic("Oils", "methods/oils.md", {"oils": ("Assay", "characterise", "Oil")}),
    Topic("Wind, current and coast", "metocean.md", {"metocean": ("Field", "Box", "open_netcdf", "terrain")}),
    Topic("Drift and fate", "methods/drift.md", {"drift": ("simulate", "Spill", "Environment", "Settings", "Run")}),
    Topic("Coastal risk", "methods/coastal-risk.md", {"coastal": ("scenario_frequency", "cumulative")}),
)
