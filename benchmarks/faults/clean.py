"""A second register, which meets no fault: `python -m benchmarks.faults.clean INPUTS.json FIGURES.json`."""

import json
import sys
from pathlib import Path

import django


def main(given: Path, figures: Path) -> None:
    django.setup()
    from benchmarks.faults import inputs, reading
    from core import calculations
    from riskregister import startup

    startup.start_services()
    startup.ensure_schema()
    inputs.store(json.loads(given.read_text()))
    calculations.recompute()
    figures.write_text(json.dumps(reading.figures()))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
