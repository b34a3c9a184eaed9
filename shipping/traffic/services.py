"""Storing traffic rows. They are checked and merged by column, since a national net has some 400,000."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd

from core.errors import InputError
from core.intake import Problem
from core.tables import Load, Refused
from core.tables.columns import as_text
from core.tables.reporting import RowChange
from core.text import fold, suggestion
from riskcalc.shipping.routes.classes import PROPERTIES
from riskcalc.shipping.routes.lateral import parse_mixture
from riskcalc.shipping.routes.traffic import TrafficError
from shipping.traffic import packing, selectors
from shipping.traffic.models import RouteLeg, TrafficSet
from shipping.traffic.packing import KEY

MAX_ROWS_A_LANE = 500  # The work grows with the square of this.
MAX_ROWS_A_YEAR = 2_000_000
MAX_LISTED = 1000  # Problems of one kind, or changes in one column.
_MAX_SUGGESTIONS = 10


def _problems(rows: pd.DataFrame, column: str, cause: str) -> Iterator[Problem]:
    for number, value in rows[["row", column]].head(MAX_LISTED).itertuples(index=False):
        yield Problem(None if pd.isna(number) else int(number), column, "" if pd.isna(value) else as_text(value), cause)


def _with_legs(rows: pd.DataFrame, names: dict[int, str]) -> pd.DataFrame:
    """Leg names become primary keys. A row for a line that was split is repeated for each of its legs."""
    known: dict[str, list[int]] = defaultdict(list)
    for pk, name in names.items():
        if part := re.fullmatch(r"(.+)/\d+", name):
            known[fold(part[1])].append(pk)
    known |= {fold(name): [pk] for pk, name in names.items()}
    found = {name: known.get(fold(name), []) for name in rows["leg"].unique()}
    if unknown := [name for name, legs in found.items() if not legs]:
        first = rows[rows["leg"].isin(unknown)].drop_duplicates("leg").head(MAX_LISTED)
        hints = {name: suggestion(name, names.values()) for name in unknown[:_MAX_SUGGESTIONS]}
        raise Refused(
            Problem(number, "leg", name, f"is no route leg.{hints.get(name) or ' Load route-legs first.'}")
            for number, name in zip(first["row"], first["leg"], strict=True)
        )
    if rows["leg"].map({name: len(legs) for name, legs in found.items()}).sum() > 2 * MAX_ROWS_A_YEAR:
        raise InputError(f"The file gives more than {2 * MAX_ROWS_A_YEAR:,} rows of traffic, which is the limit.")
    pairs = pd.DataFrame([(name, pk) for name, legs in found.items() for pk in legs], columns=["leg", "pk"])
    return rows.merge(pairs, on="leg").drop(columns="leg").rename(columns={"pk": "leg"})


def _check(rows: pd.DataFrame) -> Iterator[Problem]:
    mixed = rows["lateral_mixture"] != ""
    yield from _problems(rows[~mixed & rows["lateral_sd_m"].isna()], "lateral_sd_m", "give it, or lateral_mixture")
    both = mixed & (rows["lateral_sd_m"].notna() | rows["lateral_mean_m"].notna())
    yield from _problems(rows[both], "lateral_mixture", "leave it empty, or lateral_mean_m and lateral_sd_m")
    for number, text in rows[mixed].drop_duplicates("lateral_mixture")[["row", "lateral_mixture"]].to_numpy():
        try:
            parse_mixture(text)
        except TrafficError as error:
            yield Problem(None if pd.isna(number) else int(number), "lateral_mixture", text, str(error))
    yield from _problems(rows[rows["breadth_m"] > rows["length_m"]], "breadth_m", "is more than the length")
    yield from _problems(rows[rows["cargo_t"] > rows["dwt"]], "cargo_t", "is more than the deadweight")


def _differences(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    return (before != after) & ~(before.isna() & after.isna())


def _merged(load: Load, year: int, given: pd.DataFrame, names: dict[int, str], whole_legs: bool) -> pd.DataFrame | None:
    """The year's rows after the load, or None if it changes nothing. Fills in the report."""
    current = selectors.sets_in_force().filter(year=year).first()
    old = packing.tidy(selectors.stored_rows(current.sha256) if current else pd.DataFrame())
    new = packing.tidy(given).reset_index(drop=True)
    match = new[KEY].merge(old[KEY].reset_index(), how="left", on=KEY)["index"]
    known = match.notna().to_numpy()
    before = old.loc[match[known].astype(int)].set_axis(new.index[known])
    if not load.replace:
        for name in set(packing.COLUMNS) - set(given.columns):
            new.loc[known, name] = before[name]
    if problems := list(_check(new.assign(row=given["row"].to_numpy()))):
        raise Refused(problems)
    differs = _differences(before, new[known])
    changed, others = int(differs.any(axis=1).sum()), old.drop(index=match[known].astype(int))
    kept = others[:0] if load.replace else others[~others["leg"].isin(new["leg"])] if whole_legs else others
    report = load.report
    report.created += int((~known).sum())
    report.changed += changed
    report.unchanged += len(before) - changed
    report.removed += len(others) - len(kept)
    for name in packing.COLUMNS:
        for row in differs.index[differs[name]][:MAX_LISTED]:
            key = " / ".join(filter(None, map(str, [year, names[new["leg"][row]], *(new[k][row] for k in KEY[1:])])))
            values: list[Any] = [frame[name][[row]].tolist()[0] for frame in (before, new)]
            report.changes.append(RowChange(key, name, *("" if pd.isna(each) else as_text(each) for each in values)))
    if known.all() and not changed and len(kept) == len(others):
        return None
    return pd.concat([kept, new], ignore_index=True)


def _check_year(load: Load, year: int, rows: pd.DataFrame, names: dict[int, str]) -> None:
    lanes = rows.groupby(["leg", "direction"]).size()
    if len(rows) > MAX_ROWS_A_YEAR or lanes.max() > MAX_ROWS_A_LANE:
        raise InputError(
            f"A year holds at most {MAX_ROWS_A_YEAR:,} rows, and at most {MAX_ROWS_A_LANE} for a direction of a leg."
        )
    packing.to_flows(rows, [(pk, name, False) for pk, name in names.items()], selectors.ship_classes(year))
    whole_year, ship = rows["season"] == "all_year", [name for name in KEY if name != "season"]
    if twice := len(rows.loc[whole_year, ship].merge(rows.loc[~whole_year, ship].drop_duplicates())):
        load.report.notes.append(
            f"In {year}, {twice:,} all_year rows have rows for a season beside them. They add up: "
            "if the seasons replace the whole year's rows, load the year with --replace."
        )


def store_traffic(load: Load, rows: pd.DataFrame, *, whole_legs: bool = False) -> None:
    """Create or update rows, indexed by their numbers in the file. `whole_legs` drops the other rows of their legs."""
    if rows.empty:
        return
    names = dict(RouteLeg.objects.values_list("pk", "name"))
    rows = _with_legs(rows.assign(row=rows.index), names)
    for name, default in (("season", "all_year"), ("subclass", "")):
        rows[name] = rows[name].astype(object).fillna(default) if name in rows else default
    # Keys match whatever their letter case.
    rows["subclass"] = rows["subclass"].map({text: text.lower() for text in rows["subclass"].unique()})
    cause = "repeats an earlier row's year, leg, direction, season and class. Tell them apart by subclass"
    if problems := list(_problems(rows[rows.duplicated(["year", *KEY])], "ship_type", cause)):
        raise Refused(problems)
    years = {}
    for year in sorted(map(int, rows["year"].unique())):
        if (merged := _merged(load, year, rows[rows["year"] == year], names, whole_legs)) is not None:
            _check_year(load, year, merged, names)
            years[year] = merged
    source = load.keep(owners={None}) if years else None
    for year, merged in years.items():
        data, properties = packing.pack(merged), merged[list(PROPERTIES)]
        TrafficSet.objects.filter(year=year, retired=False).update(retired=True)
        TrafficSet.objects.create(
            year=year,
            rows=len(merged),
            illustrative=bool(merged["illustrative"].any()),
            defaulted=bool(properties.isna().any(axis=None) or (merged["substance"] == "").any()),
            sha256=hashlib.sha256(data).hexdigest(),
            data=data,
            source=source,
        )
