"""Reading options, thresholds and decisions."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple, overload

from django.db.models import Q

from barriers.escalation.selectors import barrier_names
from controls.options._types import FrozenOption
from controls.options.models import (
    AreaDecision,
    AreaOption,
    ControlDecision,
    ControlOption,
    Decision,
    Option,
    Thresholds,
)
from core.errors import InputError
from core.formatting import as_entered
from core.text import fold, suggestion
from installations.models import Installation, SeaArea
from riskcalc.options import CATS_USD_PER_T, FATALITY_USD
from spills.scenarios.models import TOTAL, Scenario

Place = Installation | SeaArea


class Threshold(NamedTuple):
    value: float
    source: str


PUBLISHED = {
    "fatality_usd": Threshold(FATALITY_USD, "the value in IMO's safety assessments, after Psaraftis 2008"),
    "cats_usd_per_t": Threshold(CATS_USD_PER_T, "project SAFEDOR, after Psaraftis 2008"),
}


def thresholds(place: Place) -> dict[str, Threshold]:
    own = Q(installation=place) if isinstance(place, Installation) else Q(pk__in=[])
    rows = Thresholds.objects.active().filter(own | Q(installation=None))
    found = dict(PUBLISHED)
    for row in sorted(rows, key=lambda row: row.installation_id is not None):
        found |= {name: Threshold(getattr(row, name), row.citation) for name in found if getattr(row, name) is not None}
    return found


@overload
def options_of(place: Installation) -> Sequence[ControlOption]: ...
@overload
def options_of(place: SeaArea) -> Sequence[AreaOption]: ...
def options_of(place: Place) -> Sequence[ControlOption | AreaOption]:
    if isinstance(place, SeaArea):
        found: Any = AreaOption.objects.filter(sea_area=place).select_related("sea_area", "measure_area")
    else:
        found = ControlOption.objects.filter(installation=place).select_related("response_plan", "to_oil", "to_area")
    return sorted(found.active(), key=lambda option: fold(option.name))


def decisions_of(place: Place) -> list[Decision]:
    """Newest first."""
    if isinstance(place, SeaArea):
        found: Any = AreaDecision.objects.filter(option__sea_area=place)
    else:
        found = ControlDecision.objects.filter(option__installation=place)
    return list(found.active().select_related("option").order_by("-decided_on", "-pk"))


def match_codes(text: str, codes: list[str]) -> tuple[list[str], list[str]]:
    """The codes that the text names, and its words that name none. A code with a space in it stands in quotes."""
    known = {fold(code): code for code in codes}
    if fold(text) in ("", TOTAL):
        return codes, []
    words: list[str] = []
    for quoted, plain in [(text, "")] if fold(text) in known else re.findall(r'"([^"]+)"|(\S+)', text):
        words += [quoted or plain] if quoted or fold(plain) in known else filter(None, re.split("[,;]", plain))
    named = {fold(word) for word in words}
    unknown = [word for word in words or [text] if fold(word) not in known]
    return [code for code in codes if fold(code) in named], unknown


def scenario_codes(option: ControlOption) -> list[str]:
    """Retired scenarios count as known, so that an export loads back."""
    codes = list(Scenario.objects.filter(installation=option.installation).values_list("code", flat=True))
    found, unknown = match_codes(option.scenarios, codes)
    if unknown:
        hint = suggestion(unknown[0], codes)
        raise InputError(f"{option.installation} has no scenario {', '.join(unknown[:5])}.{hint}")
    return found


def barrier_name(option: ControlOption) -> str:
    if not option.barrier:
        return ""
    known = {fold(name): name for name in barrier_names(option.installation)}
    if fold(option.barrier) not in known:
        hint = suggestion(option.barrier, list(known.values()))
        raise InputError(f"is no active element or system of {option.installation}.{hint}")
    return known[fold(option.barrier)]


def frozen(option: Option) -> FrozenOption:
    """What every kind of option gives a ranking."""
    return {
        "name": option.name,
        "cost_usd": option.yearly_cost_usd,
        "fatalities": option.fatalities_averted_per_year or 0.0,
        "other_usd": option.other_benefits_usd or 0.0,
        "group": fold(option.exclusive_group),
        "frequency_factor": 1.0 if option.frequency_factor is None else option.frequency_factor,
        "mass_factor": 1.0 if option.mass_factor is None else option.mass_factor,
        "assumed": bool(option.assumptions),
    }


def changes(option: ControlOption | AreaOption) -> str:
    """What the option does, in a line."""
    factors = {"frequency": option.frequency_factor, "mass": option.mass_factor}
    parts = [f"{name} times {as_entered(factor)}" for name, factor in factors.items() if factor not in (None, 1)]
    if isinstance(option, AreaOption):
        if option.measure:
            ships = f"{option.ship_type.replace('_', ' ')} ships".strip()
            if option.min_dwt:
                ships += f" from {as_entered(option.min_dwt)} DWT"
            where = option.measure_area or option.sea_area
            parts.append(f"{option.measure.replace('_', ' ')} for {_share(option.share)} of {ships} in {where}")
    else:
        if option.barrier:
            parts.append(f"PFD of {option.barrier} {as_entered(option.pfd)}")
        if option.response_plan:
            parts.append(f"response plan {option.response_plan}")
        if option.to_oil:
            parts.append(f"{_share(option.oil_share)} as {option.to_oil}")
        if option.to_area:
            parts.append(f"{_share(option.area_share)} in {option.to_area}")
        if parts and option.scenarios:
            parts[0] = f"{option.scenarios}: {parts[0]}"
    if option.fatalities_averted_per_year:
        parts.append(f"averts {as_entered(option.fatalities_averted_per_year)} fatalities a year")
    if option.other_benefits_usd:
        parts.append(f"other benefits {as_entered(option.other_benefits_usd)} USD a year")
    if option.exclusive_group:
        parts.append(f"one of {option.exclusive_group}")
    return "; ".join(parts)


def _share(share: float | None) -> str:
    return f"{as_entered(100 * (share or 0))} %"
