"""The two ways in which shipping gives a spill scenario its frequency."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.calculations import require
from core.errors import InputError
from core.text import fold, suggestion
from installations.models import Installation
from riskcalc.shipping.outflow.spills import SIZE_CLASSES, SUBSTANCES, Sources
from shipping.parameters.models import ShippingScenario
from shipping.risk import baseline, selectors
from shipping.risk._types import (
    ShipSpillsResult,
)
from shipping.risk.calculations import SHIP_SPILLS
from shipping.sites._types import (
    ImpactOutput,
)
from shipping.sites.assessment import NOT_ASSESSED, impact_notices
from shipping.sites.calculations import SHIP_IMPACT
from shipping.sites.models import ShipExposure
from shipping.sites.selectors import exposed_installations
from spills.scenarios.frequencies import Frequency, Kind, register
from spills.scenarios.models import Scenario

IMPACT, LOCATION = "ship_impact", "shipping_location"
IMPACT_CAUSES = ("dedicated_vessel", "passing_vessel")
_SIZES = {f"{prefix}{size}": size for size in SIZE_CLASSES for prefix in ("", "class_", "size_class_")}


def _word(text: str) -> str:
    return "_".join(fold(text).replace("-", " ").split())


class Cell(NamedTuple):
    """One substance and size class at a location, of all causes."""

    location: str
    substance: str
    size_class: int

    def __str__(self) -> str:
        return " / ".join(map(str, self))

    @classmethod
    def of(cls, scenario: Scenario) -> "Cell":
        location, substance, size = ["", "", *scenario.frequency_of.rsplit("/", 2)][-3:]
        if not (location.strip() and _word(substance) in SUBSTANCES and _word(size) in _SIZES):
            raise InputError(
                "must be LOCATION / SUBSTANCE / SIZE CLASS, such as Skagen / crude_oil / 3, with a class from 1 to 7 "
                f"and one of: {', '.join(SUBSTANCES)}"
            )
        return cls(location.strip(), _word(substance), _SIZES[_word(size)])

    @property
    def place(self) -> tuple[int, int]:
        """In an array by substance and size class."""
        return SUBSTANCES.index(self.substance), self.size_class - 1


def impact_choice(scenario: Scenario) -> tuple[list[str], list[int]]:
    """The causes and size classes that the scenario follows; all, where it names none."""
    words = {_word(each) for each in scenario.frequency_of.split("/")} - {""}
    if words - {*IMPACT_CAUSES, *_SIZES}:
        raise InputError(f"must be empty, or name {' or '.join(IMPACT_CAUSES)}, size classes, or both, split by /")
    causes, sizes = [each for each in IMPACT_CAUSES if each in words], {_SIZES[each] for each in words & set(_SIZES)}
    return causes or list(IMPACT_CAUSES), sorted(sizes or SIZE_CLASSES)


def _impact(scenario: Scenario, output: ImpactOutput) -> Frequency:
    causes, sizes = impact_choice(scenario)
    rows = [row for row in Sources.from_data(output["sources"]) if row.cause in causes]
    if not rows:
        raise InputError(f"{scenario.code} follows passing vessels, which are not assessed: {NOT_ASSESSED}.")
    vessels = " and ".join(row.cause.removesuffix("_vessel") for row in rows)
    of_size = "any size" if len(sizes) == len(SIZE_CLASSES) else f"size class {', '.join(map(str, sizes))}"
    return Frequency(
        float(sum(row.spills_per_year[:, size - 1].sum() for row in rows for size in sizes)),
        f"Follows the installation's spills of {of_size} after an impact by {vessels} vessels.",
        impact_notices(output, passing="passing_vessel" in causes),
    )


def _read_impacts(scenarios: Sequence[Scenario]) -> dict[int, Frequency]:
    outputs: dict[int, ImpactOutput] = {}
    for scenario in scenarios:
        if scenario.installation_id not in outputs:
            installation: Installation | None = exposed_installations().filter(pk=scenario.installation_id).first()
            if installation is None:
                raise InputError(
                    f"{scenario.code} follows ship impact, but the installation has no row in ship-exposure. "
                    "Add one, or clear the scenario's frequency_source."
                )
            outputs[installation.pk] = require(SHIP_IMPACT, installation).output
    return {each.pk: _impact(each, outputs[each.installation_id]) for each in scenarios}


def located(sources: Sources, location: str) -> Sources:
    if not len(found := selectors.at(sources, location)):
        hint = suggestion(location, set(sources.location))
        raise InputError(f'The shipping results have no location "{location}".{hint}')
    return found


def _location_notices(result: ShipSpillsResult, here: Sources, followed: Sequence[Cell]) -> list[str]:
    output, name = result.output, here.location[0]
    on_traffic = any(cause not in selectors.SITE_CAUSES for cause in here.cause)
    found = [selectors.ILLUSTRATIVE] if output["illustrative"] and on_traffic else []
    if name in output["sites_without_traffic"]:
        found.append(f"Passing vessels are not assessed at {name}: {NOT_ASSESSED}.")
    if name in output["sites_off_lanes"]:
        found.append(selectors.off_lanes([name]))
    if output["assumed_parameters"] or output["assumed_ships"] or name in output["assumed_sites"]:
        found.append("The ship model has assumed inputs, which the shipping scenario's page lists.")
    left = here.spills_per_year.sum(axis=0)
    for cell in followed:
        left[cell.place] = 0
    if count := np.count_nonzero(left):
        found.append(f"No scenario here follows {count} of the substances and size classes that are spilled at {name}.")
    if on_traffic:
        found += selectors.calibration_notices(output)
    return found


def _read_locations(scenarios: Sequence[Scenario]) -> dict[int, Frequency]:
    subject = baseline.required()
    result = require(SHIP_SPILLS, subject)
    sources, found = selectors.sources_of(result), {}
    by_location: dict[str, dict[Scenario, Cell]] = {}
    for scenario in scenarios:
        cell = Cell.of(scenario)
        by_location.setdefault(fold(cell.location), {})[scenario] = cell
    for cells in by_location.values():
        first = next(iter(cells))
        try:
            here = located(sources, cells[first].location)
        except InputError as error:
            raise InputError(f"{first.code} has lost the source of its frequency. {error}") from None
        notices, spills = _location_notices(result, here, list(cells.values())), here.spills_per_year.sum(axis=0)
        for scenario, cell in cells.items():
            explanation = (
                f"Follows the spills of {cell.substance.replace('_', ' ')} in size class {cell.size_class} at "
                f"{here.location[0]}, in the shipping scenario {subject}."
            )
            found[scenario.pk] = Frequency(float(spills[cell.place]), explanation, notices)
    return found


register(Kind(IMPACT, _read_impacts, impact_choice, {SHIP_IMPACT: "installation", ShipExposure: None}))
register(Kind(LOCATION, _read_locations, Cell.of, {SHIP_SPILLS: None, ShippingScenario: None}))
