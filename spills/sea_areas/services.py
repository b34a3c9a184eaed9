"""Turning a location's result into spill scenarios."""

from dataclasses import dataclass

import numpy as np

from core import audit, calculations, tables
from core.access import Actor
from core.errors import InputError
from core.tables import RecordTable
from core.tables.services import save_record
from core.text import fold
from installations.models import Installation
from riskcalc.indexes import HOURS_PER_DAY
from riskcalc.shipping.outflow.spills import REPRESENTATIVE_T, SUBSTANCES, Sources
from shipping.risk import baseline, selectors
from shipping.risk.calculations import SHIP_SPILLS
from spills.scenarios.models import MAX_FREQUENCY_PER_YEAR
from spills.sea_areas.frequencies import LOCATION, Cell, located

KIND = "shipping location"
DURATION_H = 6
# No built-in oil is like gasoline or a chemical. The lightest stands in, so that the released mass adds up.
OILS = dict.fromkeys(SUBSTANCES, "Marine diesel") | {"crude_oil": "Statfjord C", "heavy_fuel_oil": "IFO 380"}
ASSUMPTIONS = (
    "The oil and the duration are assumed, and the mass is the size class's representative one. "
    "Marine diesel stands in for gasoline and chemicals, whose fate at sea it does not describe."
)


@dataclass(frozen=True)
class Adopted:
    installation: Installation
    created: int

    def __str__(self) -> str:
        if not self.created:
            return f"{self.installation} has a scenario for each substance and size class already."
        return f"{self.installation} has {self.created} new scenarios, whose frequencies follow the ship model."


def _save(table: str, actor: Actor, reason: str, **values: object) -> int:
    declared = tables.table(table)
    assert isinstance(declared, RecordTable)
    texts = {name: str(value) for name, value in values.items()}
    return int(save_record(table=declared, actor=actor, texts=texts, reason=reason).pk)


def _installation(here: Sources, name: str, operator: str, actor: Actor, reason: str) -> Installation:
    found: Installation | None = Installation.objects.restrict(actor, "change").filter(name__iexact=name).first()
    if found and found.kind == KIND and not found.retired:
        if operator and fold(operator) != fold(found.operator.name):
            raise InputError(f"{found} belongs to {found.operator}. Give another name for the new installation.")
        return found
    if Installation.objects.filter(name__iexact=name).exists():
        raise InputError(f'The name "{name}" is taken. Give another name for the new installation.')
    if not operator:
        raise InputError("Name the operator that the new installation belongs to.")
    place = {"latitude": float(here.latitude[0]), "longitude": float(here.longitude[0])}
    about = f"Not a real installation: it stands for the ship spills at {here.location[0]}."
    pk = _save("installations", actor, reason, name=name, operator=operator, kind=KIND, assumptions=about, **place)
    created: Installation = Installation.objects.get(pk=pk)
    return created


def adopt_location(*, location: str, actor: Actor, operator: str = "", name: str = "") -> Adopted:
    """An installation for the location, with a scenario for each substance and size class of the baseline.

    A repeat adds only what is missing, and leaves the user's edits alone.
    """
    baseline.ensure()
    subject = baseline.required()
    status = calculations.refresh(SHIP_SPILLS, [subject])[subject.pk]
    if status.result is None:
        raise InputError(f"The ship spill frequencies are not current. {status.error or 'Try again.'}")
    here = located(selectors.sources_of(status.result), location)
    spills, reason = here.spills_per_year.sum(axis=0), f"Spill scenarios from the location {here.location[0]}"
    if not spills.any():
        raise InputError(f"The model gives no spills at {here.location[0]}.")
    with audit.recording(actor, reason):
        installation = _installation(here, name.strip() or here.location[0], operator.strip(), actor, reason)
        following = installation.scenarios.exclude(frequency_source="")
        if other := following.exclude(frequency_of__istartswith=f"{here.location[0]} /").first():
            raise InputError(f"{installation} follows {other.frequency_of}. Give another name for the installation.")
        taken = {fold(each) for pair in installation.scenarios.values_list("code", "frequency_of") for each in pair}
        created = 0
        for substance, size in np.argwhere(spills > 0).tolist():
            cell = Cell(here.location[0], SUBSTANCES[substance], size + 1)
            code = f"{cell.substance}-{cell.size_class}"
            if taken & {code, fold(str(cell))}:
                continue
            created += 1
            _save(
                "scenarios",
                actor,
                reason,
                installation=installation.name,
                code=code,
                category=f"Ship spills of {cell.substance.replace('_', ' ')}",
                oil=OILS[cell.substance],
                release="topside",
                rate_t_per_day=REPRESENTATIVE_T[size] * (HOURS_PER_DAY / DURATION_H),
                duration_h=DURATION_H,
                frequency_per_year=min(float(spills[cell.place]), MAX_FREQUENCY_PER_YEAR),
                frequency_source=LOCATION,
                frequency_of=cell,
                assumptions=ASSUMPTIONS,
            )
    return Adopted(installation, created)
