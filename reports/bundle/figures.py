"""The headline figures. They come from results alone, so that a checker can derive them again."""

from collections.abc import Mapping
from typing import Any

from barriers.escalation.calculations import ESCALATION
from spills.criteria.selectors import ACCEPTANCE
from spills.risk.calculations import RISK_INDEXES
from spills.risk.indexes import Measure, groups

HEADLINE = (RISK_INDEXES, ESCALATION, ACCEPTANCE)
OF_INDEX = ("response", "compartment", "expected_t_per_year", "spill_frequency_per_year", "missing")
OF_ESCALATION = ("year", "probability", "frequency_per_year")
OF_VERDICT = ("outcome", "band", "value", "limit")


def headline_figures(results: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """``results`` holds "inputs" and "output" by calculation. This layout is part of the bundle's format."""
    figures: dict[str, Any] = {"indexes": [], "escalation": None, "verdicts": []}
    if risk := results.get(RISK_INDEXES):
        total = groups(risk["inputs"])[0]
        figures["indexes"] = [
            {name: index[name] for name in OF_INDEX}
            | {"generated_weather": total.on_generated_weather(Measure(index["response"], index["compartment"]))}
            for index in risk["output"]["indexes"]
            if index["level"] == "installation"
        ]
    if ESCALATION in results and (years := results[ESCALATION]["output"]["years"]):
        figures["escalation"] = {name: years[-1][name] for name in OF_ESCALATION}
    if ACCEPTANCE in results:
        figures["verdicts"] = [
            {"criterion": each["criterion"]["name"], "set_by": each["criterion"]["set_by"]}
            | {name: each[name] for name in OF_VERDICT}
            for each in results[ACCEPTANCE]["output"]["verdicts"]
        ]
    return figures
