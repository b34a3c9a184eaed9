"""From the edit of a frequency to fresh indexes, through a real worker, with 8,280 budgets.

python -m benchmarks.edit_to_fresh
"""

import math
import tempfile
import time
from pathlib import Path

from benchmarks import harness, prudence

EDITS = 20
TARGET_S = 1


def time_edits() -> list[float]:
    from core import calculations, tables
    from core.access import System
    from core.tables.services import save_record
    from riskregister.embedded.presence import wait_until
    from spills.risk.calculations import RISK_INDEXES
    from spills.risk.summary import Summary
    from spills.scenarios.models import Scenario

    scenario = Scenario.objects.get(code="S10")
    installation = scenario.installation
    results = calculations.results(RISK_INDEXES, installation)
    harness.expect(wait_until(results.exists, 120), "the worker computed nothing")
    seconds = []
    for edit in range(1, EDITS + 1):
        frequency = edit * 1e-4
        start = time.perf_counter()
        texts = {"frequency_per_year": repr(frequency)}
        save_record(table=tables.table("scenarios"), actor=System("benchmark"), pk=scenario.pk, texts=texts)
        wait_until(lambda edit=edit: results.count() > edit, 60)
        result = calculations.status(RISK_INDEXES, installation).result
        seconds.append(time.perf_counter() - start)
        harness.expect(result, "the indexes are still stale")
        released = Summary(installation, result).released.expected_t_per_year
        harness.expect(math.isclose(released, 14.51898 + 621 * (frequency - 9.1e-4)), f"{released} t a year released")
    return seconds


def main() -> None:
    with harness.throw_away_register(), tempfile.TemporaryDirectory() as folder:
        prudence.load_case()
        rows, _ = prudence.write_budgets(Path(folder, "budgets.csv"), starts=230)
        harness.command("load", "oil-budgets", Path(folder, "budgets.csv"))
        with harness.worker():
            harness.report(f"Edit to fresh indexes, {rows:,} budgets", time_edits(), "s", target=TARGET_S)


if __name__ == "__main__":
    main()
