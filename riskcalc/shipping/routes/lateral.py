"""Where ships sail across a leg: mixtures of normal and uniform components, and the chance that two ships overlap."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from riskcalc.shipping.routes.traffic import Flags, Floats, TrafficError

MAX_COMPONENTS = 8
MIN_SD_M, MAX_OFFSET_M = 0.1, 200_000
EXAMPLE = "normal 200 50 0.98; uniform -1200 1200 0.02"
_ROOT_3 = math.sqrt(3)
_NODES = (1 + np.cos(np.pi * (np.arange(6) + 0.5) / 6)) / 2  # Chebyshev's, on 0 to 1.
_TO_COEFFICIENTS = np.linalg.inv(np.vander(_NODES))


class Component(NamedTuple):
    weight: float
    mean_m: float
    sd_m: float
    uniform: bool


class Components(NamedTuple):
    """One component of many ships."""

    mean_m: Floats
    sd_m: Floats
    uniform: Flags


def _component(text: str) -> Component:
    try:
        kind, *words = text.lower().replace("\N{MINUS SIGN}", "-").split()
        first, second, weight = map(float, words if len(words) == 3 else [*words, "1"])
    except ValueError:
        kind = ""
    if kind not in ("normal", "uniform"):
        raise TrafficError(f"write normal MEAN SD WEIGHT or uniform LOW HIGH WEIGHT, as in: {EXAMPLE}")
    mean_m, sd_m = (first, second) if kind == "normal" else ((first + second) / 2, (second - first) / 2 / _ROOT_3)
    if not (abs(mean_m) <= MAX_OFFSET_M and MIN_SD_M <= sd_m <= MAX_OFFSET_M and 0 <= weight <= 1):
        raise TrafficError(f"a component needs a width above 0, a weight of 0 to 1, and at most {MAX_OFFSET_M:,} m")
    return Component(weight, mean_m, sd_m, kind == "uniform")


def parse_mixture(text: str) -> list[Component]:
    """From text such as EXAMPLE. Rounded weights are scaled to add up to 1."""
    parts = [part for part in text.split(";") if part.strip()]
    if len(parts) > MAX_COMPONENTS:
        raise TrafficError(f"has more than {MAX_COMPONENTS} components")
    components = [_component(part) for part in parts]
    total = sum(each.weight for each in components)
    if abs(total - 1) > 0.002:
        raise TrafficError(f"the weights add up to {total:g}, not to 1")
    return [each._replace(weight=each.weight / total) for each in components]


def mixture_array(mixtures: Sequence[Sequence[Component]]) -> Floats:
    """(mixtures, components, the fields of Component), filled up with components that weigh nothing."""
    width = max(map(len, mixtures), default=1)
    padded = [[*each, *[Component(0, 0, 1, False)] * (width - len(each))] for each in mixtures]
    return np.array(padded, dtype=float).reshape(-1, width, 4)


def _normals(gap: Floats, sd_1: Floats, sd_2: Floats, reach: Floats) -> Floats:
    from scipy.special import ndtr

    sd = np.hypot(sd_1, sd_2)
    return np.asarray(ndtr((reach - gap) / sd) - ndtr((-reach - gap) / sd))


def _normal_and_uniform(gap: Floats, sd: Floats, uniform_sd: Floats, reach: Floats) -> Floats:
    from scipy.special import ndtr

    def integral(x: Floats) -> Floats:
        """Of the normal distribution function, up to x."""
        z = (x - gap) / sd
        return np.asarray(sd * (z * ndtr(z) + np.exp(-z * z / 2) / math.sqrt(2 * math.pi)))

    half = _ROOT_3 * uniform_sd
    inside = integral(half + reach) - integral(half - reach) - integral(reach - half) + integral(-reach - half)
    return inside / (2 * half)


def _uniforms(gap: Floats, sd_1: Floats, sd_2: Floats, reach: Floats) -> Floats:
    half_1, half_2 = _ROOT_3 * sd_1, _ROOT_3 * sd_2
    outer, inner = half_1 + half_2, half_1 - half_2

    def below(x: Floats) -> Floats:
        """The trapezoidal distribution function, times 8 half_1 half_2."""
        a, b, c, d = (np.maximum(x + corner, 0) ** 2 for corner in (outer, inner, -inner, -outer))
        return np.asarray(a - b - c + d)

    return (below(reach - gap) - below(-reach - gap)) / (8 * half_1 * half_2)


def overlap(first: Components, second: Components, reach_m: Floats) -> Floats:
    """P(|y1 - y2| < reach): BRISK II (2026), A.1, P_g with signed arguments, and its like for uniform components."""
    # The chance is even in the gap, and the lower tail keeps its precision.
    gap = np.abs(first.mean_m - second.mean_m)
    chance = np.zeros(np.broadcast_shapes(gap.shape, reach_m.shape))
    for formula, cases, sd_1, sd_2 in (
        (_normals, ~first.uniform & ~second.uniform, first.sd_m, second.sd_m),
        (_normal_and_uniform, ~first.uniform & second.uniform, first.sd_m, second.sd_m),
        (_normal_and_uniform, first.uniform & ~second.uniform, second.sd_m, first.sd_m),
        (_uniforms, first.uniform & second.uniform, first.sd_m, second.sd_m),
    ):
        if cases.any():
            chance = np.where(cases, formula(gap, sd_1, sd_2, reach_m), chance)
    return np.maximum(chance, 0)


def overlap_of_lanes(first: Components, second: Components, reach_m: Floats) -> Floats:
    """`overlap` for (lanes, n, 1) and (lanes, 1, m) ships.

    Where a lane's ships share a component that is wide beside them, the chance is a smooth, odd function of the
    reach. Six exact values then give all n x m to six digits, several times faster.
    """
    if not all((field == field[:, :1, :1]).all() for field in (*first, *second)):
        return overlap(first, second, reach_m)
    first, second = (Components(*(field[:, :1, :1] for field in each)) for each in (first, second))  # type: ignore[arg-type]
    most = reach_m.max(axis=(1, 2), keepdims=True)
    normal_sd = np.hypot(first.sd_m * ~first.uniform, second.sd_m * ~second.uniform)
    if (most > normal_sd / 2).any():
        return overlap(first, second, reach_m)
    at = most * np.sqrt(_NODES)
    coefficients = (overlap(first, second, at) / at) @ _TO_COEFFICIENTS.T
    square, chance = (reach_m / most) ** 2, np.zeros_like(reach_m)
    for power in range(len(_NODES)):
        chance *= square
        chance += coefficients[:, :, power, None]
    return np.maximum(chance * reach_m, 0)
