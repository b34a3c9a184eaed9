"""What a study gives each of its scenarios' runs: read once, whatever the number of scenarios."""

import math
from collections.abc import Iterator
from datetime import date
from functools import cached_property

from core.errors import InputError
from riskcalc import starts
from riskcalc.drift.inputs import Environment, Settings, Spill
from riskcalc.metocean import Box, Coverage
from riskcalc.metocean.coverage import moment
from simulation._oil import drift_oil
from simulation._types import DriftOil
from simulation.coastal import points
from simulation.coastal.models import CoastalPoint
from simulation.metocean import selectors as metocean
from simulation.metocean.models import MetoceanDataset
from simulation.response import selectors as response
from simulation.response._types import (
    PlanSpec,
)
from simulation.response.models import Plan
from simulation.studies import runs
from simulation.studies._types import (
    DriftInputs,
    DriftSettings,
    SpillInputs,
    StartDates,
    StudyInputs,
    StudyPoints,
)
from simulation.studies.models import Study
from spills.scenarios.models import Release, Scenario

MAX_RUN_WORK = 2e9  # Particle-steps: a few minutes, in which a run cannot be cancelled.
MAX_SCENARIO_WORK = 5e11
UNEVEN_SEASONS = 0.05  # A period that misses whole years by this share of its length favours some seasons.
# What stands in for a property that is left empty: its words, value and unit.
ASSUMED = {
    "sea_temperature_c": ("a sea temperature", Environment.sea_temperature_c, "°C"),
    "suspended_solids_mg_l": ("suspended solids", Environment.suspended_solids_mg_l, "mg/l"),
    "outlet_diameter_m": ("a subsea outlet", Spill.outlet_diameter_m, "m"),
}


class Uncovered(InputError):
    """The wind or the current lacks a place or a period that the study needs."""

    def __init__(self, variable: str, message: str) -> None:
        super().__init__(message)
        self.variable = variable


def _midnight_s(day: date) -> int:
    return (day - date(1970, 1, 1)).days * starts.DAY_S


class Setup:
    """With ``plan``, the runs with response use that one in place of the plan in force."""

    def __init__(self, study: Study, plan: Plan | None = None) -> None:
        self.study, self.site, self._plan = study, study.installation, plan
        self._oils: dict[int, DriftOil] = {}
        self._tiers: dict[int | None, PlanSpec | None] = {}
        self._covered_h = -1.0

    @property
    def datasets(self) -> dict[str, MetoceanDataset]:
        return {"wind": self.study.wind} | ({"current": self.study.current} if self.study.current else {})

    @property
    def generated_weather(self) -> bool:
        return any(dataset.generated for dataset in self.datasets.values())

    def data_notices(self) -> list[str]:
        """What is doubtful about the wind and the current. Generated weather has a notice of its own."""
        observed = [(variable, each) for variable, each in self.datasets.items() if each.kind == each.Kind.FILES]
        sources = (metocean.sources(dataset).get(variable) for variable, dataset in observed)
        return [notice for source in sources if source for notice in source.notices]

    @property
    def starts(self) -> StartDates:
        end_s = _midnight_s(self.study.period_end) + starts.DAY_S
        return {"first_s": _midnight_s(self.study.period_start), "end_s": end_s, "count": self.study.starts}

    def hours(self, duration_h: float) -> float:
        return duration_h + 24 * self.study.reference_days

    @cached_property
    def _coverage(self) -> dict[str, Coverage]:
        found = {}
        for variable, dataset in self.datasets.items():
            try:
                found[variable] = metocean.coverage(dataset, variable)
            except InputError as error:
                raise Uncovered(variable, str(error)) from error
            if clause := found[variable].lacks_place(self.site.latitude, self.site.longitude):
                raise Uncovered(variable, f"The {variable} of {dataset} {clause}.")
        return found

    def require_coverage(self, hours: float) -> None:
        """For runs of this length, from every start date."""
        if hours <= self._covered_h:
            return
        periods = [(start_s, start_s + 3600 * hours) for start_s in starts.start_times(**self.starts).tolist()]
        for variable, coverage in self._coverage.items():
            if clause := coverage.lacks_periods(periods):
                message = f"The {variable} of {self.datasets[variable]} {clause}. A run lasts {hours / 24:.3g} days"
                raise Uncovered(variable, f"{message}{_advice(coverage, hours)}.")
        self._covered_h = hours

    @cached_property
    def points(self) -> list[CoastalPoint]:
        """Only those in the domain, so that a point elsewhere reruns nothing."""
        site = self.site
        return points.within([Box.around(site.latitude, site.longitude, self.study.domain_km)], site.operator_id)

    @cached_property
    def _shared(self) -> StudyInputs:
        study, site = self.study, self.site
        box = Box.around(site.latitude, site.longitude, study.domain_km)
        near: StudyPoints = {"points": points.circles(self.points)} if self.points else {}
        return {
            **near,
            "seed": study.seed,
            "starts": self.starts,
            "wind": metocean.forcing_spec(study.wind, "wind"),
            "current": metocean.forcing_spec(study.current, "current") if study.current else None,
            "terrain": metocean.terrain_spec(
                box, coastline=study.coastline, depth_grid=study.depth_grid, depth_m=site.water_depth_m or None
            ),
            "cells_across": math.ceil(2 * study.domain_km / study.map_cell_km),
            "sea": {
                "sea_temperature_c": self._given("sea_temperature_c"),
                "suspended_solids_mg_l": self._given("suspended_solids_mg_l"),
                "water_depth_m": site.water_depth_m or Environment.water_depth_m,
            },
        }

    def _given(self, name: str) -> float:
        value: float | None = getattr(self.study, name)
        return ASSUMED[name][1] if value is None else value

    def _oil(self, scenario: Scenario) -> DriftOil:
        if scenario.oil_id not in self._oils:
            self._oils[scenario.oil_id] = drift_oil(scenario.oil)
        return self._oils[scenario.oil_id]

    @cached_property
    def plan(self) -> Plan | None:
        return self._plan or response.plan_in_force(self.site)

    def _tier(self, tier: int | None) -> PlanSpec | None:
        if tier not in self._tiers:
            self._tiers[tier] = response.plan_spec(self.site, tier, self.plan)
        return self._tiers[tier]

    def spill(self, scenario: Scenario) -> SpillInputs:
        found: SpillInputs = {
            "latitude": self.site.latitude,
            "longitude": self.site.longitude,
            "mass_t": scenario.released_t,
            "duration_h": scenario.duration_h,
            "temperature_c": scenario.temperature_c,
        }
        if scenario.release == Release.TOPSIDE:
            return found
        if not self.site.water_depth_m:
            raise InputError(f"A subsea release needs the water depth of {self.site}. Enter it on the installation.")
        return {**found, "depth_m": self.site.water_depth_m, "outlet_diameter_m": self._given("outlet_diameter_m")}

    def settings(self, scenario: Scenario) -> DriftSettings:
        study = self.study
        return {
            "hours": self.hours(scenario.duration_h),
            "particles": study.particles,
            "step_s": 60 * study.step_minutes,
            "windage": study.windage,
            "diffusivity_m2_s": study.diffusivity_m2_s,
        }

    def require_size(self, scenario: Scenario) -> None:
        work = runs.work({"settings": self.settings(scenario), "spill": {"duration_h": scenario.duration_h}})
        for what, amount, most in (
            ("One run", work, MAX_RUN_WORK),
            ("All runs", work * self.study.starts, MAX_SCENARIO_WORK),
        ):
            if amount > most:
                raise InputError(
                    f"{what} of {scenario} would take {amount:.1e} particle-steps, and the limit is {most:.0e}. "
                    "Take fewer particles or start dates, or a longer step."
                )

    def inputs(self, scenario: Scenario, *, with_response: bool) -> DriftInputs:
        """All that the runs depend on, and no frequency, category or description."""
        used = {name: getattr(self.study, name) for name in ("wind", "current", "coastline", "depth_grid")}
        metocean.require_usable(self.site.operator_id, **used)
        spill, settings = self.spill(scenario), self.settings(scenario)
        Settings(**settings)  # Refuses a release that lasts too long.
        self.require_size(scenario)
        self.require_coverage(settings["hours"])
        return {
            **self._shared,
            "spill": spill,
            "settings": settings,
            "oil": {**self._oil(scenario), "assumed": []},
            "plan": self._tier(scenario.tier) if with_response else None,
        }

    @cached_property
    def _assuming_tiers(self) -> set[int]:
        return {each.tier for each in response.resources(self.plan) if each.resource.assumed} if self.plan else set()

    def assumed(self, scenario: Scenario, *, with_response: bool) -> Iterator[str]:
        study = self.study
        for name, (words, value, unit) in ASSUMED.items():
            if getattr(study, name) is None and (name != "outlet_diameter_m" or scenario.release == Release.SUBSEA):
                yield f"{words} of {value:g} {unit}"
        for variable, dataset in self.datasets.items():
            if dataset.kind == MetoceanDataset.Kind.CONSTANT:
                yield f"a constant {variable}"
        years = (self.starts["end_s"] - self.starts["first_s"]) / starts.YEAR_S
        if abs(years - round(years)) > UNEVEN_SEASONS * years:
            yield f"that the weather of {study.period_start} to {study.period_end} stands for all seasons alike"
        if not study.current:
            yield "no current"
        if not study.depth_grid:
            yield f"a depth of {self.site.water_depth_m or Environment.water_depth_m:g} m everywhere"
        if self._oil(scenario)["assumed"]:
            yield f"some properties of {scenario.oil}"
        if with_response and scenario.tier in self._assuming_tiers:
            yield "what the response plan leaves open"


def _advice(coverage: Coverage, hours: float) -> str:
    """The longest period of start dates that the data allow."""
    first_s, last_s = max(coverage.periods or [(0, 0)], key=lambda period: period[1] - period[0])
    first, last = moment(first_s + starts.DAY_S - 1).date(), moment(last_s - 3600 * hours - starts.DAY_S).date()
    return f", so the period can be {first} to {last}" if first <= last else ", and the data are too short for that"
