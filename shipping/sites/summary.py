"""What the page shows of an installation's ship impact."""

from typing import Any

from riskcalc.shipping.outflow.spills import LOWER_LIMITS_T, UPPER_LIMITS_T, Sources, tonnes_per_year
from shipping.sites._types import (
    ImpactOutput,
)
from shipping.sites.assessment import impact_notices

MAX_LEGS = 10


def impact_figures(output: ImpactOutput) -> dict[str, Any]:
    causes: list[dict[str, Any]] = []
    for source in Sources.from_data(output["sources"]):
        by_class = source.spills_per_year.sum(axis=0)
        causes.append(
            {
                "label": f"{source.cause.replace('_', ' ').capitalize()}s",
                "collisions": source.accidents_per_year,
                "spills": float(by_class.sum()),
                "t_per_year": float(tonnes_per_year(by_class)),
                "by_class": by_class.tolist(),
            }
        )
    limits = zip(LOWER_LIMITS_T, UPPER_LIMITS_T, strict=True)
    return {
        "causes": causes,
        "sizes": [
            (f"{low:,.0f}–{high:,.0f}", [cause["by_class"][index] for cause in causes])
            for index, (low, high) in enumerate(limits)
        ],
        "legs": output["legs"][:MAX_LEGS],
        "leg_count": len(output["legs"]),
        "notices": impact_notices(output),
    }
