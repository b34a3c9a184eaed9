"""Loading a file of oil budgets. It works on whole columns, because a study can have a million runs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC
from itertools import islice

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.errors import InputError
from core.formatting import as_entered
from core.intake import Problem
from core.tables import Load, Reference, Refused
from core.tables.columns import as_text
from core.tables.conversions import doubt, reference_twins
from core.tables.references import Resolver
from core.tables.reporting import RowChange
from installations.tables import INSTALLATION
from spills.budgets import selectors, services
from spills.budgets.models import BudgetSet
from spills.budgets.runs import NO_RUNS, RUN, SEA_COMPARTMENTS, Merge, Runs, merge, unpack
from spills.risk.indexes import RESPONSES
from spills.risk.notices import listed
from spills.scenarios.models import Scenario

SCENARIO = Reference("scenario", model=Scenario, by="code", within="installation", help="The scenario's code.")
MASS_COLUMNS = {compartment: f"{compartment}_t" for compartment in SEA_COMPARTMENTS}
# A run's four masses may add up to this much more than was released, because other models print them rounded.
EXCESS_FRACTION = 0.01
EXCESS_T = 0.002
MAX_PROBLEMS = 10_000
MAX_LISTED_CHANGES = 1000
ADVISED_RUNS = 50  # Bonvicini, Martina and Cozzani (2026), section 3.2.


@dataclass(frozen=True)
class _Batch:
    """The file's runs of one scenario, with or without response."""

    scenario: Scenario
    response: bool
    runs: Runs
    rows: NDArray[np.int64]  # Where each run stands in the file.
    generated_weather: bool


def load_budgets(load: Load) -> None:
    """Strict: one bad row refuses the file."""
    batches, problems = _read(load)
    found = list(islice((problem for batch in batches for problem in _faults(batch)), MAX_PROBLEMS))
    if len(found) == MAX_PROBLEMS:
        found.append(Problem(None, "", "", f"checking stopped after {MAX_PROBLEMS:,} faulty runs"))
    if problems or found:
        raise Refused(problems + found)

    batches = _without_simulated(load, batches)
    in_force = selectors.loaded_sets().filter(scenario__in={batch.scenario for batch in batches})
    locked = in_force.select_related("scenario").select_for_update(of=("self",), no_key=True).order_by("pk")
    stored = {(each.scenario_id, each.response): each for each in locked}
    merges = [(batch, _merge(load, batch, stored.get((batch.scenario.pk, batch.response)))) for batch in batches]
    load.report.notes += _notes(merges, stored, unlisted=load.report.changed > 0 and _is_full(load))
    marked = {key for key, each in stored.items() if each.generated_weather}
    changing = []
    for batch, merged in merges:
        if merged.changes_anything:
            changing.append((batch, merged))
        elif batch.generated_weather and (batch.scenario.pk, batch.response) not in marked:
            changing.append((batch, merged))  # The same runs, which only gain their mark.
            load.report.unchanged -= merged.unchanged
            load.report.changed += merged.unchanged
            key = f"{batch.scenario.installation} / {batch.scenario} / {RESPONSES[batch.response]}"
            load.report.changes.append(RowChange(key, "generated_weather", "no", "yes"))
    if changing:
        source = load.keep(owners={batch.scenario.installation.operator_id for batch in batches})
        for batch, merged in changing:
            kept = merged.inherited and stored[batch.scenario.pk, batch.response].generated_weather
            services.store_budget_set(
                scenario=batch.scenario,
                response=batch.response,
                runs=merged.runs,
                origin=BudgetSet.Origin.FILE,
                source=source,
                inherited_runs=merged.inherited,
                generated_weather=bool(batch.generated_weather or kept),
            )


def _without_simulated(load: Load, batches: list[_Batch]) -> list[_Batch]:
    """Drop the scenarios whose rows only repeat their simulated runs, so that an export loads back unchanged."""
    sets = BudgetSet.objects.active().filter(
        origin=BudgetSet.Origin.SIMULATION, scenario__in={b.scenario for b in batches}
    )
    current = {(each.scenario_id, each.response): each for each in selectors.with_state(sets).filter(state="current")}

    def repeats(batch: _Batch) -> bool:
        found = current.get((batch.scenario.pk, batch.response))
        return bool(found and not merge(unpack(found.data), batch.runs, replace=load.replace).changes_anything)

    differing = dict.fromkeys(batch.scenario for batch in batches if not repeats(batch))
    load.report.unchanged += sum(batch.runs.size for batch in batches if batch.scenario not in differing)
    if codes := [each.code for each in differing if (each.pk, False) in current or (each.pk, True) in current]:
        load.report.notes.append(
            f"The file's budgets take the place of all simulated ones, with and without response: {listed(codes)}."
        )
    return [batch for batch in batches if batch.scenario in differing]


def _read(load: Load) -> tuple[list[_Batch], list[Problem]]:
    parsed = load.parse(load.read())
    problems, values = list(parsed.problems), parsed.values
    if problems:
        values = values.dropna(subset=[column.name for column in load.table.input_columns if column.required])
    generated = np.zeros(len(values), dtype=bool)
    if "generated_weather" in values:
        generated = values["generated_weather"].astype("boolean").fillna(False).to_numpy(dtype=bool)
    runs = np.empty(len(values), dtype=RUN)
    runs["start"] = pd.to_datetime(values["start"], utc=True).dt.tz_localize(None)
    for compartment, column in MASS_COLUMNS.items():
        runs[compartment] = values[column] + 0.0  # Adding zero turns -0.0, which has other bytes, into 0.0.
    rows = values.index.to_numpy(dtype=np.int64)

    resolver = Resolver(load.actor)
    changeable = set(Scenario.objects.restrict(load.actor, "change").values_list("pk", flat=True))
    # Two spellings of one name are one scenario, so their rows are joined before they are checked for repeats.
    positions: dict[tuple[Scenario, bool], list[NDArray[np.intp]]] = {}
    spellings = values.groupby(["installation", "scenario", "response"], sort=False).indices
    for (name, code, response), where in spellings.items():
        column, value = "installation", name
        try:
            installation = resolver.find(INSTALLATION, name)
            column, value = "scenario", code
            scenario = resolver.find(SCENARIO, code, installation)
            if scenario.pk not in changeable:
                raise InputError("is a scenario that you may not change")
        except InputError as error:
            others = f" The same holds for {where.size - 1:,} more rows." if where.size > 1 else ""
            problems.append(Problem(int(rows[where[0]]), column, value, f"{error}{others}"))
        else:
            scenario.installation = installation
            positions.setdefault((scenario, bool(response)), []).append(where)
    twins = reference_twins(SCENARIO, load.actor, {scenario for scenario, _ in positions})
    load.report.notes += [doubt("scenario", scenario.code, original) for scenario, original in twins.items()][:5]
    joined = {key: np.sort(np.concatenate(parts)) for key, parts in positions.items()}
    return [_Batch(*key, runs[at], rows[at], bool(generated[at].any())) for key, at in joined.items()], problems


def _start(run: np.void) -> str:
    return as_text(run["start"].item().replace(tzinfo=UTC))


def _faults(batch: _Batch) -> Iterator[Problem]:
    released_t = batch.scenario.released_t
    sums_t = np.sum([batch.runs[compartment] for compartment in SEA_COMPARTMENTS], axis=0)
    for position in np.flatnonzero(sums_t > released_t * (1 + EXCESS_FRACTION) + EXCESS_T):
        run = batch.runs[position]
        largest = max(SEA_COMPARTMENTS, key=run.__getitem__)
        cause = (
            f"the four masses add up to {as_entered(sums_t[position])} t, which exceeds the {as_entered(released_t)} t "
            f"released in {batch.scenario} by more than {EXCESS_FRACTION:.0%}. Give tonnes of oil, without the water "
            "in an emulsion"
        )
        yield Problem(int(batch.rows[position]), MASS_COLUMNS[largest], as_text(float(run[largest])), cause)
    _, first, same = np.unique(batch.runs["start"], return_index=True, return_inverse=True)
    for position in np.flatnonzero(first[same] != np.arange(same.size)):
        cause = f"repeats row {batch.rows[first[same[position]]]}: the same scenario, start and response"
        yield Problem(int(batch.rows[position]), "start", _start(batch.runs[position]), cause)


def _is_full(load: Load) -> bool:
    return len(load.report.changes) >= MAX_LISTED_CHANGES


def _merge(load: Load, batch: _Batch, stored: BudgetSet | None) -> Merge:
    # Runs that were made for another basis are never mixed with new ones.
    usable = stored is not None and not stored.outdated
    merged = merge(unpack(stored.data) if stored and usable else NO_RUNS, batch.runs, replace=load.replace)
    report = load.report
    report.created += merged.created
    report.changed += merged.after.size
    report.unchanged += merged.unchanged
    report.removed += merged.removed + (stored.runs if stored and not usable else 0)
    for before, after in zip(merged.before, merged.after, strict=True):
        if _is_full(load):
            break
        key = " / ".join(
            map(str, [batch.scenario.installation, batch.scenario, _start(after), RESPONSES[batch.response]])
        )
        report.changes += [
            RowChange(key, column, as_text(float(before[compartment])), as_text(float(after[compartment])))
            for compartment, column in MASS_COLUMNS.items()
            if before[compartment] != after[compartment]
        ]
    return merged


def _notes(
    merges: list[tuple[_Batch, Merge]], stored: dict[tuple[int, bool], BudgetSet], *, unlisted: bool
) -> list[str]:
    outdated = {key for key, each in stored.items() if each.outdated}
    remarks: dict[str, Callable[[_Batch, Merge], object]] = {
        "Earlier runs that the file does not hold were kept, and count too; a load that replaces drops them": (
            lambda _, merged: merged.inherited
        ),
        "Outdated budgets were replaced as a whole": lambda batch, _: (batch.scenario.pk, batch.response) in outdated,
        f"Fewer than {ADVISED_RUNS} runs may not represent the weather": (
            lambda _, merged: merged.runs.size < ADVISED_RUNS
        ),
        "These scenarios are retired, so their budgets do not count": lambda batch, _: batch.scenario.retired,
    }
    notes = [f"Only the first {MAX_LISTED_CHANGES:,} changed values are listed."] if unlisted else []
    for remark, applies in remarks.items():
        if scenarios := dict.fromkeys(batch.scenario for batch, merged in merges if applies(batch, merged)):
            codes = [scenario.code for scenario in scenarios]
            notes.append(f"{remark}: {listed(codes[:30])}{', ...' if len(codes) > 30 else ''}.")
    return notes
