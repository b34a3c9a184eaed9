"""Reading the ship spill results. They are reference data, which everyone may see."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from core.errors import InputError
from core.formatting import significant
from core.text import fold, suggestion
from installations import areas
from installations.models import SeaArea
from riskcalc.indexes import Spill
from riskcalc.shipping import model
from riskcalc.shipping.outflow.spills import REPRESENTATIVE_T, Array, Sources, tonnes_per_year
from shipping.risk import stored
from shipping.risk._types import ShipSpillsData, ShipSpillsResult

SITE_CAUSES = ("operation", "dedicated_vessel", "aggregated")  # They do not depend on the traffic.
BASES = {"history": "the loaded accidents", "published": "the published totals"}
ILLUSTRATIVE = "The traffic is illustrative, not observed. Figures that rest on it show the method, not the real risk."
MOST_NAMES = 6
SLIVER = 0.02  # Of an area.


def sources_of(result: ShipSpillsResult, area: SeaArea | None = None) -> Sources:
    """Calibrated. An area holds the sources whose position is in its outline."""
    factors = {kind: each["factor"] for kind, each in result.output["calibration"].items()}
    sources = model.calibrated(stored.read(result.output["sources"]), factors)
    return sources if area is None else model.take(sources, areas.contains(area, sources.latitude, sources.longitude))


def grounding_areas_cut_by(area: SeaArea) -> list[str]:
    """Those that lie partly inside its outline. Slivers along a common border do not count."""
    shape, cut = areas.polygon(area.outline), []
    for other in SeaArea.objects.active().filter(grounding_area__retired=False).exclude(outline=""):
        whole = areas.polygon(other.outline)
        if SLIVER * min(shape.area, whole.area) < shape.intersection(whole).area < (1 - SLIVER) * whole.area:
            cut.append(other.name)
    return cut


def at(sources: Sources, location: str) -> Sources:
    """Whatever the name's letter case."""
    wanted = fold(location)
    names = {name for name in set(sources.location) if fold(name) == wanted}
    return model.take(sources, np.array([name in names for name in sources.location], dtype=bool))


def by_class(sources: Sources) -> Array:
    return np.asarray(sources.spills_per_year.sum(axis=(0, 1)))


def t_per_year(sources: Sources) -> float:
    return float(tonnes_per_year(by_class(sources)))


def as_spills(frequencies: Array) -> list[Spill]:
    """Each size class that occurs, at its representative mass."""
    return [Spill.certain(*each) for each in zip(frequencies, REPRESENTATIVE_T, strict=True) if each[0] > 0]


def named(model_class: Any, name: str, what: str) -> Any:
    known = {each.name: each for each in model_class.objects.active()}
    for each, record in known.items():
        if fold(each) == fold(name):
            return record
    hint = suggestion(name, known) or (f" There are: {some(list(known))}." if known else "")
    raise InputError(f'There is no {what} "{name}".{hint}')


def some(names: Sequence[str]) -> str:
    more = len(names) - MOST_NAMES
    return ", ".join(names[:MOST_NAMES]) + (f" and {more:,} more" if more > 0 else "")


def off_lanes(sites: Sequence[str]) -> str:
    return (
        f"Outside every lane, so that passing vessels give almost nothing: {some(sites)}. "
        "Ships that drift or stray far off course are not counted."
    )


def calibration_notices(output: ShipSpillsData) -> list[str]:
    return [
        f"Calibrated: {kind} is multiplied by {significant(each['factor'])}, to match {BASES[each['basis']]} of "
        f"{each['sea_area']}."
        for kind, each in output["calibration"].items()
    ]


def notices(output: ShipSpillsData) -> list[str]:
    """What is made up, left out or assumed, in the same words on pages, in reports and beside exports."""
    found = [ILLUSTRATIVE] if output["illustrative"] else []
    found += output["not_assessed"]
    if sites := output["sites_without_traffic"]:
        found.append(f"Passing vessels are not assessed where no route leg with traffic is near: {some(sites)}.")
    if sites := output["sites_off_lanes"]:
        found.append(off_lanes(sites))
    assumed = ["the speeds, sizes and loads of some ship classes"] if output["assumed_ships"] else []
    if sites := output["assumed_sites"]:
        assumed.append(f"values of {some(sites)}")
    if names := output["assumed_parameters"]:
        assumed.append(f"the parameter{'s' if len(names) > 1 else ''} {some(names)}")
    if assumed:
        found.append(f"Assumed: {'; '.join(assumed)}.")
    return found + calibration_notices(output)
