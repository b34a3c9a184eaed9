"""The share of time in which each resource of the plan in force can work."""

from datetime import UTC, datetime, time, timedelta

import numpy as np
from django.db.models import Exists, OuterRef, QuerySet

import riskcalc.drift
import riskcalc.effectiveness
import riskcalc.metocean
from core.calculations import Calculation, register
from core.errors import InputError
from installations.models import Installation
from riskcalc import effectiveness
from riskcalc.effectiveness import HOUR_S, Array
from riskcalc.metocean.coverage import when
from simulation.metocean import selectors as metocean
from simulation.metocean._types import (
    ForcingSpec,
)
from simulation.metocean.models import MetoceanDataset, MetoceanFile
from simulation.metocean.stored import local_path
from simulation.response import selectors
from simulation.response._types import (
    EffectivenessInputs,
    EffectivenessOutput,
    ResourceInputs,
    ResourceShares,
)
from simulation.response.models import EFFECTIVENESS, PlanResource
from simulation.studies.models import Study

LIMITS = ("min_wind_m_s", "max_wind_m_s", "max_wave_m", "daylight_only")


def _resource_input(record: PlanResource) -> ResourceInputs:
    resource = record.resource
    return {
        "tier": record.tier,
        "name": record.name,
        "kind": record.kind,
        "limits": {
            "min_wind_m_s": resource.value("min_wind_m_s"),
            "max_wind_m_s": resource.value("max_wind_m_s"),
            "max_wave_m": resource.value("max_wave_m"),
            "daylight_only": resource.value("daylight_only"),
        },
        "assumed_limits": any(name in resource.assumed for name in LIMITS if resource.value(name)),
    }


def _period_s(study: Study) -> tuple[float, float]:
    days = (study.period_start, study.period_end + timedelta(days=1))
    start_s, end_s = (datetime.combine(day, time(), UTC).timestamp() for day in days)
    return start_s, end_s - HOUR_S


def _measured_waves_m(wind: ForcingSpec, times_s: Array) -> Array:
    """From the point series that hold the wind. As there, the file that starts later holds."""
    from riskcalc.metocean.series import Series

    heights = np.full(len(times_s), np.nan)
    for file in wind["files"] if wind["kind"] == "files" else ():
        if file["format"] == "series":
            known_s, known_m = Series.unpack(local_path(file["file"]).read_bytes()).known("waves")
            own = effectiveness.waves_at(times_s, known_s, known_m[:, 0])
            heights = np.where(np.isnan(own), heights, own)
    return heights


def _shares(resource: ResourceInputs, climate: effectiveness.Climate) -> ResourceShares:
    shares = effectiveness.workable_shares(resource["limits"], climate)
    return {
        **resource,
        "share": shares["share"],
        "share_wind": shares["share_wind"],
        "share_waves": shares["share_waves"],
        "share_light": shares["share_light"],
        "year": effectiveness.yearly_share(shares["share"]),
    }


def _basis(dataset: str, times_s: Array, measured: float) -> str:
    waves = "Waves are derived from the wind, as a fully developed sea without swell."
    if measured:
        rest = ", and are otherwise derived from the wind" if measured < 1 else ""
        waves = f"Waves come from the data in {100 * measured:.3g} % of the hours{rest}."
    return f"Wind from {dataset}, {when(times_s[0])} to {when(times_s[-1])} UTC. {waves}"


@register
class Effectiveness(Calculation[Installation, EffectivenessInputs, EffectivenessOutput]):
    name = EFFECTIVENESS
    title = "Response effectiveness"
    methods = (riskcalc.drift, riskcalc.effectiveness, riskcalc.metocean)
    model = Installation
    needs = "It needs `studies`, and `response-plans` with one in force and its `response-resources`."
    queue = "simulation"
    watches = {
        **selectors.WATCHES,
        Study: "study",
        MetoceanDataset: "study__wind",
        MetoceanFile: "study__wind__files",
    }

    def subjects(self) -> QuerySet[Installation]:
        in_force = PlanResource.objects.active().filter(plan__in_force=True, plan__retired=False)
        planned = Exists(in_force.filter(plan__installation=OuterRef("pk")))
        return super().subjects().filter(planned, study__retired=False)

    def inputs(self, subject: Installation) -> EffectivenessInputs:
        study = Study.objects.select_related("wind").get(installation=subject)
        plan = selectors.plan_in_force(subject)
        if lacking := metocean.lacking(study.wind, "wind", subject.latitude, subject.longitude):
            raise InputError(lacking)
        # All the data there are, since a climate needs more than a study does. Data without dates take its period.
        dated = metocean.coverage(study.wind, "wind").periods is not None
        return {
            "position": [subject.latitude, subject.longitude],
            "dataset": study.wind.name,
            "wind": metocean.forcing_spec(study.wind, "wind"),
            "period_s": None if dated else _period_s(study),
            "resources": [_resource_input(each) for each in selectors.resources(plan)] if plan else [],
        }

    def compute(self, inputs: EffectivenessInputs) -> EffectivenessOutput:
        from riskcalc.drift.weathering import wave_height_m  # Loads numba.

        source = metocean.open_source(inputs["wind"])
        periods = [inputs["period_s"]] if inputs["period_s"] else source.coverage.periods or ()
        hourly = effectiveness.hourly_wind(source, periods, *inputs["position"])
        times_s, wind_m_s = hourly[:, np.isfinite(hourly[1])]
        if not len(times_s):
            raise InputError(f"The wind of {inputs['dataset']} has no values at the installation.")
        measured_m = _measured_waves_m(inputs["wind"], times_s)
        wave_m = np.where(np.isnan(measured_m), [wave_height_m(speed) for speed in wind_m_s.tolist()], measured_m)
        climate = effectiveness.Climate.of(times_s, wind_m_s, wave_m, *inputs["position"])
        notices = list(source.notices)
        if any(0 < hours < 28 * 24 for hours in climate.samples):
            notices.append("Some months rest on less than one whole month of data, so their shares are uncertain.")
        return {
            "resources": [_shares(each, climate) for each in inputs["resources"]],
            "hours": climate.samples,
            "generated": source.generated,
            "basis": _basis(inputs["dataset"], times_s, float(np.isfinite(measured_m).mean())),
            "notices": notices,
        }
