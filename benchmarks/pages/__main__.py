"""Open every kind of page in Chromium, wide and narrow, and save a picture of each.

It prints each console error, breach of the security policy, request to another host, page that scrolls sideways and
finding of axe, and fails if there is one. It shows the embedded register under RISKREGISTER_HOME, such as the demo's.
"""

import argparse
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path

import django
from playwright.sync_api import sync_playwright

from benchmarks import harness
from benchmarks.pages import checks

ROLES = ("administrator", "editor", "approver", "reviewer", "viewer")
BARE = {
    "installations": "name,operator,kind,latitude,longitude\nNew field,New operator,jacket,58,2\n",
    "sea-areas": "name\nNew sea\n",
}


def _states(folder: Path, empty: bool) -> Iterator[None]:
    """An empty register is seen twice: with nothing, and with an installation and a sea area that have no data."""
    if empty:
        from core.models import User

        User.objects.create_superuser("administrator")
    yield
    if empty:
        for table, text in BARE.items():
            (folder / "bare.csv").write_text(text)
            harness.command("load", table, folder / "bare.csv")
        harness.command("recompute")
        yield


def run(folder: Path, *, empty: bool, only: str, axe: bool) -> int:
    os.environ |= {"DJANGO_SETTINGS_MODULE": "riskregister.settings", "DJANGO_ALLOW_ASYNC_UNSAFE": "1"}
    os.environ["RISKREGISTER_RATE_LIMITS"] = "off"
    django.setup()
    from django.urls import reverse

    from benchmarks.pages import visits
    from benchmarks.pages.sweep import Sweep, serving
    from core.models import User

    folder.mkdir(parents=True, exist_ok=True)
    program = os.environ.get("CHROMIUM") or shutil.which("chromium")
    with serving() as origin, sync_playwright() as playwright:
        sweep = Sweep(
            playwright.chromium.launch(executable_path=program, args=checks.OFFLINE), origin, folder, only, axe
        )
        sweep.visit_as(None, visits.linked([reverse(route) for route in visits.SIGNED_OUT]))
        for _ in _states(folder, empty):
            for role in ROLES:
                if user := User.objects.filter(role=role, is_active=True).first():
                    sweep.visit_as(user, visits.declared(user))
    print(f"{len(sweep.routes)} pages, {len(sweep.checked_by_axe)} of them with axe: {sweep.faults} faults.")
    if not only:
        print("No link leads to:", ", ".join(sorted(set(visits.page_routes()) - set(sweep.routes.values()))))
    return sweep.faults


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.pages", description=__doc__)
    parser.add_argument("folder", type=Path, help="for the pictures")
    parser.add_argument("--empty", action="store_true", help="show a new, throw-away register instead")
    parser.add_argument("--only", default="", metavar="REGEX", help="the pages whose pictures' names match")
    parser.add_argument("--no-axe", dest="axe", action="store_false")
    options = parser.parse_args()
    for variable in harness.SERVER_VARIABLES:
        os.environ.pop(variable, None)
    if not options.empty:
        harness.command("recompute")  # Starts the embedded servers.
    with harness.throw_away_register() if options.empty else nullcontext():
        faults = run(**vars(options))
    sys.exit(bool(faults))


main()
