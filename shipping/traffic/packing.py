"""A year's traffic rows as one compressed block of columns, and as the model's flows.

Rows are kept as they were given: an empty number is NaN and an empty text is "". `leg` is the leg's primary key.
"""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from core.errors import InputError
from riskcalc.shipping.outflow.spills import SUBSTANCES
from riskcalc.shipping.routes.classes import PROPERTIES, SIZE_CLASSES
from riskcalc.shipping.routes.lateral import Component, mixture_array, parse_mixture
from riskcalc.shipping.routes.traffic import DIRECTIONS, KNOT_M_S, SEASONS, SHIP_TYPES, Flows, Indices

KEY = ["leg", "direction", "season", "ship_type", "size_class", "subclass"]
TEXTS = ("direction", "season", "ship_type", "subclass", "substance", "lateral_mixture")
COLUMNS = [*KEY, "passages_per_year", *PROPERTIES, "lateral_mean_m", "lateral_sd_m", "lateral_mixture", "illustrative"]
_DTYPES = {"leg": np.int64, "size_class": np.int64, "illustrative": bool}


def tidy(frame: pd.DataFrame) -> pd.DataFrame:
    """Every column, in its stored type."""
    frame = frame.reindex(columns=COLUMNS)
    for name in COLUMNS:
        if name in TEXTS:
            frame[name] = frame[name].astype(object).where(frame[name].notna(), "")
        elif name == "illustrative":
            frame[name] = frame[name].astype("boolean").fillna(False).astype(bool)
        else:
            frame[name] = frame[name].astype(_DTYPES.get(name, float))
    return frame


def pack(frame: pd.DataFrame) -> bytes:
    frame = frame.sort_values(KEY)
    arrays: dict[str, Any] = {}
    for name in COLUMNS:
        if name in TEXTS:
            codes, texts = pd.factorize(frame[name])
            arrays |= {name: codes.astype(np.int32), f"{name}_texts": np.array(list(texts), dtype=str)}
        else:
            arrays[name] = frame[name].to_numpy()
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)
    return buffer.getvalue()


def unpack(data: bytes) -> pd.DataFrame:
    """Texts come as categories, which keeps a national net small."""
    with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
        return pd.DataFrame(
            {
                name: pd.Categorical.from_codes(arrays[name], arrays[f"{name}_texts"])
                if name in TEXTS
                else arrays[name]
                for name in COLUMNS
            }
        )


def _positions(texts: Any, known: Sequence[str]) -> Indices:
    """-1 for a text that is not known."""
    codes, distinct = pd.factorize(pd.Series(texts))
    return np.array([known.index(text) if text in known else -1 for text in distinct], dtype=np.intp)[codes]


def _lateral(frame: pd.DataFrame) -> dict[str, Any]:
    codes, texts = pd.factorize(frame["lateral_mixture"])
    mixtures = mixture_array([parse_mixture(text) if text else [Component(1, 0, 1, False)] for text in texts])[codes]
    plain = (frame["lateral_mixture"] == "").to_numpy()
    mixtures[plain, 0, 1] = frame["lateral_mean_m"].fillna(0).to_numpy()[plain]
    mixtures[plain, 0, 2] = frame["lateral_sd_m"].to_numpy()[plain]
    names = ("lateral_weight", "lateral_mean_m", "lateral_sd_m", "lateral_uniform")
    return {name: mixtures[..., field] for field, name in enumerate(names)}


def to_flows(frame: pd.DataFrame, legs: Sequence[Sequence[Any]], classes: Sequence[Mapping[str, Any]]) -> Flows:
    """The rows on these legs, given as (primary key, name, illustrative). `classes` go by type, then by size."""
    frame = frame[frame["leg"].isin([leg[0] for leg in legs])]
    leg = pd.Index([leg[0] for leg in legs]).get_indexer(pd.Index(frame["leg"]))
    ship_type, size_class = _positions(frame["ship_type"], SHIP_TYPES), frame["size_class"].to_numpy()
    of_class = ship_type * len(SIZE_CLASSES) + size_class - 1
    values = {}
    for name in PROPERTIES:
        given, default = frame[name].to_numpy(), np.array([each[name] for each in classes])[of_class]
        values[name] = np.where(given == "" if name in TEXTS else np.isnan(given), default, given)
    substance = _positions(values.pop("substance"), SUBSTANCES)
    # Either half of a cargo alone would silently spill nothing.
    lone_mass = (frame["cargo_t"] > 0) & (frame["substance"] == "") & (substance < 0)
    lone_substance = frame["cargo_t"].isna() & (substance >= 0) & (values["cargo_t"] == 0)
    if (lone := (lone_mass | lone_substance).to_numpy()).any():
        row = int(lone.argmax())
        raise InputError(
            f"The {SHIP_TYPES[ship_type[row]]} ships of size class {size_class[row]} on {legs[leg[row]][1]} "
            "need both cargo_t and substance, from their traffic row or their ship class."
        )
    return Flows.build(
        leg=leg,
        direction=_positions(frame["direction"], DIRECTIONS),
        season=_positions(frame["season"], SEASONS),
        ship_type=ship_type,
        size_class=size_class,
        passages_per_year=frame["passages_per_year"].to_numpy(),
        speed_m_s=values.pop("speed_kn") * KNOT_M_S,
        substance=substance,
        cargo_t=values.pop("cargo_t") * (substance >= 0),
        illustrative=frame["illustrative"].to_numpy() | np.array([each[2] for each in legs], dtype=bool)[leg],
        **values,
        **_lateral(frame),
    )
