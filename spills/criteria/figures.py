"""Limit lines on their curves, and risk matrices, as pages and reports draw them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from core.drawing.charts import COMPARTMENT_COLOURS, Chart, Limit, Series
from riskcalc.criteria import INDEX_OF_ONE_PER_YEAR, band
from spills.criteria import judging
from spills.criteria._types import AcceptanceResult
from spills.criteria.calculations import runs_of
from spills.criteria.judging import Terms, Verdict
from spills.criteria.models import Kind
from spills.risk.summary import measure_label

IMO_INDEXES = (1, 7)


@dataclass(frozen=True)
class Matrix:
    criterion: Terms
    rows: list[dict[str, Any]]  # The most frequent first.


def charts(result: AcceptanceResult, *, cells: int | None = None) -> Iterator[Chart]:
    group, runs = judging.total(result.inputs), runs_of(result.inputs)
    for verdict in judging.stored(result.output):
        terms = verdict.criterion
        if not (group and terms.kind == Kind.CURVE):
            continue
        if not (curve := group.curve(terms.measure, runs, for_drawing=True, cells=cells)):
            continue
        line = terms.line
        ends = [line.from_mass_t, line.to_mass_t or max(float(curve.mass_t[-1]), 10 * line.from_mass_t)]
        levels = {
            "Intolerable above (upper line)": terms.limit,
            "Broadly acceptable below (lower line)": terms.acceptable,
        }
        limits = [
            Limit(label if terms.acceptable else "Limit", [level * line.factor(end) for end in ends], ends)
            for label, level in levels.items()
            if level
        ]
        label = measure_label(terms.measure) + (" (incomplete)" if verdict.lacking else "")
        thinned = bool(cells and group.runs_of(terms.measure, runs) > cells)
        colour = COMPARTMENT_COLOURS[terms.measure[1]]
        series = Series(label, curve.mass_t, curve.frequency_per_year, colour=colour, thinned=thinned)
        title = f"{terms.title}, on generated weather" if verdict.generated_weather else terms.title
        yield Chart("exceedance", title, "Mass m (t)", "Frequency of m or more (1/year)", [series], limits=limits)


def matrices(result: AcceptanceResult) -> list[Matrix]:
    return [Matrix(each.criterion, list(_rows(each))) for each in judging.stored(result.output) if each.cells]


def _rows(verdict: Verdict) -> Iterator[dict[str, Any]]:
    terms, used = verdict.criterion, [*IMO_INDEXES, *(fi for _, fi, _ in verdict.cells)]
    for fi in sorted({*range(max(min(used), -3), max(used) + 1), *used}, reverse=True):
        cells = [
            {
                "index": fi + si,
                "band": band(fi + si, terms.limit, terms.acceptable) or "within",
                "codes": [code for code, *place in verdict.cells if place == [fi, si]],
            }
            for si, _, _ in terms.scale
        ]
        yield {"fi": fi, "frequency_per_year": float(f"1e{fi - INDEX_OF_ONE_PER_YEAR}"), "cells": cells}
