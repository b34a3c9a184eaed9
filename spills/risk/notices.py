"""What a reader of the indexes must know, in the same words on pages, in reports and beside exports."""

from collections.abc import Sequence

from core.formatting import percent
from spills.risk._types import RiskResult
from spills.risk.indexes import RESPONSES, ScenarioInput, groups

WITH_OR_WITHOUT = {"no": "without response", "yes": "with response"}
NOTABLE_OUTSIDE_SHARE = 0.02


def listed(codes: Sequence[str]) -> str:
    return ", ".join(codes)


def study_notices(scenarios: Sequence[ScenarioInput]) -> list[str]:
    """What must be said wherever figures from these scenarios' simulations show."""

    def named(codes: Sequence[str]) -> str:
        return "all scenarios" if len(codes) == len(scenarios) > 1 else listed(codes)

    found = []
    if codes := [scenario.code for scenario in scenarios if scenario.generated_weather]:
        found.append(
            f"Generated weather: the oil budgets of {named(codes)} were simulated on generated, not observed, "
            "weather. They serve for screening only."
        )
    failed: dict[tuple[str, str], list[str]] = {}
    for scenario in scenarios:
        for response, problem in scenario.unsimulated.items():
            both = list(scenario.unsimulated.values()).count(problem) == len(RESPONSES)
            codes = failed.setdefault(("" if both else f" {WITH_OR_WITHOUT[response]}", problem), [])
            if scenario.code not in codes:
                codes.append(scenario.code)
    for (kind, problem), codes in failed.items():
        found.append(f"Left out: the simulation of {named(codes)}{kind} {problem}".removesuffix(".") + ".")
    if leaking := [scenario for scenario in scenarios if scenario.outside_share >= NOTABLE_OUTSIDE_SHARE]:
        shares = listed([f"{scenario.code} ({percent(scenario.outside_share)})" for scenario in leaking])
        found.append(
            f"Oil left the study's domain or its data in {shares}. It counts in no compartment, so the risk is "
            "understated. Widen the domain."
        )
    if assumed := dict.fromkeys(each for scenario in scenarios for each in scenario.assumed):
        found.append(f"Assumed in the simulation: {'; '.join(assumed)}.")
    return found


def frequency_notices(scenarios: Sequence[ScenarioInput]) -> list[str]:
    """What the sources of derived frequencies assume."""
    codes: dict[str, list[str]] = {}
    for scenario in scenarios:
        for each in scenario.frequency_assumed:
            codes.setdefault(each, []).append(scenario.code)
    return [
        f"Frequency of {'all scenarios' if len(own) == len(scenarios) > 1 else listed(own)}: {text}"
        for text, own in codes.items()
    ]


def notices(result: RiskResult) -> list[str]:
    scenarios = groups(result.inputs)[0].scenarios
    lacking = {each: [scenario.code for scenario in scenarios if each not in scenario.budgets] for each in RESPONSES}
    alike = lacking["no"] == lacking["yes"]
    found = []
    for response in RESPONSES[:1] if alike else RESPONSES:
        kind = "" if alike else f" {WITH_OR_WITHOUT[response]}"
        lack = f"No oil budgets for {listed(lacking[response])}" + ("" if alike else f" in the case{kind}")
        if len(lacking[response]) == len(scenarios):
            found.append(f"{lack}. The risk to the four sea compartments{kind} is unknown, not zero.")
        elif lacking[response]:
            found.append(
                f"{lack}. The sea compartments' totals, curves and shares{kind} leave these scenarios out, "
                "so the totals understate the risk."
            )
    if outdated := [scenario.code for scenario in scenarios if scenario.outdated]:
        found.append(
            f"Budgets of {listed(outdated)} are outdated and left out: they were made for another oil, release, rate, "
            "duration or installation. Load new budgets, or undo the change."
        )
    if not alike and all(len(codes) < len(scenarios) for codes in lacking.values()):
        found.append(
            "The totals with and without response cover different scenarios: their difference is not the effect of "
            "the response."
        )
    if codes := result.output["different_starts"]:
        found.append(
            f"The runs of {listed(codes)} with and without response have different starts, so part of their "
            "difference is due to the weather."
        )
    return found + study_notices(scenarios) + frequency_notices(scenarios)
