"""How long a study will take: its work in particle-steps, at the pace of this register's recent runs."""

from collections.abc import Sequence
from statistics import median

from django.core.cache import cache
from django.db import transaction

from core.models import Part
from simulation.response.selectors import resources
from simulation.studies import runs
from simulation.studies.setup import Setup
from spills.scenarios.models import Scenario

ASSUMED_STEPS_PER_S = 1.7e7  # Of one worker, from docs/benchmarks.md.
PACES = "drift-paces"  # The cache's key. Parts are deleted once their result is stored.
KEPT_PACES = 25
KEPT_S = 365 * 86_400


def note_pace(calculation: str, scenario: Scenario) -> None:
    """Of a job whose parts are all done. Small parts are left out: their time is mostly that of starting."""
    done = Part.objects.filter(
        job__calculation=calculation, job__subject_id=scenario.pk, weight__gte=runs.PART_WORK / 4
    )
    if paces := [weight / seconds for weight, seconds in done.values_list("weight", "seconds") if seconds]:
        transaction.on_commit(
            lambda: cache.set(PACES, [*cache.get(PACES, []), median(paces)][-KEPT_PACES:], KEPT_S), robust=True
        )


def in_words(seconds: float) -> str:
    """To two digits, which is more than an estimate holds."""
    for unit, size_s, up_to in (("s", 1, 90), ("min", 60, 90), ("h", 3600, 48)):
        if seconds < up_to * size_s:
            return f"{max(float(f'{seconds / size_s:.2g}'), 1):g} {unit}"
    return f"{float(f'{seconds / 86_400:.2g}'):,g} days"


def estimate(setup: Setup, scenarios: Sequence[Scenario]) -> tuple[float, str]:
    """The seconds that one worker needs for all runs of these scenarios, and a sentence that says so."""
    answered = {each.tier for each in resources(setup.plan)} if setup.plan else set()
    count, work = 0, 0.0
    for scenario in scenarios:
        own = setup.study.starts * (2 if scenario.tier in answered else 1)
        count += own
        work += own * runs.work({"settings": setup.settings(scenario), "spill": {"duration_h": scenario.duration_h}})
    paces: list[float] = cache.get(PACES, [])
    seconds = work / (median(paces) if paces else ASSUMED_STEPS_PER_S)
    basis = (
        "the pace of this register's recent runs" if paces else "an assumed pace, since no long run has been timed here"
    )
    return seconds, (
        f"Estimated time for all {count:,} runs of {setup.site}: about {in_words(seconds)} on one worker, at {basis}. "
        "More workers shorten it, and other studies can delay it."
    )
