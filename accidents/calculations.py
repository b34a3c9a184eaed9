from dataclasses import asdict
from typing import Any

import riskcalc.rates
from accidents import selectors
from core.calculations import Calculation, register
from installations.models import SeaArea
from riskcalc.rates import binomial_share, poisson_rate

ACCIDENT_RATES = "accident-rates"


def _rates(basis: dict[str, Any]) -> dict[str, Any]:
    sailed_nm, pollution = basis["sailed_nm"], basis["pollution"]
    rates = {
        kind: {
            "accidents": count,
            "per_year": asdict(poisson_rate(count, len(basis["years"]))),
            "per_nm": asdict(poisson_rate(count, sailed_nm)) if sailed_nm else None,
        }
        for kind, count in basis["accidents"].items()
    }
    known = pollution["yes"] + pollution["no"]
    share = asdict(binomial_share(pollution["yes"], known)) if known else None
    return basis | {"rates": rates, "pollution_share": share}


@register
class AccidentRates(Calculation[SeaArea]):
    name, title = ACCIDENT_RATES, "Accident rates"
    methods = (riskcalc.rates,)
    model = SeaArea
    needs = "It needs `sea-areas`, and `accidents` or `published-accidents`."
    watches = selectors.WATCHES

    def inputs(self, subject: SeaArea) -> dict[str, Any]:
        return selectors.rate_inputs(subject)

    def compute(self, inputs: dict[str, Any]) -> dict[str, Any]:
        return {"used": inputs["used"], "bases": {name: _rates(basis) for name, basis in inputs["bases"].items()}}
