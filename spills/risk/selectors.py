"""Reading the installations that have risk indexes."""

from django.db.models import Exists, OuterRef, Prefetch, QuerySet

from installations.models import Installation
from spills.budgets.selectors import loaded_sets, studied
from spills.scenarios.models import Scenario


def assessed_installations() -> QuerySet[Installation]:
    """The installations that have a scenario.

    Each gets ``has_study`` and ``active_scenarios``, and each of those ``sets_in_force``, which came from files.
    """
    sets = Prefetch("budget_sets", loaded_sets().defer("data").order_by("response"), "sets_in_force")
    scenarios = Scenario.objects.active()
    found: QuerySet[Installation] = Installation.objects.active().filter(
        Exists(scenarios.filter(installation=OuterRef("pk")))
    )
    found = found.annotate(has_study=studied("pk"))
    return found.prefetch_related(Prefetch("scenarios", scenarios.prefetch_related(sets), "active_scenarios"))
