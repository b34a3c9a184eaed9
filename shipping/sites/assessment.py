"""An installation's ship impact from its inputs, with what a reader must know about it. No database."""

from dataclasses import asdict
from typing import cast

from riskcalc.shipping.model import FAR_FROM_LANES, WatchedParameters
from riskcalc.shipping.outflow.spills import Sources
from riskcalc.shipping.parameters import Parameters, find
from riskcalc.shipping.sites.objects import Passing, Traffic
from riskcalc.shipping.sites.platforms import Platform, ship_impact
from shipping.sites._types import Exposure, ImpactOutput, PassingLeg, SourcesData

NOT_ASSESSED = "no route leg with traffic passes near it"


def _leg(passing: Passing) -> PassingLeg:
    return cast(PassingLeg, asdict(passing))


def _sources(sources: Sources) -> SourcesData:
    return cast(SourcesData, sources.to_data())


def assess_installation(exposure: Exposure, traffic: Traffic | None, parameters: Parameters) -> ImpactOutput:
    """The output of `ship-impact`."""
    watched, site = WatchedParameters(parameters.overrides), Platform("The installation", **exposure)
    passing = site.passing(traffic, watched)
    return {
        "sources": _sources(ship_impact(site, passing, watched)),
        "passing_assessed": bool(passing),
        "legs": [_leg(leg) for leg in sorted(passing, key=lambda leg: -leg.candidates_per_year)],
        "illustrative": any(leg.illustrative for leg in passing),
        "assumed": {name: find(name).value for name in sorted(watched.assumed)},
    }


def impact_notices(output: ImpactOutput, *, passing: bool = True) -> list[str]:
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
