"""An installation's ship impact from its inputs, with what a reader must know about it. No database."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from riskcalc.shipping.model import FAR_FROM_LANES, WatchedParameters
from riskcalc.shipping.parameters import Parameters, find
from riskcalc.shipping.sites.objects import Traffic
from riskcalc.shipping.sites.platforms import Platform, ship_impact

NOT_ASSESSED = "no route leg with traffic passes near it"


def assess_installation(exposure: Mapping[str, Any], traffic: Traffic | None, parameters: Parameters) -> dict[str, Any]:
    """The output of `ship-impact`. "sources" is `Sources.to_data()`; with no "legs", passing vessels have no row."""
    watched, site = WatchedParameters(parameters.overrides), Platform("The installation", **exposure)
    passing = site.passing(traffic, watched)
    return {
        "sources": ship_impact(site, passing, watched).to_data(),
        "passing_assessed": bool(passing),
        "legs": [asdict(leg) for leg in sorted(passing, key=lambda leg: -leg.candidates_per_year)],
        "illustrative": any(leg.illustrative for leg in passing),
        "assumed": {name: find(name).value for name in sorted(watched.assumed)},
    }


def impact_notices(output: Mapping[str, Any], *, passing: bool = True) -> list[str]:
    """Without `passing`, for a figure that covers dedicated vessels only."""
    notices = []
    if passing and not output["passing_assessed"]:
        notices.append(f"Passing vessels are not assessed: {NOT_ASSESSED}. The figures cover dedicated vessels only.")
    elif passing and sum(leg["candidates_per_year"] for leg in output["legs"]) < FAR_FROM_LANES:
        notices.append(
            "It lies outside every lane, so passing vessels give almost nothing. "
            "Ships that drift or stray far off course are not in that figure."
        )
    if passing and output["illustrative"]:
        notices.append("The passing traffic is illustrative, not observed.")
    if output["assumed"]:
        values = ", ".join(f"{name} = {value:g}" for name, value in output["assumed"].items())
        notices.append(f"Assumed parameters: {values}.")
    return notices
