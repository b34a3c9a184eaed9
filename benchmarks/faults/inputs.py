"""The small, made-up register. Alpha has a study, clients edit Bravo, and files are loaded into Charlie."""

from collections.abc import Mapping, Sequence
from random import Random

from django.core.files.base import ContentFile

from benchmarks.faults.ledger import FIRST, Key, Load, Row, as_csv
from core import tables
from core.access import System

ACTOR = System("faults")
OPERATOR, USER, ADDRESS = "Fault Trial Operator", "editor", "editor@example.org"
CLIENTS = 20
SHARED_ROWS = 50

STUDY = Key("studies", "Alpha")
STUDIED = Key("scenarios", "Alpha", "A")
EDITED = [Key("scenarios", "Bravo", f"E{number:02}") for number in range(CLIENTS)]


def scenario(installation: str, code: str, mark: str = FIRST, frequency: str = "0.01") -> Row:
    return {
        "installation": installation,
        "code": code,
        "category": "leaks",
        "description": mark,
        "oil": "Statfjord C",
        "release": "topside",
        "rate_t_per_day": "240",
        "duration_h": "2",
        "frequency_per_year": frequency,
        "tier": "1",
    }


def first_tables() -> dict[str, list[Row]]:
    """In the order of loading."""
    site = {"operator": OPERATOR, "kind": "FPSO", "latitude": "58.1", "longitude": "-3.05", "water_depth_m": "49"}
    study = {"installation": "Alpha", "wind": "Made up", "current": "Made up", "seed": "1", "description": FIRST}
    study |= {"period_start": "2001-01-01", "period_end": "2001-12-31", "starts": "4", "particles": "100"}
    study |= {"step_minutes": "60", "reference_days": "2", "domain_km": "100", "map_cell_km": "10"}
    skimmer = {"plan": "Plan", "tier": "1", "name": "Skimmer", "kind": "mechanical", "arrival_h": "1"}
    return {
        "installations": [{"name": name, **site} for name in ("Alpha", "Bravo", "Charlie")],
        "scenarios": [scenario(key.installation, key.code) for key in (STUDIED, *EDITED)],
        "response-plans": [{"installation": "Alpha", "name": "Plan"}],
        "response-resources": [{"installation": "Alpha", **skimmer}],
        "generated-weather": [{"name": "Made up", "operator": OPERATOR}],
        "studies": [study],
    }


def key_of(table: str, row: Row) -> Key:
    return Key(table, row.get("installation", ""), row.get("code", ""))


def frequency(random: Random) -> str:
    return f"{random.uniform(1e-4, 1e-1):.6g}"


def new_load(number: int, random: Random) -> Load:
    mark = f"load-{number}"
    shared = [scenario("Charlie", f"S{row:03}", mark, frequency(random)) for row in range(SHARED_ROWS)]
    return Load(mark, shared, [scenario("Charlie", f"L{number:03}{row}", mark, frequency(random)) for row in "ab"])


def schedule(name: str) -> Row:
    when = {"month": "1", "day": "1", "owner": USER, "recipients": USER}
    return {"organisation": OPERATOR, "name": name, "report": "summary", "installation": "Bravo", **when}


def store(rows_by_table: Mapping[str, Sequence[Row]]) -> None:
    for name, rows in rows_by_table.items():
        tables.load(table=tables.table(name), file=ContentFile(as_csv(rows), f"{name}.csv"), actor=ACTOR)
