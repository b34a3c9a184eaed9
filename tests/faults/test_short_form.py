import re
import subprocess
import sys

import pytest

from benchmarks.faults.campaign import KINDS
from benchmarks.harness import ROOT


@pytest.mark.thorough
def test_the_register_survives_one_fault_of_each_kind():
    command = [sys.executable, "-m", "benchmarks.faults", "--seed", "1", *(f"--kind={kind}" for kind in KINDS)]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)  # It limits each of its own waits.
    assert run.returncode == 0, run.stdout + run.stderr
    for kind in KINDS:
        assert f"| {KINDS[kind].title} | 1 |" in run.stdout
    assert "with 8 oil budgets" in run.stdout  # Four start dates, with and without response.
    assert int(re.search(r"Answers of 503: (\d+)", run.stdout)[1]) >= 2
    assert run.stdout.endswith("Every check passed.\n")
