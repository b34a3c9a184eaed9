"""Making a design option."""

from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.db import IntegrityError
from django.db.models import QuerySet

from barriers.register.models import LeakCount
from barriers.register.selectors import leak_counts
from core import audit, tables
from core.access import Actor
from core.errors import InputError
from core.models import Record
from core.tables.services import lock_record, record_texts, save_record
from installations._belonging import is_owned_through_installation, lookup_to_installation
from installations.models import Installation
from spills.budgets.models import BudgetSet
from spills.budgets.selectors import loaded_sets


def parts() -> Iterator[tuple[type[Record], str]]:
    """The models whose rows a design option gets a copy of, each with its lookup to the installation."""
    for model in apps.get_models():
        if issubclass(model, Record) and _is_copied(model):
            yield model, lookup_to_installation(model)


def _is_copied(model: type[Record]) -> bool:
    """Without an answer, an installation's own rows are copied: a copy that lacked them could look safer."""
    if model.copied_to_design_options is None:
        return is_owned_through_installation(model)
    return model.copied_to_design_options


def _rows(model: type[Record]) -> QuerySet[Any]:
    """Retired rows too, since others may name them. Simulated budgets are made again by the copy's own study."""
    return loaded_sets() if model is BudgetSet else model.objects.all()


def copy_installation(*, installation: Installation, name: str, actor: Actor, reason: str = "") -> Installation:
    """A design option with all that describes the installation. Networks, oils and weather are shared, not copied."""
    table: Any = tables.table("installations")
    why = f"Design option copied from {installation}. {reason}".strip()
    try:
        with audit.recording(actor, why):
            original = lock_record(model=Installation, actor=actor, pk=installation.pk)
            texts = record_texts(table=table, actor=actor, pk=original.pk)
            texts |= {"name": name, "design_option_of": original.design_option_of or original.name}
            option: Any = save_record(table=table, actor=actor, texts=texts, reason=why)
            _copy_parts(original, option)
            _enter_logged_leaks(original, option)
    except IntegrityError as error:
        raise InputError(f"Nothing was copied: the database refused it ({str(error).splitlines()[0]}).") from error
    made: Installation = option
    return made


def _copy_parts(original: Installation, option: Installation) -> None:
    rows = {
        (model, row.pk): row
        for model, path in parts()
        for row in _rows(model).filter(**{path: original}).order_by("pk")
    }
    copies: dict[tuple[Any, Any], Any] = {(Installation, original.pk): option.pk}

    def copied(model: Any, pk: Any) -> Any:
        """The copy's key, made on first need, so that a row follows those that it names."""
        if (model, pk) in rows and (model, pk) not in copies:
            values = {}
            for each in model._meta.concrete_fields:
                if not each.primary_key and not each.generated and each.name != "supersedes":
                    value = getattr(rows[model, pk], each.attname)
                    values[each.attname] = copied(each.related_model, value) if each.is_relation else value
            copies[model, pk] = model.objects.create(**values).pk
        return copies.get((model, pk), pk)

    for key in rows:
        copied(*key)


def _enter_logged_leaks(original: Installation, option: Installation) -> None:
    """The incidents stay behind, but the leaks among them must count in both designs, or the copy would look safer."""
    wanted = {(year, size, phase): leaks for year, size, phase, leaks in leak_counts(original)}
    for each in LeakCount.objects.active().filter(installation=option):
        if wanted.get(key := (each.year, each.size, each.phase)) == each.leaks:
            del wanted[key]
        else:
            LeakCount.objects.filter(pk=each.pk).update(retired=True)
    for (year, size, phase), leaks in wanted.items():
        values = {"leaks": leaks, "retired": False, "source": None}
        LeakCount.objects.update_or_create(installation=option, year=year, size=size, phase=phase, defaults=values)
