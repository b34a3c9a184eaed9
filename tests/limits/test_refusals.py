import json
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.skipif(sys.platform != "linux", reason="The memory cap needs Linux.")
def test_input_past_each_limit_is_refused_clearly_under_a_memory_cap():
    command = [sys.executable, "-m", "benchmarks.refusals", "--json"]
    found = json.loads(
        subprocess.run(command, cwd=Path(__file__).parents[2], stdout=subprocess.PIPE, check=True).stdout
    )
    assert len(found) > 30
    assert {name: each["message"] for name, each in found.items() if not each["clear"]} == {}
