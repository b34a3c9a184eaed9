"""A ranking as its page and its report section show it."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from django.utils import timezone

from controls.options import selectors
from controls.options._types import BestSet, RankedOption, RankingResult
from controls.options.models import AreaOption, ControlOption, Decision
from installations.models import Installation, SeaArea
from riskcalc.options import within_budget


class _Row(RankedOption):
    record: ControlOption | AreaOption
    changes: str
    decision: Decision | None  # The latest.


@dataclass
class Summary:
    place: Installation | SeaArea
    result: RankingResult | None  # Only a fresh one.
    budget_usd: float | None = None
    today: date | None = None  # A report of the past gives its own.

    @cached_property
    def rows(self) -> list[_Row]:
        records = {each.name: each for each in selectors.options_of(self.place)}
        latest = {each.option.name: each for each in reversed(self.decisions)}
        return [
            {**row, "record": record, "changes": selectors.changes(record), "decision": latest.get(row["name"])}
            for row in (self.result.output["options"] if self.result else [])
            if (record := records.get(row["name"]))
        ]

    @property
    def paying(self) -> list[_Row]:
        return [row for row in self.rows if row["cost_effective"]]

    @property
    def averts_fatalities(self) -> bool:
        return any(row["gcaf_usd"] is not None for row in self.rows)

    @cached_property
    def best(self) -> BestSet | None:
        """Under the budget, or under none."""
        sets = self.result.output["sets"] if self.result else []
        if not sets:
            return None
        return sets[-1 if self.budget_usd is None else within_budget([s["cost_usd"] for s in sets], self.budget_usd)]

    @cached_property
    def thresholds(self) -> dict[str, selectors.Threshold]:
        return selectors.thresholds(self.place)

    @cached_property
    def decisions(self) -> list[Decision]:
        return selectors.decisions_of(self.place)

    @property
    def decision_rows(self) -> list[dict[str, Any]]:
        """Newest first, each with its option's figures of today."""
        today = {row["name"]: row for row in self.rows}
        seen: set[int] = set()
        found = []
        for each in self.decisions:
            holds, now = each.option.pk not in seen, today.get(each.option.name)
            seen.add(each.option.pk)
            overdue = each.due_date and not each.completed_on and each.due_date < (self.today or timezone.now().date())
            flipped = now and now["cost_effective"] != each.cost_effective
            found.append(
                {"record": each, "now": now, "holds": holds, "overdue": holds and overdue, "flipped": holds and flipped}
            )
        return found
