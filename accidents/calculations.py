import riskcalc.rates
from accidents import selectors
from accidents._types import Interval, Rate, RateBasis, RatedBasis, RateInputs, RateOutput
from core.calculations import Calculation, CalculationName, register
from installations.models import SeaArea
from riskcalc.rates import Estimate, binomial_share, poisson_rate

ACCIDENT_RATES = CalculationName[RateInputs, RateOutput]("accident-rates")


def _interval(estimate: Estimate) -> Interval:
    return {"value": estimate.value, "low": estimate.low, "high": estimate.high}


def _rates(basis: RateBasis) -> RatedBasis:
    sailed_nm, pollution = basis["sailed_nm"], basis["pollution"]
    rates: dict[str, Rate] = {
        kind: {
            "accidents": count,
            "per_year": _interval(poisson_rate(count, len(basis["years"]))),
            "per_nm": _interval(poisson_rate(count, sailed_nm)) if sailed_nm else None,
        }
        for kind, count in basis["accidents"].items()
    }
    known = pollution["yes"] + pollution["no"]
    share = _interval(binomial_share(pollution["yes"], known)) if known else None
    return {**basis, "rates": rates, "pollution_share": share}


@register
class AccidentRates(Calculation[SeaArea, RateInputs, RateOutput]):
    name, title = ACCIDENT_RATES, "Accident rates"
    methods = (riskcalc.rates,)
    model = SeaArea
    needs = "It needs `sea-areas`, and `accidents` or `published-accidents`."
    watches = selectors.WATCHES

    def inputs(self, subject: SeaArea) -> RateInputs:
        return selectors.rate_inputs(subject)

    def compute(self, inputs: RateInputs) -> RateOutput:
        return {"used": inputs["used"], "bases": {name: _rates(basis) for name, basis in inputs["bases"].items()}}
