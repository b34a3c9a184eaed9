"""What `riskregister check` finds unanswered or wrong in "dated", "copied" and "sent to the authority"."""

from collections.abc import Iterator

from django.core import checks
from django.db.models import DateField, IntegerField

from core._sending import InUse, OfInstallation, OfSeaArea, Sent, own_answer
from core.audit.schema import audited_models
from core.models import Audited, Record
from core.tables import ModelTable, Table, tables
from core.text import suggestion
from installations._belonging import lookup_to_installation
from reports._sent import how_sent

_ASK_DATED = 'Do figures rest on its rows, and has each a year or a date? Set dated_by to that field, or to "".'
_ASK_COPIED = "Does a design option get a copy of its rows? Set copied_to_design_options to True or False."
_ASK_SENT = "Does the authority get its rows? Set sent_to_authority to False, or to a value from core/_sending.py."


def answers(**_: object) -> list[checks.CheckMessage]:
    """An open question is a warning, so that a site with a model of its own still starts."""
    found: list[checks.CheckMessage] = []
    for model in audited_models():
        found += [checks.Warning(each, obj=model, id="reports.W001") for each in _open_questions(model)]
        found += [checks.Error(each, obj=model, id="reports.E001") for each in _faults_of_model(model)]
    for table in tables():
        if _is_unanswered(table):
            found.append(checks.Warning(_ASK_SENT, obj=table.name, id="reports.W001"))
        found += [checks.Error(each, obj=table.name, id="reports.E001") for each in _faults_of_table(table)]
    return found


def _open_questions(model: type[Audited]) -> Iterator[str]:
    if not lookup_to_installation(model):
        return
    if own_answer(model) is None:
        yield _ASK_SENT
    if issubclass(model, Record):
        if model.dated_by is None:
            yield _ASK_DATED
        if model.copied_to_design_options is None:
            yield _ASK_COPIED


def _is_unanswered(table: Table) -> bool:
    names_installations = any(column.name == "installation" for column in table.columns)
    return names_installations and not isinstance(table, ModelTable) and own_answer(type(table)) is None


def _faults_of_model(model: type[Audited]) -> Iterator[str]:
    if sent := own_answer(model):
        names = [each.name for each in tables() if isinstance(each, ModelTable) and each.model is model]
        if sent.table not in names:
            yield f'sent_to_authority must name one of its tables, not "{sent.table}".{suggestion(sent.table, names)}'
    if not issubclass(model, Record):
        return
    dates = [each.name for each in model._meta.concrete_fields if isinstance(each, DateField | IntegerField)]
    if model.dated_by and model.dated_by not in dates:
        yield f'dated_by must name a year or a date, not "{model.dated_by}".{suggestion(model.dated_by, dates)}'
    if model.copied_to_design_options and not lookup_to_installation(model):
        yield "It cannot be copied to design options, because its rows belong to no installation."


def _faults_of_table(table: Table) -> Iterator[str]:
    if isinstance(table, ModelTable) and own_answer(type(table)) is not None:
        yield f"Declare sent_to_authority on its model, {table.model.__name__}."
    names = [column.name for column in table.columns]
    for name in _choosing_columns(how_sent(table)):
        if name not in names:
            yield f'sent_to_authority chooses its rows by "{name}", which is none of its columns.'


def _choosing_columns(sent: Sent | None) -> list[str]:
    if isinstance(sent, OfInstallation):
        return [sent.column, *sent.only]
    if isinstance(sent, InUse):
        return [sent.column]
    return ["sea_area"] if isinstance(sent, OfSeaArea) else []
