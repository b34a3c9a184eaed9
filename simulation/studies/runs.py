"""From one scenario's frozen inputs to its runs. The inputs are JSON, made by ``setup.Setup.inputs``."""

from collections.abc import Iterable, Iterator

from riskcalc import drift, starts
from riskcalc.drift.inputs import Environment, Grid, Settings, Spill
from riskcalc.drift.response_plan import ResponsePlan
from riskcalc.ensemble import Ensemble, join
from riskcalc.metocean import Box, Field
from riskcalc.oils import Oil
from simulation.metocean.selectors import open_source, open_terrain
from simulation.studies._types import DriftInputs, RunSize

Inputs = DriftInputs

PART_WORK = 8e7  # Particle-steps: a few seconds.
STEP_WORK = 30  # What a step costs besides its particles, and a run besides its steps, in particle-steps.
RUN_WORK = 1e5


def start_times(inputs: Inputs) -> list[int]:
    return list(starts.start_times(**inputs["starts"]).tolist())


def grid(inputs: Inputs) -> Grid:
    box, cells = Box(*inputs["terrain"]["box"]), inputs["cells_across"]
    return Grid(box.west, box.south, (box.east - box.west) / cells, (box.north - box.south) / cells, cells, cells)


def work(inputs: RunSize) -> float:
    """Of one run, in particle-steps. A steady release has half of its particles afloat, on average."""
    settings, release_h = inputs["settings"], inputs["spill"]["duration_h"]
    particle_hours = settings["particles"] * (settings["hours"] - release_h / 2) + STEP_WORK * settings["hours"]
    return float(RUN_WORK + particle_hours * 3600 / settings["step_s"])


def batches(inputs: Inputs) -> list[list[int]]:
    """The start times, in batches of about PART_WORK."""
    times, size = start_times(inputs), max(round(PART_WORK / work(inputs)), 1)
    return [times[first : first + size] for first in range(0, len(times), size)]


def simulate(inputs: Inputs, times_s: Iterable[int]) -> Ensemble:
    return join(_runs(inputs, times_s))


def _runs(inputs: Inputs, times_s: Iterable[int]) -> Iterator[Ensemble]:
    oil, settings, cells = Oil.from_dict(inputs["oil"]), Settings(**inputs["settings"]), grid(inputs)
    plan = ResponsePlan.from_dict(inputs["plan"]) if inputs["plan"] else None
    terrain, box = open_terrain(inputs["terrain"]), Box(*inputs["terrain"]["box"])
    wind, current = open_source(inputs["wind"]), open_source(inputs["current"]) if inputs["current"] else None
    points = [(latitude, longitude, radius_m) for latitude, longitude, radius_m in inputs.get("points", ())]
    for start_s in times_s:
        window = (box, start_s, start_s + 3600 * settings.hours)
        flow = current.window(*window) if current else Field.constant(0, 0)
        run = drift.simulate(
            Spill(start_s=start_s, **inputs["spill"]),
            oil,
            Environment(wind.window(*window), flow, terrain, **inputs["sea"]),
            settings,
            seed=starts.run_seed(inputs["seed"], start_s),
            plan=plan,
            grid=cells,
            points=points,
        )
        yield Ensemble.of(start_s, run)
