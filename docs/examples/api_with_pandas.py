"""Halve the frequency of one category of scenarios through the API, and see what that does to the risk.

    export RISKREGISTER_URL=http://127.0.0.1:8000
    export RISKREGISTER_TOKEN=$(riskregister token create editor --name example --scope read --scope write)
    python api_with_pandas.py Prudence "blowouts from production wells"

It changes the register, so try it on the demo.
"""

import os
import sys
import time
from typing import Any

import pandas as pd
import requests

installation, category = sys.argv[1:]
session = requests.Session()
session.headers["Authorization"] = f"Bearer {os.environ['RISKREGISTER_TOKEN']}"


def call(method: str, path: str, **options: Any) -> requests.Response:
    response = session.request(method, f"{os.environ['RISKREGISTER_URL']}/api/v1/{path}", timeout=300, **options)
    if not response.ok:
        sys.exit(response.json()["detail"])
    return response


def table(name: str, **filters: str) -> pd.DataFrame:
    """With fresh=true, a result that is out of date is an error and never a figure."""
    response = call("GET", f"tables/{name}/export", params={"format": "json", "fresh": "true", **filters})
    return pd.DataFrame(response.json())


def expected_release_t_per_year() -> float:
    job = {"calculation": "risk-indexes", "subject": installation}
    while call("GET", "jobs", params=job).json()["state"] == "working":
        time.sleep(0.5)
    indexes = table("risk-indexes", installation=installation, scenario="all", compartment="released")
    return indexes["expected_t_per_year"].item()


before = expected_release_t_per_year()

scenarios = table("scenarios", installation=installation, category=category)
scenarios["frequency_per_year"] /= 2
columns = [each["name"] for each in call("GET", "tables/scenarios").json()["columns"] if not each["read_only"]]
rows = scenarios[columns].astype(object).where(scenarios.notna(), None).to_dict("records")  # JSON has no NaN.
report = call("POST", "tables/scenarios/load-rows", json={"rows": rows, "reason": "Frequencies halved"}).json()

print(f"{report['changed']} changed. Expected release: {before:.3f} t a year, now {expected_release_t_per_year():.3f}.")
