"""Starting, changing, cancelling and resuming a study. The caller checks that the actor may change the installation."""

from collections.abc import Mapping

from django.db import transaction

from core import audit, calculations
from core.access import Actor
from core.calculations.dispatch import request
from core.errors import InputError
from core.tables import RecordTable, table
from core.tables.services import save_record, set_retired
from core.work.queue import wake
from installations.models import Installation
from simulation.metocean.models import MetoceanDataset
from simulation.studies import selectors
from simulation.studies.models import Study
from spills.risk.calculations import RISK_INDEXES

# Generated weather has no real dates: any five whole years serve.
SCREENING = {
    "period_start": "2001-01-01",
    "period_end": "2005-12-31",
    "starts": "50",
    "particles": "500",
    "step_minutes": "30",
}


def _save(actor: Actor, texts: Mapping[str, str], pk: int | None, reason: str) -> None:
    studies = table("studies")
    assert isinstance(studies, RecordTable)
    save_record(table=studies, actor=actor, texts=texts, pk=pk, reason=reason)


def start_screening(*, installation: Installation, actor: Actor, texts: Mapping[str, str] | None = None) -> None:
    """Put a study on generated weather in force. A retired study is restored, and keeps its other settings."""
    reason = "Study on generated weather"
    if installation.retired:
        raise InputError(f"{installation} is retired.")
    with transaction.atomic():
        earlier = Study.objects.filter(installation=installation).first()
        if earlier and not earlier.retired:
            raise InputError(f"{installation} has a study already.")
        if earlier:
            set_retired(record=earlier, actor=actor, retired=False, reason=reason)
        with audit.recording(actor, reason):
            name = _generated_weather(installation).name
        chosen = {"installation": installation.name, "wind": name, "current": name, **SCREENING, **(texts or {})}
        _save(actor, chosen, earlier.pk if earlier else None, reason)


def _generated_weather(installation: Installation) -> MetoceanDataset:
    """The installation's own, so that its climate can be edited."""
    own = {"kind": MetoceanDataset.Kind.GENERATED, "operator_id": installation.operator_id, "retired": False}
    name = stem = f"Generated weather at {installation.name[:160]}"
    number = 1
    while (found := MetoceanDataset.objects.filter(name__iexact=name).first()) and not own.items() <= vars(
        found
    ).items():
        number += 1
        name = f"{stem} ({number})"
    description = "An assumed climate that resembles the northern North Sea. Edit it to fit the site."
    dataset: MetoceanDataset = found or MetoceanDataset.objects.create(name=name, description=description, **own)
    return dataset


def change(*, installation: Installation, actor: Actor, texts: Mapping[str, str]) -> None:
    study = selectors.required_progress(installation).study
    if texts:
        _save(actor, texts, study.pk, "Set with the command study")


def cancel(*, installation: Installation, actor: Actor) -> None:
    """Finished parts are kept. The indexes go on without the scenarios that are not finished, and name them."""
    pending = selectors.required_progress(installation).pending
    with transaction.atomic():
        for status in pending:
            calculations.cancel(status.calculation.name, status.subject.pk)
        request(RISK_INDEXES, [installation.pk])
        transaction.on_commit(wake)


def resume(*, installation: Installation, actor: Actor) -> None:
    """Go on with what was cancelled, and try again what failed."""
    progress = selectors.required_progress(installation)
    with transaction.atomic():
        for status in progress.stopped:
            calculations.retry(status.calculation.name, status.subject.pk)
        request(RISK_INDEXES, [installation.pk])
