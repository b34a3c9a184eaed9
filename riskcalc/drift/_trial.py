"""A run's own refusals, without the run."""

import numpy as np

from riskcalc.drift.inputs import Environment, Settings, Spill
from riskcalc.drift.simulation import _output_times_s
from riskcalc.drift.state import FRAME
from riskcalc.metocean.fields import Terrain
from riskcalc.oils.oil import Oil


def require_afloat(spill: Spill, terrain: Terrain) -> None:
    from riskcalc.drift import preparation

    preparation._terrain(terrain, np.zeros(1, FRAME)[0], spill)


def require_possible(oil: Oil, environment: Environment, settings: Settings) -> None:
    from riskcalc.drift import preparation

    _output_times_s(settings, keep_particles=False)
    preparation._density_kg_m3(oil, environment)
