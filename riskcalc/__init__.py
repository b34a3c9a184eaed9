"""The mathematics of the register. Arrays and frozen dataclasses go in and come out; no Django, no database.

    >>> from riskcalc.indexes import Spill, expected_mass, risk_curve
    >>> leak = Spill(frequency_per_year=0.01, masses_t=[10, 30, 30, 50])  # One mass for each drift run.
    >>> round(expected_mass([leak]).t_per_year, 6), round(risk_curve([leak]).at(30), 6)
    (0.3, 0.0075)

Import from the modules; this package itself loads nothing. docs/riskcalc.md lists the whole public API, and ``help``
explains each of its names. Other names that a release has had keep working, but they are not the way in.

==================  ==========================================================================================
``indexes``         F(m) and EXm, with intervals: ``Spill``, ``risk_curve``, ``expected_mass``
``criteria``        Limit lines and IMO's risk matrix: ``LimitLine``, ``frequency_index``
``costs``           The expected cost of spills: ``CostFunction``, ``expected_cost``
``options``         Cost and benefit of controls: ``Appraisal``, ``ranked``
``reliability``     PFDs from tests, and systems: ``posterior``, ``series``, ``parallel``, ``k_out_of_n``
``leaks``           Leak frequencies from counts: ``frequency``
``networks``        Exact Bayesian networks and their files: ``Network``, ``Node``, ``marginals``, ``read``
``rates``           Accident rates with exact intervals: ``poisson_rate``, ``binomial_share``
``shipping.model``  Collisions, groundings, fires and transfers after BRISK II: ``assess``
``oils``            Oils, built in or from assays: ``Assay``, ``characterise``
``metocean``        Wind, current and coast: ``Field``, ``terrain``
``drift``           Drift and fate, a screening model: ``Spill``, ``Environment``, ``Settings``, ``simulate``
``coastal``         How often oil comes to a point: ``scenario_frequency``, ``cumulative``
==================  ==========================================================================================

A quantity's name ends in its unit, as in ``mass_t`` and ``speed_m_s``. Frequencies are per year, and positions are
degrees on WGS 84. Impossible input raises a ``ValueError`` that names the cause.

``riskregister.notebook.table`` gives a register's tables as DataFrames, and ``riskregister validate`` holds these
functions against published values.
"""

import riskregister_compat  # noqa: F401 (keeps released import paths working)
