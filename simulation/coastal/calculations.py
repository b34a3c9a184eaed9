"""Arrival times are simulated apart from their weights, so that a new rate or probability simulates nothing."""

import json
import math
from collections.abc import Iterator
from datetime import UTC, datetime, time

import numpy as np
from django.db.models import Exists, OuterRef, Q, QuerySet

import riskcalc.coastal
import riskcalc.coastal_ellipse
import riskcalc.drift
import riskcalc.ensemble
import riskcalc.metocean
import riskcalc.oils
from accidents.selectors import SPILL_WATCHES
from core.calculations import Calculation, SplitCalculation, register, require
from core.calculations.status import UpstreamPending
from core.errors import InputError
from core.files import blobs
from installations.models import Installation, SeaArea
from riskcalc import coastal
from riskcalc.ensemble import Ensemble
from riskcalc.metocean import Box
from simulation.coastal import points, runs, weights
from simulation.coastal._types import (
    ArrivalInputs,
    ArrivalOutput,
    ArrivalPart,
    CoastalRiskInputs,
    CoastalRiskOutput,
    PartOutput,
    PointInputs,
    PointOutput,
    WindInputs,
    WindOutput,
)
from simulation.coastal.models import AccidentSite, CoastalPoint, CoastalStudy, SizeClass, WindCase
from simulation.coastal.selectors import ARRIVALS, POINT_ARRIVALS, RISK, WINDS, Reading
from simulation.metocean import selectors as metocean
from simulation.studies import selectors as studies
from simulation.studies.calculations import DRIFT
from simulation.studies.models import Study
from simulation.studies.setup import Setup
from spills.oils.models import Oil
from spills.risk.calculations import RISK_INDEXES
from spills.scenarios import frequencies
from spills.scenarios.models import Scenario

DAY_S = 86_400
WINDOW_S = 30 * DAY_S  # Of wind, read at a time.
PART_WORK = 3e6  # Particle-hours.
_ONLY_JOINED = "`complete_studies` joins it for the other calculations. This one uses nothing of it."


def complete_studies() -> QuerySet[CoastalStudy]:
    parts = (Exists(model.objects.active().filter(study=OuterRef("pk"))) for model in (AccidentSite, SizeClass))
    found: QuerySet[CoastalStudy] = CoastalStudy.objects.active().filter(*parts)
    return found.select_related("oil", "wind", "coastline", "sea_area")


@register
class Winds(Calculation[CoastalStudy, WindInputs, WindOutput]):
    name, title = WINDS, "Wind tables"
    methods = (riskcalc.coastal, riskcalc.metocean)
    revision = 2
    model = CoastalStudy
    queue = "simulation"
    watches = {AccidentSite: "sites", SizeClass: "sizes", **dict.fromkeys(metocean.WATCHES)}
    unwatched = dict.fromkeys((Oil, SeaArea), _ONLY_JOINED)

    def subjects(self) -> QuerySet[CoastalStudy]:
        return complete_studies().exclude(wind=None)

    def inputs(self, subject: CoastalStudy) -> WindInputs:
        if not (subject.wind and subject.period_start and subject.period_end):
            raise InputError("A wind dataset needs period_start and period_end.")
        metocean.require_usable(subject.operator_id, wind=subject.wind)
        days = (subject.period_start, subject.period_end)
        first_s, last_s = (datetime.combine(day, time(), UTC).timestamp() for day in days)
        # A dataset of whole days at six-hour steps ends at 18:00.
        period = (first_s, last_s + 18 * 3600)
        places = [(site.latitude, site.longitude) for site in Reading(subject).sites]
        for place in places:
            if lacking := metocean.lacking(subject.wind, "wind", *place, [period]):
                raise InputError(lacking)
        basis = f"The wind table is derived from {subject.wind}, {days[0]} to {days[1]}."
        return {"wind": metocean.forcing_spec(subject.wind, "wind"), "period": period, "sites": places, "basis": basis}

    def compute(self, inputs: WindInputs) -> WindOutput:
        source, (first_s, last_s), tables = metocean.open_source(inputs["wind"]), inputs["period"], []
        for latitude, longitude in inputs["sites"]:
            winds = []
            for start_s in np.arange(first_s, last_s + 1, WINDOW_S).tolist():
                times_s = np.arange(start_s, min(start_s + WINDOW_S, last_s + 1), 3600).tolist()
                field = source.window(Box.around(latitude, longitude, 1), start_s, times_s[-1])
                winds += [field.at(latitude, longitude, time_s) for time_s in times_s]
            tables.append(coastal.wind_table(winds))
        calm = max(sum(share for speed_m_s, _, share in table if not speed_m_s) for table in tables)
        notices = [inputs["basis"]]
        if calm:
            notices.append(
                f"Calm hours, up to {100 * calm:.3g} % at a site, are shared equally among the 16 directions."
            )
        return {"tables": tables, "notices": [*notices, *source.notices]}


@register
class Arrivals(SplitCalculation[CoastalStudy, ArrivalInputs, ArrivalOutput, ArrivalPart]):
    name, title = ARRIVALS, "Coastal arrival times"
    methods = (riskcalc.coastal, riskcalc.coastal_ellipse, riskcalc.drift, riskcalc.metocean, riskcalc.oils)
    model = CoastalStudy
    watches = {
        AccidentSite: "sites",
        SizeClass: "sizes",
        WindCase: "winds",
        Oil: "oil",
        WINDS: "pk",
        **dict.fromkeys((CoastalPoint, *metocean.WATCHES)),
    }
    unwatched = {SeaArea: _ONLY_JOINED}

    def subjects(self) -> QuerySet[CoastalStudy]:
        return complete_studies()

    def inputs(self, subject: CoastalStudy) -> ArrivalInputs:
        return Reading(subject).drift_inputs()

    def parts(self, inputs: ArrivalInputs) -> list[ArrivalPart]:
        size = min(math.ceil(PART_WORK / inputs["settings"]["particles"] / inputs["settings"]["hours"]), 250)
        found: list[ArrivalPart] = []
        for site in inputs["sites"]:
            cases = [[mass_t, *wind] for mass_t in inputs["masses_t"] for wind in site["winds"]]
            for batch in (cases[first : first + size] for first in range(0, len(cases), size)):
                found.append({"inputs": {**inputs, "sites": []}, "site": site, "cases": batch, "weight": len(batch)})
        return found

    def compute_part(self, spec: ArrivalPart) -> bytes:
        inputs, site = spec["inputs"], spec["site"]
        terrain = metocean.open_terrain(site["terrain"])
        if points.inland(terrain, (site["latitude"], site["longitude"], 0)):
            raise InputError(f"The site at {site['latitude']:g}, {site['longitude']:g} is on land. West is negative.")
        inland = [inputs["mode"] == "particles" and points.inland(terrain, each) for each in inputs["points"]]
        output: PartOutput = {"inland": inland, "runs": list(runs.scenarios(inputs, site, spec["cases"]))}
        return json.dumps(output).encode()

    def combine(self, inputs: ArrivalInputs, outputs: Iterator[bytes]) -> ArrivalOutput:
        parts: list[PartOutput] = [json.loads(each) for each in outputs]
        done = [run for part in parts for run in part["runs"]]
        return {
            "arrival_h": [run["arrival_h"] for run in done],
            "inland": np.any([part["inland"] for part in parts], axis=0).tolist(),
            "slicks": blobs.keep(json.dumps([run["slicks"] for run in done]).encode()),
        }


@register
class Risk(Calculation[CoastalStudy, CoastalRiskInputs, CoastalRiskOutput]):
    name, title = RISK, "Coastal risk"
    methods = (riskcalc.coastal,)
    model = CoastalStudy
    watches = {**Arrivals.watches, **SPILL_WATCHES, ARRIVALS: "pk"}

    def subjects(self) -> QuerySet[CoastalStudy]:
        return complete_studies()

    def inputs(self, subject: CoastalStudy) -> CoastalRiskInputs:
        return {**Reading(subject).weight_inputs(), **require(ARRIVALS, subject).output}

    def compute(self, inputs: CoastalRiskInputs) -> CoastalRiskOutput:
        scenarios, notices = weights.scenarios(inputs)
        per_year = [each["frequency_per_year"] for each in scenarios]
        return {
            "scenarios": scenarios,
            "spills_per_year": math.fsum(per_year),
            "ranking": {"no": weights.ranking(inputs["points"], inputs["arrival_h"], per_year, inputs["hours"])},
            "notices": inputs["notices"] + notices + points.notices(inputs["points"], inputs["inland"]),
        }


@register
class PointArrivals(Calculation[Installation, PointInputs, PointOutput]):
    """Weighs the arrival times that an installation's drift study keeps."""

    name, title = POINT_ARRIVALS, "Arrival at coastal points"
    methods = (riskcalc.coastal, riskcalc.ensemble, riskcalc.metocean)
    model = Installation
    # The risk indexes follow every source of frequencies.
    watches = {
        Scenario: "scenarios",
        Study: "study",
        CoastalPoint: None,
        RISK_INDEXES: "pk",
        **dict.fromkeys(DRIFT.values(), "scenarios"),
    }

    def subjects(self) -> QuerySet[Installation]:
        known = CoastalPoint.objects.active().filter(Q(operator=None) | Q(operator=OuterRef("operator")))
        scenarios = Scenario.objects.active().filter(installation=OuterRef("pk"))
        return super().subjects().filter(Exists(known), Exists(scenarios), study__retired=False)

    def inputs(self, subject: Installation) -> PointInputs:
        near = Setup(subject.study).points
        if not near or not (progress := studies.required_progress(subject)).statuses:
            return {"points": []}
        if behind := [status for status in progress.statuses.values() if not status.fresh]:
            raise UpstreamPending(behind[0])
        done = {(each.scenario.pk, each.response): each.result for each in progress.finished}
        simulated = [scenario for scenario in progress.scenarios if (scenario.pk, False) in done]
        per_year = frequencies.read(simulated)
        answered = any(response for _, response in done)
        notices = progress.notices()
        if answered and any((each.pk, True) not in done for each in simulated):
            notices.append("Scenarios that have no runs with response count with their runs without.")
        return {
            "points": points.described(near),
            "terrain": next(iter(done.values())).inputs["terrain"],
            "hours": math.ceil(max(result.inputs["settings"]["hours"] for result in done.values())),
            "frequencies": [per_year[each.pk].per_year for each in simulated],
            "ensembles": {
                word: [
                    done.get((each.pk, word == "yes"), done[each.pk, False]).output["ensemble"] for each in simulated
                ]
                for word in (("no", "yes") if answered else ("no",))
            },
            "notices": notices,
        }

    def compute(self, inputs: PointInputs) -> PointOutput:
        if "ensembles" not in inputs:
            return {"ranking": {}, "notices": []}
        ranking = {}
        for response, names in inputs["ensembles"].items():
            times = [Ensemble.from_bytes(blobs.read(name)).point_arrival_h for name in names]
            counts = [len(each) for each in times]
            per_run = np.repeat(np.divide(inputs["frequencies"], counts), counts)
            ranking[response] = weights.ranking(inputs["points"], np.concatenate(times), per_run, inputs["hours"])
        terrain = metocean.open_terrain(inputs["terrain"])
        circles = ((each["latitude"], each["longitude"], 1000 * each["radius_km"]) for each in inputs["points"])
        inland = [points.inland(terrain, circle) for circle in circles]
        return {
            "spills_per_year": math.fsum(inputs["frequencies"]),
            "ranking": ranking,
            "notices": inputs["notices"] + points.notices(inputs["points"], inland),
        }
