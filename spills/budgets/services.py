"""Writing budget sets. Each function runs inside the caller's ``audit.recording``."""

from core.models import SourceFile
from spills.budgets.models import BudgetSet
from spills.budgets.runs import Runs, checksum, in_order
from spills.scenarios.models import Scenario


def store_budget_set(
    *,
    scenario: Scenario,
    response: bool,
    runs: Runs,
    origin: BudgetSet.Origin,
    source: SourceFile | None = None,
    inherited_runs: int = 0,
    generated_weather: bool = False,
) -> BudgetSet:
    """Put these runs in force, for the basis that ``scenario`` has as passed, and supersede that origin's set."""
    in_force = BudgetSet.objects.active().filter(scenario=scenario, response=response, origin=origin)
    earlier = in_force.select_for_update(no_key=True).values_list("pk", flat=True).first()
    if earlier:
        in_force.update(retired=True)
    data = in_order(runs).tobytes()
    stored: BudgetSet = BudgetSet.objects.create(
        scenario=scenario,
        response=response,
        origin=origin,
        source=source,
        supersedes_id=earlier,
        runs=runs.size,
        inherited_runs=inherited_runs,
        generated_weather=generated_weather,
        sha256=checksum(data),
        data=data,
        **{name: getattr(scenario, name) for name in BudgetSet.BASIS},
    )
    return stored
