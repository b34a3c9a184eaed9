"""The stored results: PFDs with their flags, and leak figures. Pure functions of the inputs."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from barriers.register._types import (
    BarrierInputs,
    BarrierOutput,
    ElementInputs,
    ElementOutput,
    ElementYear,
    Judged,
    LeakInputs,
    LeakOutput,
    LeakYear,
    Requirement,
    SystemFigures,
    SystemOutput,
    SystemYear,
)
from barriers.register.estimates import Barriers, Estimate, Frequency, Leaks, Shares
from riskcalc import reliability
from riskcalc.errors import InvalidInputError

SAMPLES = 4000
TREND_YEARS = 10
TREND_LEVEL = 0.05

Row = dict[str, Any]


def assess_barriers(inputs: BarrierInputs) -> BarrierOutput:
    """Each element and system has its ``years`` and its ``present`` state. An unknown PFD is None."""
    barriers, required = Barriers(inputs), inputs["required"]
    elements: dict[str, ElementOutput] = {}
    for name, element in barriers.elements.items():
        years = {row[0] for row in element["tests"] + element["stated"]}
        if element["out_of_service"] and barriers.present_year:
            years.add(barriers.present_year)
        rows = [_element_row(barriers, name, year, required.get(name)) for year in sorted(years)]
        elements[name] = {
            "years": [row for row in rows if row["pfd"] is not None],
            "present": _element_row(barriers, name, barriers.present_year, required.get(name)),
        }
    return {"present_year": barriers.present_year, "elements": elements, "systems": _systems(barriers, inputs)}


def _systems(barriers: Barriers, inputs: BarrierInputs) -> dict[str, SystemOutput]:
    if not barriers.systems:
        return {}
    rows: dict[str, list[SystemYear]] = {name: [] for name in barriers.systems}
    periods: list[int | None] = [*barriers.years] or [None]
    for year in periods:
        estimates, samples = barriers.estimates(year), barriers.element_samples(year, SAMPLES, inputs["seed"])
        for name in barriers.systems:
            figures = _system_figures(barriers, name, estimates, samples)
            rows[name].append({**figures, "year": year, **_judged(figures["pfd"], inputs["required"].get(name))})
    return {
        name: {"years": [row for row in own if row["year"] and row["pfd"] is not None], "present": own[-1]}
        for name, own in rows.items()
    }


def _judged(pfd: float | None, required: Requirement | None) -> Judged:
    most, level = required or (None, None)
    limits = [limit for limit in (most, level and reliability.sil_limit(level)) if limit]
    row: Judged = {"required_pfd": min(limits, default=None), "sil": None, "requirement_missed": None}
    if pfd is not None:
        pfd = float(f"{pfd:.12g}")  # Binary noise must not move a PFD across a limit that it equals.
        row["sil"] = sil = reliability.sil(pfd)
        if limits:
            row["requirement_missed"] = pfd > (most or 1) or sil < (level or 0)
    return row


def _element_row(barriers: Barriers, name: str, year: int | None, required: Requirement | None) -> ElementYear:
    element = barriers.elements[name]
    estimate, working = barriers.estimate(name, year), barriers.estimate(name, year, in_service=True)
    low, high = estimate.posterior.interval if estimate and estimate.posterior else (None, None)
    tests, failures = next((row[1:] for row in element["tests"] if row[0] == year), (None, None))
    trend_p = _trend_p(element, working)
    return {
        "year": year,
        "pfd": estimate.pfd if estimate else None,
        "pfd_p05": low,
        "pfd_p95": high,
        "basis": estimate.basis if estimate else "unknown",
        "data_year": estimate.data_year if estimate else None,
        "assumed": bool(estimate and estimate.assumed),
        "tests": tests,
        "failures": failures,
        "pfd_in_service": working.pfd if working else None,
        "trend_p": trend_p,
        "worsening": trend_p is not None and trend_p <= TREND_LEVEL + 1e-12,
        **_judged(estimate.pfd if estimate else None, required),
    }


def _trend_p(element: ElementInputs, estimate: Estimate | None) -> float | None:
    """From the kind of data that the estimate rests on."""
    if estimate is None or estimate.data_year is None:
        return None
    recent = range(estimate.data_year - TREND_YEARS + 1, estimate.data_year + 1)
    if estimate.basis == "stated":
        return reliability.value_trend_p([pfd for year, pfd, _ in element["stated"] if year in recent])
    return reliability.count_trend_p({year: (n, failed) for year, n, failed in element["tests"] if year in recent})


def _system_figures(
    barriers: Barriers, name: str, estimates: Mapping[str, Estimate], samples: Mapping[str, reliability.Floats]
) -> SystemFigures:
    row: SystemFigures = {
        "pfd": None,
        "pfd_p05": None,
        "pfd_p95": None,
        "pfd_mean": None,
        "assumed": False,
        "out_of_service": [],
    }
    try:
        used = {each: estimates[each] for each in barriers.elements_of(name) if each in estimates}
        row["out_of_service"] = [each for each, estimate in used.items() if estimate.basis == "out_of_service"]
        row["pfd"] = float(barriers.pfd(name, {each: estimate.pfd for each, estimate in used.items()}))
    except InvalidInputError as error:
        return row | {"cause": str(error)}
    if any(estimate.posterior for estimate in used.values()):
        drawn = barriers.pfd(name, samples)
        row["pfd_p05"], row["pfd_p95"] = np.quantile(drawn, reliability.QUANTILES).tolist()
        row["pfd_mean"] = float(drawn.mean())
    return row | {"assumed": any(estimate.assumed for estimate in used.values())}


def assess_leaks(inputs: LeakInputs) -> LeakOutput:
    leaks = Leaks(inputs)
    return {"years": [_leak_year(leaks, year) for year in leaks.years]}


def _leak_year(leaks: Leaks, year: int) -> LeakYear:
    frequency, sizes, phases = leaks.frequency(year), leaks.sizes(year), leaks.phases(year)
    low, high = frequency.posterior.interval if frequency and frequency.posterior else (None, None)
    parts: dict[str, Frequency | Shares | None] = {"frequency": frequency, "size": sizes, "phase": phases}
    return {
        "year": year,
        "leaks": sum(row[3] for row in leaks.counts if row[0] == year) if year in leaks.exposure else None,
        "exposure_years": leaks.exposure.get(year),
        "frequency_per_year": frequency.per_year if frequency else None,
        "frequency_p05": low,
        "frequency_p95": high,
        "small_share": sizes.shares["small"],
        "medium_share": sizes.shares["medium"],
        "large_share": sizes.shares["large"],
        "gas_share": phases.shares["gas"],
        "liquid_share": phases.shares["liquid"],
        "two_phase_share": phases.shares["two_phase"],
        "frequency_basis": frequency.basis if frequency else "unknown",
        "size_basis": sizes.basis,
        "phase_basis": phases.basis,
        "assumed": ", ".join(name for name, part in parts.items() if part and part.assumed) or None,
    }
