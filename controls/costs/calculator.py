"""The expected cost of a spill rate with a distribution of sizes."""

import math
from typing import Any

from django import forms

from controls.costs import pricing, selectors, summary
from core.access import Actor
from core.errors import InputError
from core.intake import Number, parse_value
from installations.models import SeaArea
from riskcalc.shipping.outflow.spills import SUBSTANCES
from spills.oils.models import Oil
from spills.scenarios.models import MAX_FREQUENCY_PER_YEAR

ROUNDING = 0.005  # By which typed probabilities may miss 1.


class CalculatorForm(forms.Form):
    rate = forms.CharField(label="Spills (1/year)", max_length=40)
    sizes = forms.CharField(
        label="Sizes (t) and their probabilities",
        max_length=4000,
        help_text="Such as 10: 0.9; 1000: 0.1. The probabilities add up to 1.",
    )
    area = forms.ModelChoiceField(SeaArea.objects.active().exclude(outline=""), required=False, label="Sea area")
    oil = forms.ModelChoiceField(Oil.objects.active(), required=False)
    substance = forms.ChoiceField(
        choices=[("", "---------"), *((each, each.replace("_", " ")) for each in SUBSTANCES)],
        required=False,
        label="Or a ship's substance",
    )

    def clean_rate(self) -> Any:
        try:
            rate = parse_value(Number(minimum=0, maximum=MAX_FREQUENCY_PER_YEAR), self.cleaned_data["rate"])
        except InputError as error:
            raise forms.ValidationError(str(error)) from None
        if rate is None:
            raise forms.ValidationError("must be a number")
        return rate

    def clean_sizes(self) -> list[tuple[float, float]]:
        try:
            sizes = selectors.parse_pairs(self.cleaned_data["sizes"])
        except InputError as error:
            raise forms.ValidationError(str(error)) from None
        if abs((whole := math.fsum(share for _, share in sizes)) - 1) > ROUNDING:
            raise forms.ValidationError(f"The probabilities add up to {whole:g}, not 1.")
        return [(mass, share / whole) for mass, share in sizes]


def rate_cost(
    *,
    actor: Actor,
    rate: float,
    sizes: list[tuple[float, float]],
    area: SeaArea | None,
    oil: Oil | None,
    substance: str,
) -> dict[str, Any]:
    if oil and substance:
        raise InputError("Choose an oil or a substance, not both.")
    inputs = selectors.operator_inputs(actor.organisation_id)
    inputs["here"] = selectors.areas_around(area, inputs)
    name = oil.name if oil else ""
    spills = [
        pricing.Spill(rate * share, mass, name, label="these spills", substance=substance) for mass, share in sizes
    ]
    cost = pricing.cost_of(spills, inputs)
    return {
        "cost": cost,
        "usd_per_year": summary.total(line.usd_per_year for line in cost.lines),
        "t_per_year": math.fsum(each.frequency_per_year * each.mass_t for each in spills),
        "functions": summary.described(cost.functions),
    }
