"""An installation as it stands today: its results, a digest of its inputs, and its headline risk."""

import hashlib
import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, overload

from barriers.escalation.calculations import ESCALATION
from core.audit.schema import audited_models
from core.calculations import CalculationName, Status, calculations, status
from core.models import Record, Result
from core.models._contents import Inputs, Output
from installations._belonging import lookup_to_installation
from installations.models import Installation
from spills.changes.states import figures
from spills.risk import indexes
from spills.risk.calculations import RISK_INDEXES
from spills.risk.notices import WITH_OR_WITHOUT

RISK_CALCULATIONS = (RISK_INDEXES, ESCALATION)


class Standing:
    """Read it inside one snapshot or transaction, so that its parts agree."""

    def __init__(self, installation_id: int) -> None:
        self.installation: Installation = Installation.objects.select_related("operator").get(pk=installation_id)
        self._statuses: dict[str, Status | None] = {}

    @overload
    def status(self, name: CalculationName[Inputs, Output]) -> Status[Inputs, Output] | None: ...
    @overload
    def status(self, name: str) -> Status | None: ...
    def status(self, name: str) -> Status | None:
        if name not in self._statuses:
            self._statuses[name] = status(name, self.installation)
        return self._statuses[name]

    @overload
    def result(self, name: CalculationName[Inputs, Output]) -> Result[Inputs, Output] | None: ...
    @overload
    def result(self, name: str) -> Result | None: ...
    def result(self, name: str) -> Result | None:
        found = self.status(name)
        return found.result if found else None

    @cached_property
    def statuses(self) -> list[Status]:
        names = sorted(each.name for each in calculations() if each.model is Installation)
        return [found for name in names if (found := self.status(name))]

    @property
    def risk_statuses(self) -> list[Status]:
        return [found for name in RISK_CALCULATIONS if (found := self.status(name))]

    @cached_property
    def inputs_digest(self) -> str:
        """Of the installation's own records, and of all else that its results read, such as oils and criteria."""
        fingerprints = {each.calculation.name: each.fingerprint for each in self.statuses}
        text = json.dumps([fingerprints, dict(self._records())], sort_keys=True, default=str)
        return hashlib.sha256(text.encode()).hexdigest()

    def _records(self) -> Iterator[tuple[str, list[Any]]]:
        for model in audited_models():
            if issubclass(model, Record) and (lookup := _lookup(model)):
                skipped = {"source_id", *model.audit_digest, *model.audit_omit}
                columns = [each.attname for each in model._meta.concrete_fields if each.attname not in skipped]
                rows = model.objects.filter(**{lookup: self.installation.pk}, retired=False).order_by("pk")
                if values := list(rows.values_list(*columns)):
                    yield model._meta.db_table, values

    @property
    def risk(self) -> list[tuple[str, float]]:
        """Label and value of each headline figure whose result is fresh."""
        found = []
        result = self.result(RISK_INDEXES)
        for index in indexes.stored_indexes(result.output) if result else ():
            if index.level == "installation":
                where = f"{index.compartment.replace('_', ' ')}, {WITH_OR_WITHOUT[index.response]}"
                label = "released" if index.compartment == indexes.RELEASED else where
                found.append((f"EXm {label} (t/year)", index.expected_t_per_year))
                if index.compartment == indexes.RELEASED:  # Fewer but larger spills can leave EXm as it was.
                    found.append(("Spill frequency (1/year)", index.spill_frequency_per_year))
        for figure in figures:
            result = self.result(figure.calculation) if figure.calculation in RISK_CALCULATIONS else None
            if result and (value := figure.read(result.output)) is not None:
                found.append((figure.label, value))
        return found


def _lookup(model: type[Record]) -> str:
    """From a row to the installation that it describes, or "" if it describes none."""
    if model is Installation:
        return "pk"
    return lookup_to_installation(model) if model.describes_installation else ""


@dataclass(frozen=True)
class Movement:
    """One figure, then and today. None is a figure that did not or does not exist."""

    label: str
    then: float | None
    today: float | None

    @property
    def moved(self) -> bool:
        if self.then is None or self.today is None:
            return True
        return not math.isclose(self.then, self.today, rel_tol=1e-9)

    @property
    def change(self) -> float | None:
        return self.today / self.then - 1 if self.then and self.today is not None else None


def movements(then: Sequence[Sequence[Any]], today: Sequence[tuple[str, float]]) -> list[Movement]:
    before, now = {pair[0]: pair[1] for pair in then}, dict(today)
    return [Movement(label, before.get(label), now.get(label)) for label in before | now]
