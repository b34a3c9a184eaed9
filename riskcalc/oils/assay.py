"""What a laboratory reports of an oil, and the step from there to the drift model's ``Oil``."""

from dataclasses import dataclass

from riskcalc.errors import InvalidInputError
from riskcalc.oils import estimates
from riskcalc.oils.distillation import RESIDUE_FROM_C, Cuts, check_cuts, pseudo_components
from riskcalc.oils.oil import Oil

KINDS = ("crude", "distillate", "residual")
BASES = ("mass", "volume")
RANGES = {
    "density_kg_m3": (500, 1300),
    "viscosity_cp": (0.01, 1e10),
    "viscosity_temperature_c": (-50, 250),
    "pour_point_c": (-100, 100),
    "max_water_fraction": (0, 0.95),
    "emulsion_onset": (0, 1),
    "interfacial_tension_n_m": (0.0001, 0.1),
}


@dataclass(frozen=True)
class Assay:
    """What a laboratory reports of an oil. None and empty mean not measured.

    Parameters
    ----------
    name
        The oil's name.
    density_kg_m3
        At 15 °C, in kg/m³.
    viscosity_cp
        Dynamic, in cP.
    viscosity_temperature_c
        At which the viscosity was measured, in °C.
    pour_point_c
        In °C.
    kind
        "crude", "distillate" or "residual".
    cuts
        Pairs of a vapour temperature in °C and the per cent distilled up to it.
    cuts_basis
        "mass" or "volume".
    max_water_fraction
        Of the emulsion, from 0 to 0.95.
    emulsion_onset
        The evaporated fraction at which the oil starts to take up water.
    interfacial_tension_n_m
        Against sea water, in N/m.
    source
        Where the values come from.
    """

    name: str
    density_kg_m3: float | None = None
    viscosity_cp: float | None = None
    viscosity_temperature_c: float | None = None
    pour_point_c: float | None = None
    kind: str = ""
    cuts: Cuts = ()
    cuts_basis: str = ""
    max_water_fraction: float | None = None
    emulsion_onset: float | None = None
    interfacial_tension_n_m: float | None = None
    source: str = ""


def characterise(assay: Assay) -> Oil:
    """Split the oil into pseudo-components and estimate what is missing. ``Oil.assumed`` lists each estimate.

    Parameters
    ----------
    assay
        With at least the density, and the viscosity with its temperature.

    Returns
    -------
    Oil
        What the drift model takes.

    References
    ----------
    docs/methods/oils.md gives each estimate.
    """
    density, viscosity_cp, measured_at_c = assay.density_kg_m3, assay.viscosity_cp, assay.viscosity_temperature_c
    if density is None or viscosity_cp is None or measured_at_c is None:
        lacking = [name for name, value in (("density", density), ("viscosity", viscosity_cp)) if value is None]
        raise InvalidInputError(
            f'The oil "{assay.name}" has no {" and no ".join(lacking or ["temperature for its viscosity"])}, '
            "which the drift model needs."
        )
    if assay.kind not in ("", *KINDS) or assay.cuts_basis not in ("", *BASES):
        raise InvalidInputError(f"An oil's kind is one of {', '.join(KINDS)}, and its cuts are by mass or volume.")
    for name, (least, most) in RANGES.items():
        value = getattr(assay, name)
        if value is not None and not least <= value <= most:
            raise InvalidInputError(f'The oil "{assay.name}" has a {name} of {value:g}, outside {least:g} to {most:g}.')

    api, kind = estimates.api_gravity(density), assay.kind or "crude"
    assumed = []

    def given_or(value: float | None, estimate: float, sentence: str) -> float:
        if value is None:
            assumed.append(sentence.format(estimate))
        return estimate if value is None else value

    if not assay.kind and (not assay.cuts or assay.max_water_fraction is None or assay.emulsion_onset is None):
        assumed.append("The kind of oil is not given: the estimates are those for a crude.")
    if assay.cuts:
        check_cuts(assay.cuts)
        cuts, by_volume = assay.cuts, assay.cuts_basis == "volume"
        if not assay.cuts_basis:
            assumed.append("The distillation cuts are taken to be by mass.")
        if cuts[-1][0] < RESIDUE_FROM_C and cuts[-1][1] < 100:
            assumed.append(f"The distillation curve is extended beyond its last cut, at {cuts[-1][0]:g} °C.")
    else:
        cuts, by_volume = estimates.cuts(api), True
        doubt = "" if kind == "crude" else " The estimate is made for crudes: it lets a fuel evaporate too fast."
        assumed.append(f"The distillation curve is estimated from the density.{doubt}")
    boiling_points_k, mass_fractions = pseudo_components(cuts, by_volume=by_volume)

    water = given_or(
        assay.max_water_fraction,
        estimates.max_water_fraction(kind, viscosity_cp, measured_at_c),
        "The oil forms no emulsion, as is usual for a distillate."
        if kind == "distillate"
        else "The emulsion's largest water content, {:.0%}, is estimated from the viscosity.",
    )
    onset = assay.emulsion_onset or 0.0
    if water > 0:
        onset = given_or(
            assay.emulsion_onset, estimates.emulsion_onset(api, kind), "Emulsification starts at {:.0%} evaporated."
        )
    tension_n_m = given_or(
        assay.interfacial_tension_n_m,
        estimates.interfacial_tension_n_m(api),
        "The interfacial tension, {:.3g} N/m, is estimated from the density.",
    )
    return Oil(
        name=assay.name,
        density_kg_m3=density,
        viscosity_cp=viscosity_cp,
        viscosity_temperature_c=measured_at_c,
        boiling_points_k=boiling_points_k,
        mass_fractions=mass_fractions,
        max_water_fraction=water,
        emulsion_onset=onset,
        interfacial_tension_n_m=tension_n_m,
        pour_point_c=assay.pour_point_c,
        assumed=tuple(assumed),
    )
