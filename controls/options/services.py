import json
from typing import Final

from django.utils import timezone

from controls.options._names import AREA_RANKING, RANKING
from controls.options._types import RankingStatus
from controls.options.models import ControlOption, Decision
from core import calculations
from core.errors import InputError

RECORDED: Final = ("cost_usd", "averted_cost_usd", "net_benefit_usd", "cats_usd_per_t", "cost_effective", "rank")


def attach_figures(*, decision: Decision) -> None:
    """Give a new decision its option's figures from today's inputs. A stored one keeps those that it has."""
    option = decision.option
    if decision.pk:
        same = {"option": option, "decision": decision.decision, "decided_on": decision.decided_on}
        if not type(decision).objects.filter(pk=decision.pk, **same).exists():
            raise InputError("A decision keeps its option, date and choice. Record a new decision instead")
        return
    status: RankingStatus | None
    if isinstance(option, ControlOption):
        status = calculations.status(RANKING, option.installation)
    else:
        status = calculations.status(AREA_RANKING, option.sea_area)
    if status is None or option.retired:
        raise InputError("is retired, or has no ranking whose figures could be recorded")
    if not status.fingerprint:
        cause = status.error or "Wait for the worker, or run `riskregister recompute`."
        raise InputError(f"has no current figures to record. {cause}")
    output = status.result.output if status.result else status.calculation.compute(json.loads(status.inputs_json))
    row = next(each for each in output["options"] if each["name"] == option.name)
    for name in RECORDED:
        setattr(decision, name, row[name])
    decision.fingerprint, decision.recorded_at = status.fingerprint, timezone.now()
