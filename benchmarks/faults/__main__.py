"""Inflict faults on a throw-away register while it works, and check that nothing is lost or wrong afterwards."""

import argparse
import os
import shutil
import signal
import sys
import tempfile
from pathlib import Path

import django

from benchmarks.faults.mailbox import Mailbox

FOREIGN_VARIABLES = ("DATABASE_URL", "CELERY_", "RISKREGISTER_", "PG", "EMAIL_URL", "DJANGO_")


def isolate(folder: Path, mailbox: Mailbox) -> None:
    """Whatever the environment names, every server that is used from here on is one of this run's own."""
    for name in [name for name in os.environ if name.startswith(FOREIGN_VARIABLES)]:
        del os.environ[name]
    (folder / "tmp").mkdir()
    os.environ.update(
        DJANGO_SETTINGS_MODULE="riskregister.settings",
        RISKREGISTER_HOME=str(folder / "home"),
        RISKREGISTER_RATE_LIMITS="off",
        RISKREGISTER_EMAIL_FROM="register@example.org",
        RISKREGISTER_SITE_URL="http://127.0.0.1",
        EMAIL_URL=mailbox.url,
        CELERY_SKIP_CHECKS="1",  # Django's checks import every page, at each of the many starts of a worker.
        TMPDIR=str(folder / "tmp"),
    )


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.faults", description=__doc__)
    parser.add_argument("--faults", type=int, help="how many must hit (default: one of each kind)")
    parser.add_argument("--seed", type=int, default=1, help="decides their order and the values that clients write")
    parser.add_argument("--kind", action="append", default=[], help="only this kind; may be repeated")
    options = parser.parse_args()
    if options.faults is not None and options.faults < 1:
        parser.error("--faults must be 1 or more")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # A run that is cut short ends its servers too.
    folder, keep = Path(tempfile.mkdtemp(prefix="riskregister-faults-")).resolve(), False
    try:
        with Mailbox() as mailbox:
            isolate(folder, mailbox)
            django.setup()
            from benchmarks.faults import campaign

            if unknown := set(options.kind) - set(campaign.KINDS):
                parser.error(f"no kind {', '.join(sorted(unknown))}; choose from {', '.join(campaign.KINDS)}")
            keep = True
            kinds = options.kind or list(campaign.KINDS)
            keep = not campaign.run(folder, mailbox, kinds, count=options.faults or len(kinds), seed=options.seed)
    finally:
        if keep:
            print(f"The register and its logs are kept in {folder}", file=sys.stderr)
        else:
            shutil.rmtree(folder)
    return int(keep)


if __name__ == "__main__":
    sys.exit(main())
