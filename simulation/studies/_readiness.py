"""What the workers would say of a study's runs, found when it is saved."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from core.errors import InputError
from riskcalc.drift import _trial
from riskcalc.drift.inputs import Environment, Settings, Spill
from riskcalc.errors import InvalidInputError
from riskcalc.metocean import Box, Field
from riskcalc.oils import Oil
from simulation.metocean import selectors as metocean
from simulation.studies.models import Study
from simulation.studies.setup import Setup
from spills.risk.notices import listed
from spills.scenarios.models import Scenario

NEAR_KM = 5  # Several of the coarsest cells in which land is drawn.


class Failure(NamedTuple):
    code: str
    cause: str
    awaits_data: bool  # Its oil lacks properties, which an authority may load later.


def changes_runs(study: Study) -> bool:
    """Whether it is new, or differs from the stored one in more than its description."""
    names = {each.attname for each in Study._meta.concrete_fields} - {"description", "source_id"}
    return study.pk is None or not Study.objects.filter(**{name: getattr(study, name) for name in names}).exists()


def place_fault(study: Study) -> str:
    """Why no run can start at the installation, or "". The whole domain is drawn only if there is land nearby."""
    site = study.installation
    try:
        spill = Spill(site.latitude, site.longitude, start_s=0, mass_t=1)
        for reach_km in (NEAR_KM, study.domain_km):
            box = Box.around(site.latitude, site.longitude, reach_km)
            terrain = metocean.open_terrain(metocean.terrain_spec(box, coastline=study.coastline))
            if not terrain.land.any():
                return ""
        _trial.require_afloat(spill, terrain)
    except (InputError, InvalidInputError) as error:
        return str(error)
    return ""


def failures(study: Study, scenarios: Sequence[Scenario]) -> Iterator[Failure]:
    """The scenarios whose runs would be refused, wherever the installation is."""
    setup, calm = Setup(study), Field.constant(0, 0)
    for scenario in scenarios:
        try:
            setup._oil(scenario)
        except (InputError, InvalidInputError) as error:
            yield Failure(scenario.code, str(error), awaits_data=True)
            continue
        try:
            inputs = setup.inputs(scenario, with_response=False)
            Spill(start_s=0, **inputs["spill"])
            sea = Environment(calm, calm, None, **inputs["sea"])
            _trial.require_possible(Oil.from_dict(inputs["oil"]), sea, Settings(**inputs["settings"]))
        except (InputError, InvalidInputError) as error:
            yield Failure(scenario.code, str(error), awaits_data=False)


def in_words(found: Sequence[Failure]) -> list[str]:
    by_cause: dict[str, list[str]] = {}
    for each in found:
        by_cause.setdefault(each.cause, []).append(each.code)
    return [f"{listed(codes)} cannot be simulated: {cause}" for cause, codes in by_cause.items()]


def refusal(study: Study, scenarios: Sequence[Scenario]) -> str:
    """Why not one of these scenarios can run, or "". A study that can run some leaves the others out by name."""
    if not changes_runs(study):  # A workbook that repeats the study must load, whatever has happened since.
        return ""
    if not scenarios and Scenario.objects.active().filter(installation=study.installation).exists():
        return ""  # All have budgets from files.
    if cause := place_fault(study):
        return cause
    hopeless = [each for each in failures(study, scenarios) if not each.awaits_data]
    return " ".join(in_words(hopeless)[:3]) if len(hopeless) == len(scenarios) else ""
