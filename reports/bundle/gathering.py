"""An installation's inputs and results at one audit position, as the files of a bundle."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from core import audit
from core.calculations import calculations, status
from core.models import Result
from core.tables import tables
from installations.models import Installation
from reports.bundle.archive import BundleError
from reports.bundle.contents import FIGURES, budget_path, encode, encode_table, result_path, table_path
from reports.bundle.figures import HEADLINE, headline_figures
from reports.workbook import register_sheets
from spills.budgets.selectors import runs_by_checksum
from spills.risk.calculations import RISK_INDEXES
from spills.risk.indexes import groups


@dataclass(frozen=True)
class Frozen:
    files: dict[str, bytes]  # By path in the bundle. Tables are in the register's order.
    figures: dict[str, Any]  # See ``headline_figures``.
    head: audit.Head


def freeze(*, installation: Installation, position: int) -> Frozen:
    """Refuses while a result is not current. Do not call it inside ``audit.as_of``."""
    with audit.as_of(position) as head:
        then = Installation.objects.filter(pk=installation.pk).first()
        if then is None:
            raise BundleError(f"{installation} was not in the register at audit position {position}.")
        results = {}
        for declared in calculations():
            if declared.model is Installation and (found := status(declared.name, then)):
                if found.result is None:
                    cause = found.error or "It is still to be computed from its present inputs."
                    raise BundleError(f"{declared.title} of {then} is not current, so it cannot be frozen. {cause}")
                results[declared.name] = _described(found.result)
        files = dict(_tables(then)) | {result_path(name): encode(each) for name, each in results.items()}
        if RISK_INDEXES in results:
            runs = runs_by_checksum(groups(results[RISK_INDEXES]["inputs"])[0].checksums())
            files |= {budget_path(checksum): runs[checksum].tobytes() for checksum in sorted(runs)}
    figures = headline_figures(results)
    return Frozen(files | {FIGURES: encode(figures)}, figures, head)


def current_figures(installation: Installation) -> dict[str, Any] | None:
    """Today's figures, to set against frozen ones. None while a result behind them is not current."""
    found = [each for name in HEADLINE if (each := status(name, installation))]
    results = {each.calculation.name: _described(each.result) for each in found if each.result}
    return headline_figures(results) if len(results) == len(found) else None


def _described(result: Result) -> dict[str, Any]:
    names = ("calculation", "method_version", "fingerprint", "seed", "audit_position", "inputs", "output")
    return {name: getattr(result, name) for name in names}


def _tables(installation: Installation) -> Iterator[tuple[str, bytes]]:
    keys = {each.name: each.key for each in tables()}
    for sheet in register_sheets(installation):
        present = {column.name for column in sheet.columns}
        key = [each for each in keys.get(sheet.name, ()) if each in present]
        yield table_path(sheet.name), encode_table(sheet, key)
