"""The processor time of one control ranking on 200 scenarios, for each kind of option and cost function.

python -m benchmarks.ranking
"""

import os
import time
from functools import partial

import django

from benchmarks import harness

SCENARIOS = 200
TARGET_S = 3


def main() -> None:
    from benchmarks.ranking_cases import FORMS, KINDS, area_case, case, generated_runs
    from controls.options import installations, sea_areas

    offers: dict[str, list[tuple[str, ...]]] = {kind: [(kind,)] * 14 for kind in KINDS}
    offers["two of each kind"] = [(kind,) for kind in KINDS] * 2
    offers["two of each, with both factors"] = [(kind, "frequency", "mass") for kind in KINDS] * 2
    offers["plans, oils and places"] = [(("plan", "oil", "area")[number % 3], "mass") for number in range(14)]
    offers["30, with both factors"] = [("frequency", "mass")] * 30
    offers["28, four of each kind"] = [(kind,) for kind in KINDS] * 4
    rankings = {
        (title, form): partial(installations.compute, case(1, kinds, SCENARIOS, form))
        for title, kinds in offers.items()
        for form in FORMS
    }
    for form in FORMS:
        rankings["a sea area with 5 measures", form] = partial(sea_areas.compute, area_case(1, 14, 5, form))
    for (title, form), compute in rankings.items():
        with generated_runs():
            started = time.process_time()
            best = compute()["sets"][-1]
            seconds = time.process_time() - started
        harness.expect(best["net_benefit_usd"] >= 0, "the best set is worse than doing nothing")
        name, target = f"{title}; {form} costs", None
        if "net_benefit_bound_usd" in best:
            name += f"; bound {best['net_benefit_bound_usd'] / best['net_benefit_usd'] - 1:.1%} above"
        else:
            target = TARGET_S
        harness.report(name, [seconds], "processor s", target=target)


if __name__ == "__main__":
    with harness.throw_away_register():
        os.environ["DJANGO_SETTINGS_MODULE"] = "riskregister.settings"
        django.setup()
        main()
