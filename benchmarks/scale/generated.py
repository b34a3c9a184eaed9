"""The generated records. They are seeded random numbers, and stand for no real installation, test or accident."""

import csv
import io
import random
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, timedelta
from typing import Any

import numpy as np
from django.core.files.base import ContentFile

from accidents.models import Accident, AccidentType, Location, ShipCategory
from benchmarks.harness import CASES
from core import audit, tables
from core.access import System
from spills.budgets.models import BudgetSet
from spills.budgets.runs import RUN, SEA_COMPARTMENTS
from spills.budgets.services import store_budget_set
from spills.scenarios.models import Scenario

ACTOR = System("benchmark")
AUTHORITY = "Generated Authority"
GENERATED = "Generated for the scale benchmark."
PER_OPERATOR = 10
STARTS = 223  # Of 18 scenarios, with and without response: 8,028 budgets an installation.
ACCIDENTS_EACH = 200
TESTED = ("Isolation valve", "Fire pump", "Level switch", "Flame detector")
COUNTRIES = ("Denmark", "Estonia", "Finland", "Germany", "Latvia", "Lithuania", "Poland", "Sweden")

Row = Mapping[str, Any]


def installation_name(number: int) -> str:
    return f"Field {number + 1:04}"


def operator_name(number: int) -> str:
    """The operator of the installation with this number."""
    return f"Operator {number // PER_OPERATOR + 1:03}"


def load(table: str, rows: Iterable[Row]) -> None:
    """Through the same path as a user's file."""
    rows, text = list(rows), io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    file = ContentFile(text.getvalue().encode(), name=f"generated-{table}.csv")
    tables.load(table=tables.table(table), file=file, actor=ACTOR, reason=GENERATED)


def _copies(case_file: str, names: Iterable[str], column: str = "installation") -> list[dict[str, str]]:
    with (CASES / case_file).open() as file:
        rows = list(csv.DictReader(file))
    return [row | {column: name} for name in names for row in rows]


def installations(count: int) -> None:
    """Each has the Prudence scenarios at other frequencies, and its control options."""
    draw, names = random.Random(1), [installation_name(number) for number in range(count)]
    place = {"kind": "FPSO", "water_depth_m": 80, "assumptions": GENERATED}
    load(
        "installations",
        (
            {"name": name, "operator": operator_name(number), **place}
            | {"latitude": round(draw.uniform(56, 60), 4), "longitude": round(draw.uniform(0, 4), 4)}
            for number, name in enumerate(names)
        ),
    )
    scenarios = _copies("prudence-scenarios.csv", names)
    for row in scenarios:
        row["frequency_per_year"] = f"{float(row['frequency_per_year']) * draw.uniform(0.3, 1):.3e}"
    load("scenarios", scenarios)
    load("control-options", _copies("prudence-control-options.csv", names))


def barriers(count: int) -> None:
    """Each has ten years of tests. Each operator's first also has Goliat's barriers and escalation model."""
    draw, names = random.Random(2), [installation_name(number) for number in range(count)]
    load("barrier-elements", ({"installation": name, "name": element} for name in names for element in TESTED))
    load(
        "barrier-tests",
        (
            {"installation": name, "element": element, "year": year, "tests": 200, "failures": draw.randrange(5)}
            for name in names
            for element in TESTED
            for year in range(2007, 2017)
        ),
    )
    for table in ("barrier-elements", "stated-pfds", "stated-leaks", "escalation-models"):
        load(table, _copies(f"goliat-{table}.csv", names[::PER_OPERATOR]))


def criteria(count: int) -> None:
    operators, marks = [operator_name(number) for number in range(0, count, PER_OPERATOR)], {"example": "yes"}
    load("organisations", [{"name": AUTHORITY, "kind": "authority"}])
    load(
        "severity-classes", (row | marks for row in _copies("example-severity-classes.csv", operators, "organisation"))
    )
    own = _copies("example-operator-criteria.csv", operators, "organisation")
    load("criteria", (row | marks | {"installation": ""} for row in own if row["kind"] != "escalation"))
    load("criteria", (row | marks for row in _copies("example-authority-criteria.csv", [AUTHORITY], "organisation")))


def budgets(count: int) -> None:
    draw = np.random.default_rng(3)
    starts = np.datetime64("2013-01-01", "us") + np.arange(STARTS) * np.timedelta64(8, "D")
    with audit.recording(ACTOR, GENERATED):
        for scenario in Scenario.objects.filter(installation__name__in=map(installation_name, range(count))):
            for response in (False, True):
                runs = np.empty(STARTS, dtype=RUN)
                runs["start"] = starts
                for compartment in SEA_COMPARTMENTS:
                    runs[compartment] = np.round(draw.random(STARTS) * scenario.released_t / 4, 4)
                store_budget_set(scenario=scenario, response=response, runs=runs, origin=BudgetSet.Origin.FILE)


def _accidents(count: int) -> Iterator[Accident]:
    draw = random.Random(4)
    for number in range(count):
        day, polluted = date(1995, 1, 1) + timedelta(days=draw.randrange(30 * 365)), draw.random() < 0.06
        yield Accident(
            code=f"G{number:06}",
            year=day.year,
            date=day,
            country=draw.choice(COUNTRIES),
            location=draw.choice(Location.values),
            type=draw.choice(AccidentType.values),
            latitude=round(draw.uniform(54, 61), 4),
            longitude=round(draw.uniform(10, 26), 4),
            pollution="yes" if polluted else "no",
            pollution_m3=round(draw.lognormvariate(0, 2), 3) if polluted else None,
            substance="oil" if polluted else "unknown",
            ship1_name=f"Generated ship {draw.randrange(5000)}",
            ship1_category=draw.choice(ShipCategory.values),
            ship1_gt=round(draw.lognormvariate(8, 1.5)),
            reporting="helcom" if day.year < 2019 else "emsa",
        )


def accidents(count: int) -> None:
    with audit.recording(ACTOR, GENERATED):
        Accident.objects.bulk_create(_accidents(count * ACCIDENTS_EACH), batch_size=2000)
