"""Pages, edits, exports and upkeep in a register of 50 or 500 generated installations. Prints Markdown tables.

python -m benchmarks.scale --installations 500 --home /var/tmp/scale-500
"""

import argparse
import json
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import django

from benchmarks import harness

PARTS = ("pages", "edits", "downloads", "commands", "upkeep")
RATES = "request=999999,poll=999999,heavy=999999,anonymous=999999"  # Never reached, and yet counted.


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scale", description=__doc__)
    parser.add_argument("--installations", type=int, choices=(50, 500), default=50)
    parser.add_argument("--home", type=Path, help="keep the filled register here, and use it again next time")
    parser.add_argument("--parts", nargs="*", choices=PARTS, default=PARTS, help="measure only these; none only fills")
    parser.add_argument("--pages", default="", metavar="REGEX", help="open only the kinds of page that match")
    parser.add_argument("--against", type=Path, metavar="HOME", help="compare query counts with that home's last run")
    options = parser.parse_args()
    if options.against and not (options.against / "scale-queries.json").exists():
        parser.error(f"No pages were measured in {options.against} yet.")
    return options


@contextmanager
def _kept_register(home: Path) -> Iterator[None]:
    if home.exists() and any(home.iterdir()) and not (home / "scale.json").exists():
        sys.exit(f"{home} holds something that this benchmark did not make. Give an empty folder.")
    for variable in harness.SERVER_VARIABLES:
        os.environ.pop(variable, None)
    os.environ["RISKREGISTER_HOME"] = str(home.resolve())
    try:
        harness.command("export", "oils")  # Starts the servers, and migrates.
        yield
    finally:
        harness.command("stop")


def _print(table: Iterable[Sequence[object]]) -> None:
    for number, row in enumerate(table):
        print(f"| {' | '.join(map(str, row))} |" + ("\n" + "|---" * len(row) + "|") * (number == 0), flush=True)
    print(f"\nLoad {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores.\n", flush=True)


def _measure(options: argparse.Namespace) -> None:
    from benchmarks.scale import filling, pages, serving, work

    filled = filling.fill(options.installations)
    print(f"# {options.installations} installations\n")
    _print(work.sizes())
    if {"pages", "edits", "downloads"} & set(options.parts):
        with serving.site() as site:
            if "pages" in options.parts:
                samples = pages.measure(site, only=options.pages)
                _print(pages.summary(samples))
                _print(pages.slowest(samples))
                counts = pages.query_counts(samples)
                if options.against:
                    _print(pages.compared(counts, json.loads((options.against / "scale-queries.json").read_text())))
                home = Path(os.environ["RISKREGISTER_HOME"])
                (home / "scale-queries.json").write_text(json.dumps(counts))
                (home / "scale-pages.tsv").write_text("".join(map(pages.line, samples)))
            if "edits" in options.parts:
                _print(work.edits(site))
            if "downloads" in options.parts:
                _print(work.downloads(site))
    if "commands" in options.parts:
        _print(work.commands())
    if "upkeep" in options.parts:
        _print(work.upkeep(filled))
        _print(work.chain())


def main() -> None:
    options = _options()
    os.environ |= {"RISKREGISTER_RATE_LIMITS": RATES, "DJANGO_SETTINGS_MODULE": "riskregister.settings"}
    with _kept_register(options.home) if options.home else harness.throw_away_register():
        django.setup()
        from django.db import connections

        try:
            _measure(options)
        finally:
            connections.close_all()


if __name__ == "__main__":
    main()
