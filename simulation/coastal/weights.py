"""From stored arrival times, rates and probabilities to frequencies of arrival. Nothing here simulates."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from core.errors import InputError
from installations import areas
from installations.models import SeaArea
from riskcalc import coastal
from simulation.coastal._types import NamedPoint, PointRisk, RankedPoint, SpillHistory, WeightedScenario, WeightInputs


def water_km2(outline: str) -> float:
    import shapely

    from riskcalc import coastline

    shape = shapely.from_wkt(outline)
    water = shape.difference(coastline.land(coastline.Box(*shape.bounds), "intermediate"))
    if water.is_empty or not (found := areas.area_km2(SeaArea(outline=water.wkt))):
        raise InputError("The sea area's outline holds no sea.")
    return found


def history_rate(history: SpillHistory) -> tuple[float, str]:
    """Soussi and others (2020), equation 3. Spills of unknown size are shared out like the others."""
    known, unknown, years = sum(history["spills"]), history["unknown_size"], len(history["years"])
    counted = sum(history["spills"][1:]) * (1 + unknown / known) if known else unknown
    area_km2 = water_km2(history["outline"])
    basis = f"{counted:,.1f} detected oil spills in {years} years on {area_km2:,.0f} km² of sea"
    return counted / years / area_km2, f"The accident rate follows {history['sea_area']}: {basis}."


def _history(inputs: WeightInputs) -> SpillHistory:
    if inputs["history"] is None:
        raise InputError("A rate or the sizes follow the detected spills, but the inputs hold none.")
    return inputs["history"]


def _sizes(inputs: WeightInputs) -> tuple[list[float], list[str]]:
    values = [size["value"] for size in inputs["sizes"]]
    if inputs["size_basis"] == "probability":
        return coastal.normalised(values, "The size classes' probabilities")
    if inputs["size_basis"] == "spills":
        return coastal.size_probabilities(values), []
    history = _history(inputs)
    counts = history["spills"][1:]
    notice = f"Sizes follow the detected oil spills of {history['sea_area']}: {', '.join(map(str, counts))}."
    if 0 in counts:
        notice += " A class in which none was seen gets no frequency, which understates rare spills."
    return coastal.size_probabilities(counts), [notice]


def scenarios(inputs: WeightInputs) -> tuple[list[WeightedScenario], list[str]]:
    """Sites x sizes x winds with their frequencies, in the order of the runs; and notices."""
    shares, notices = _sizes(inputs)
    observed = 0.0
    if any(site["rate"] is None for site in inputs["sites"]):
        observed, notice = history_rate(_history(inputs))
        notices.append(notice)
    return [
        {
            "site": site["name"],
            "size_class": size["name"],
            "mass_t": size["mass_t"],
            "wind_speed_m_s": speed_m_s,
            "wind_from_deg": from_deg,
            "frequency_per_year": coastal.scenario_frequency(
                observed if site["rate"] is None else site["rate"], site["area_km2"], share, wind
            ),
        }
        for site in inputs["sites"]
        for size, share in zip(inputs["sizes"], shares, strict=True)
        for speed_m_s, from_deg, wind in site["winds"]
    ], notices


def ranking(
    points: Sequence[NamedPoint],
    arrival_h: ArrayLike | Sequence[Sequence[float | None]],
    frequencies_per_year: ArrayLike,
    hours: int,
) -> list[RankedPoint]:
    """``arrival_h`` is spills x points. The most often reached point comes first; of equals, the sooner reached."""
    weights = np.asarray(frequencies_per_year, dtype=float)
    rows: list[PointRisk] = []
    for point, times in zip(points, np.array(arrival_h, dtype=float).T, strict=True):
        curve, comes = coastal.cumulative(times, weights, hours), ~np.isnan(times) & (weights > 0)
        rows.append(
            {
                **point,
                "frequency_per_year": float(curve[-1]),
                "probability": min(float(curve[-1] / weights.sum()), 1) if weights.any() else 0.0,
                "earliest_h": float(times[comes].min()) if comes.any() else None,
                "mean_arrival_h": float(np.average(times[comes], weights=weights[comes])) if comes.any() else None,
                "by_hour": curve.tolist(),
            }
        )
    rows.sort(key=lambda row: (-float(f"{row['frequency_per_year']:.12g}"), row["earliest_h"] or 0, row["name"]))
    return [{**row, "rank": rank} for rank, row in enumerate(rows, 1)]
